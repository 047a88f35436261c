"""The search's schedule: rounding first, then swaps and branch and bound in turns."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

import numpy as np

from frontier.arrays import Floats
from frontier.engine.certified import CertifiedTrace
from frontier.engine.model import Model
from frontier.risk.factors import Factors
from frontier.risk.interface import ALL
from frontier.risk.separable import SAFETY, separable_variances
from frontier.search.branch_and_bound import SearchTree
from frontier.search.candidate_sets import CandidateSets
from frontier.search.kernels.curves import UNBOUNDED
from frontier.search.legs import HoldingLimits, Legs
from frontier.search.relaxation import Relaxation
from frontier.search.staged_rounding import round_by_stages
from frontier.search.variance_curve import AxisScales, VarianceCurve

FIRST_ROUNDINGS, STAGED_EVERY = 13, 2
# Swaps have the first second to themselves, so that a small search takes the same course on any
# machine. After that the tree gets this share of the time, for as long as swaps still gain.
HEAD_START, TREE_SHARE = 1.0, 0.3
GRACE = 1.0  # seconds by which the first roundings may pass the deadline
# An asset that the plain frontier does not hold counts with this share of the largest weight.
LEAST_IMPORTANCE = 0.02


class _TimeIsUp(Exception):
    """Raised inside a step to unwind it at the deadline."""


class Search:
    """A search for the frontier under limits on holdings, which can stop and resume at any moment.

    `plain` is the model's frontier without those limits. `tick` may raise to stop the search.
    """

    def __init__(
        self, model: Model, holdings: HoldingLimits, plain: CertifiedTrace, tick: Callable[[], None]
    ) -> None:
        self.legs, self._plain, self._tick = Legs(model, holdings), plain, tick
        self._deadline = math.inf
        scales = AxisScales(float(np.abs(model.mu).max()) or 1.0, model.cov_scale)
        path, shape, _ = plain
        bound = VarianceCurve.of(shape, path.open_top, scales)
        self.sets = CandidateSets(self.legs, scales, float(bound.highs[-1]), self._check)
        low, high = float(shape.returns[-1]), float(shape.returns[0])
        if path.open_top:
            high = max(float(shape.returns[1]), low + model.mu_scale)
        # The ends first, and closer together at the bottom, where most is held.
        shares = np.roll(np.linspace(0, 1, FIRST_ROUNDINGS) ** 1.5, 1)
        returns = low + (high - low) * shares
        span = max(high - low, 1e-3 * model.mu_scale) / scales.returns
        relaxation = Relaxation(self.legs, np.zeros(self.legs.count))
        self.tree = SearchTree(self.sets, relaxation, span, self._check)
        self.tree.add_root(bound, plain)
        self._first_sets = list(self.sets.roundings(plain, returns))
        self._swaps: Iterator[None] | None = None
        if model.centres.any():
            targets = returns[::STAGED_EVERY].tolist()
            self._swaps = chain(
                *(round_by_stages(self.sets, relaxation, r, self._check) for r in targets)
            )
        self._spent = {"swaps": 0.0, "tree": 0.0}
        self._is_strengthened = False

    @property
    def has_curve(self) -> bool:
        """Whether any feasible set has been found."""
        return self.sets.best.top > -UNBOUNDED

    @property
    def has_first_curve(self) -> bool:
        """Whether there is a curve, and either all first sets were tried or the proof is done."""
        return self.has_curve and (not self._first_sets or self.tree.is_done)

    def start_from(self, portfolios: Iterable[Floats]) -> None:
        """Queue the sets that these portfolios hold, to be tried before any other."""
        self._first_sets[:0] = [np.flatnonzero(self.legs.sizes(weights)) for weights in portfolios]

    def steps(self, deadline: float) -> Iterator[None]:
        """Yield after each step, until the proof is done or `time.monotonic` passes `deadline`.

        With an infinite deadline, swaps always come first, and the clock decides nothing.
        """
        self._deadline = deadline
        try:
            while not self.tree.is_done:
                self._step()
                yield
        except _TimeIsUp:
            self._swaps = None

    def _step(self) -> None:
        """Try one of the first sets, or else one swap or one node, by their shares of the time."""
        self._check(0)
        if self._first_sets:
            self.sets.attempt(self._first_sets[0])
            del self._first_sets[0]
            return
        if self._swaps is None and self.sets.may_improve:
            self._swaps = self.sets.improvements()
        spent, started = self._spent, time.monotonic()
        is_due = spent["tree"] < TREE_SHARE * (spent["swaps"] + spent["tree"] - HEAD_START)
        if self._swaps is None or (is_due and self._deadline < math.inf):
            self._strengthen_relaxation()
            self.tree.step()
            spent["tree"] += time.monotonic() - started
        else:
            if next(self._swaps, True):
                self._swaps = None
            spent["swaps"] += time.monotonic() - started

    def _strengthen_relaxation(self) -> None:
        """Tighten the tree's lower bound with the variance that each asset has to itself.

        This is done once, and helps only if the number of holdings is limited.
        """
        legs = self.legs
        if self._is_strengthened or legs.most >= len(legs.original.mu):
            return
        if isinstance(legs.original.cov, Factors):
            separable = legs.original.cov.specific * (1 - SAFETY)
        else:
            separable = self._separable_variances()
        self.tree.relaxation = Relaxation(legs, separable[legs.asset_of])
        self._is_strengthened = True

    def _separable_variances(self) -> Floats:
        """Find separable variances that favour what the plain frontier holds near its bottom."""
        legs, path = self.legs, self._plain.path
        assets = np.unique(legs.asset_of)
        importance = np.abs(path.weights(np.linspace(0.7, 1, 4) * (len(path.track) - 1))).mean(
            axis=0
        )
        importance = np.sqrt(importance + LEAST_IMPORTANCE * (importance.max() or 1.0))
        separable = np.zeros(len(importance))
        matrix = legs.original.cov.among(assets).rows(ALL)
        separable[assets] = separable_variances(matrix, importance[assets], lambda: self._check(0))
        return separable

    def _check(self, _: int) -> None:
        """Tick, and raise `_TimeIsUp` after the deadline.

        While first sets remain, the search has `GRACE` more seconds, and goes on until it has a
        curve.
        """
        self._tick()
        if time.monotonic() > self._deadline + GRACE * bool(self._first_sets) and (
            self.has_curve or not self._first_sets
        ):
            raise _TimeIsUp

"""Runs the search under `max_holdings` and `min_position`, and explains its failures."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from frontier.arrays import Floats, Mask
from frontier.core.budget import budget_ends, budget_in_words
from frontier.core.curve import NO_BREAKS, Frontier
from frontier.core.infeasible import rounded_outward, side_name
from frontier.core.pieces import PiecedFrontier
from frontier.core.problem import Problem
from frontier.engine import noise
from frontier.engine.certified import CertifiedTrace
from frontier.engine.conflict import Side
from frontier.engine.progress import Progress
from frontier.engine.tolerances import FEASIBLE
from frontier.errors import (
    InfeasibleError,
    NumericalError,
    TimeLimitError,
    counted,
    listed,
    percent,
    quoted,
)
from frontier.search.joined_path import holdings_breach, join_envelope, linear_across_breaks
from frontier.search.legs import HoldingLimits
from frontier.search.search import Search

HOLDINGS_LIMIT, POSITION_LIMIT = "the limit on holdings", "the minimum position"


class HoldingsSearch:
    """The search for a problem's frontier under its limits on holdings, taken step by step.

    `plain` is the frontier without those limits. If it meets them already, nothing is searched.
    `progress` is called with the number of steps so far, those of `plain` included.
    """

    def __init__(
        self, problem: Problem, plain: CertifiedTrace, progress: Progress | None = None
    ) -> None:
        self._problem, self._plain, self._steps = problem, plain, 0
        model, count = problem.model, len(problem.names)
        holdings = HoldingLimits(
            min(problem.max_holdings or count, count), problem.min_position or 0.0
        )

        def tick() -> None:
            self._steps += 1
            if progress:
                progress(len(plain.path.lambdas) + self._steps)

        self._search: Search | None = None
        if holdings_breach(holdings, plain.path, NO_BREAKS):
            _refuse_evident_conflicts(problem, holdings)
            self._search = Search(model, holdings, plain, tick)

    @property
    def has_first_curve(self) -> bool:
        """Whether the search has come far enough to have a first frontier to show."""
        return self._search is None or self._search.has_first_curve

    @property
    def changes(self) -> int:
        """How often the best frontier has improved."""
        return self._search.sets.best.changes if self._search else 0

    def start_from(self, known: Frontier) -> None:
        """Seed the search with a frontier of the same problem. The result is nowhere worse."""
        if self._search:
            corners = np.arange(known.shape.bottom + 1.0)
            middles = np.delete(corners[:-1], known.breaks) + 0.5
            self._search.start_from(known.path.weights(np.append(middles, corners)))

    def steps(self, deadline: float) -> Iterator[None]:
        """Search, yielding after each step, until a proof or the `time.monotonic` deadline."""
        return self._search.steps(deadline) if self._search else iter(())

    def frontier(self) -> PiecedFrontier:
        """The best frontier found so far. If there is none, the error says why."""
        problem, plain, search = self._problem, self._plain, self._search
        model, (path, shape, certificate), breaks = problem.model, plain, NO_BREAKS
        if search:
            if not search.has_curve:
                raise _no_portfolio_error(problem, search)
            (path, shape, certificate), breaks = join_envelope(search.legs, search.sets.best)
            if not certificate.passed:
                raise NumericalError(
                    "The pieces of the frontier could not be certified together, so none is "
                    "given. Remove assets or constraints that nearly repeat others."
                )
            path, shape = noise.without_dominated_tail(model, path, shape)
            breaks = breaks[breaks < shape.bottom]
            shape = linear_across_breaks(noise.with_riskless_bottom(model, path, shape), breaks)
            certificate = replace(certificate, gap=search.tree.gap)
        unlimited = plain.shape, plain.path.open_top
        return PiecedFrontier(problem, path, shape, certificate, breaks, *unlimited)


def holdings_in_words(problem: Problem) -> str:
    """A problem's limits on holdings as a phrase: "at most 5 holdings of 2% or more"."""
    most, least = problem.max_holdings, problem.min_position
    text = "holdings" if most is None else f"at most {counted(most, 'holding')}"
    return f"{text} of {percent(least)} or more" if least else text


def _no_portfolio_error(problem: Problem, search: Search) -> Exception:
    """The error for a search that found nothing: out of time, not certified, or infeasible."""
    wanted = f"portfolio with {holdings_in_words(problem)}"
    limits = [HOLDINGS_LIMIT] * (problem.max_holdings is not None) + [POSITION_LIMIT] * bool(
        problem.min_position
    )
    remedies = {HOLDINGS_LIMIT: "allow more holdings", POSITION_LIMIT: "lower the minimum position"}
    remedy = ", or ".join(remedies[limit] for limit in limits)
    if not search.tree.is_done:
        return TimeLimitError(
            f"No {wanted} was found in time, though one may exist. Search for longer, or {remedy}."
        )
    if search.tree.gap:
        return NumericalError(
            f"No {wanted} could be certified. The data are too close to singular: remove assets "
            "or constraints that nearly repeat others."
        )
    return InfeasibleError(
        f"No {wanted} meets the other limits, which can be met without {listed(limits)}. "
        f"Ease one of them, or {remedy}.",
        limits,
    )


def _refuse_evident_conflicts(problem: Problem, holdings: HoldingLimits) -> None:
    """Raise `InfeasibleError` for the conflicts that counting shows.

    The search would have to prove them one set of assets at a time.
    """
    (most, least), lower, upper = holdings, problem.lower, problem.upper
    names, required = np.array(problem.names), (lower > 0) | (upper < 0)
    if (stuck := required & (np.maximum(upper, -lower) < least - FEASIBLE)).any():
        raise InfeasibleError(
            f"The bounds of {quoted(names[stuck])} allow neither zero nor the minimum position of "
            f"{percent(least)}. Widen them, or lower the minimum position.",
            [POSITION_LIMIT, *_bound_names(problem, stuck, is_upper=True)],
        )
    if (count := int(required.sum())) > most:
        raise InfeasibleError(
            f"The bounds make {count:,} assets be held ({quoted(names[required], 3)}), and at most "
            f"{most:,} may be. Allow {count:,} holdings, or set their minimum weights to 0. For a "
            "least size of what is held, use the minimum position.",
            [HOLDINGS_LIMIT, *_bound_names(problem, lower > 0, is_upper=False)],
        )
    _require_budget(problem, holdings, required)
    if problem.max_turnover is not None and problem.current is not None and most < len(lower):
        needed = _least_turnovers(problem.current, budget_ends(problem.budget)[0])
        if needed[most] > problem.max_turnover + FEASIBLE:
            enough = int(np.argmax(needed <= problem.max_turnover + FEASIBLE))
            raise InfeasibleError(
                f"Going down to {counted(most, 'holding')} takes a turnover of at least "
                f"{percent(rounded_outward(needed[most], True))}, and the limit is "
                f"{percent(problem.max_turnover)}. Raise it, or allow {enough:,} holdings or more.",
                [HOLDINGS_LIMIT, "the turnover limit"],
            )


def _require_budget(problem: Problem, holdings: HoldingLimits, required: Mask) -> None:
    """Raise `InfeasibleError` if no allowed number of holdings can add up to the budget.

    `required` marks the assets whose bounds exclude zero.
    """
    (most, least), (low, high) = holdings, budget_ends(problem.budget)
    caps = np.where(problem.upper >= least - FEASIBLE, problem.upper, np.minimum(problem.upper, 0))
    totals = np.append(0.0, np.cumsum(caps[np.lexsort((-caps, ~required))]))
    count = int(required.sum())
    reaching = count + np.flatnonzero(totals[count:] >= low - FEASIBLE)
    goal = f"add up to {budget_in_words(problem.budget)}"
    if not len(reaching):
        raise InfeasibleError(
            f"Too few assets may have the minimum position of {percent(least)} for the weights to "
            f"{goal}. Lower it, or raise the maximum weights.",
            [POSITION_LIMIT, *_bound_names(problem, caps < low, is_upper=True)],
        )
    if (fewest := int(reaching[0])) > most:
        each = percent(rounded_outward(low / most, True))
        raise InfeasibleError(
            f"The maximum weights of {counted(most, 'holding')} come to {percent(totals[most])} at "
            f"most, so they cannot {goal}. Allow {fewest:,} holdings, or raise the maximum weight "
            f"to {each} or more.",
            [HOLDINGS_LIMIT, *_bound_names(problem, caps < low, is_upper=True)],
        )
    if problem.lower.min() >= 0 and fewest * least > high + FEASIBLE:
        raise InfeasibleError(
            f"The bounds need {counted(fewest, 'holding')}, and at {percent(least)} each those "
            f"cannot {goal}. Lower the minimum position to "
            f"{percent(rounded_outward(high / fewest, False))} or less.",
            [POSITION_LIMIT],
        )


def _bound_names(problem: Problem, assets: Mask, is_upper: bool) -> list[str]:
    """How a conflict names one bound of each of these assets."""
    return [side_name(problem, Side(True, i, is_upper)) for i in np.flatnonzero(assets).tolist()]


def _least_turnovers(current: Floats, budget: float) -> Floats:
    """A lower bound on the one-way turnover that leaves 0, 1, 2... holdings.

    The smallest positions are closed. If none is short, others are then bought to reach the budget.
    """
    closed = np.append(np.cumsum(np.sort(np.abs(current)))[::-1], 0.0)
    bought = np.maximum(budget - (current.sum() - closed), 0.0) * (current.min() >= 0)
    return np.asarray((closed + bought) / 2)

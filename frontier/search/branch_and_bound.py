"""Branch and bound for all returns at once. A node lives only at those where it might be better."""

import heapq
import math
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.engine.certified import CertifiedTrace, certified
from frontier.engine.progress import Progress
from frontier.engine.start import ArbitrageError
from frontier.engine.tolerances import FEASIBLE
from frontier.engine.vertex import NoVertexError
from frontier.errors import NumericalError
from frontier.search.candidate_sets import CandidateSets
from frontier.search.heuristics import rounded
from frontier.search.relaxation import LegDecisions, Relaxation
from frontier.search.variance_curve import UNBOUNDED, VarianceCurve, VarianceTolerance, region_below

# A bound this near the best variance is met. Above the envelope's margin, so that a leaf is.
MET = VarianceTolerance(1e-9, 1e-13)
ROUND_EVERY = 16  # nodes


@dataclass(eq=False)
class Node:
    """`bound` holds for every set that the choices allow, and is kept where it is below the best.

    `sizes` are those of the legs `used` by the relaxation at `level`, the return of most lead.
    `ratio` is its share of the best variance there, and `reach` how far it passes the best top.
    """

    choices: LegDecisions
    depth: int
    bound: VarianceCurve
    ratio: float = 0.0
    reach: float = 0.0
    level: float = 0.0
    judged: int = -1  # at so many changes of the envelope
    used: Indices = field(default_factory=lambda: np.zeros(0, np.intp))
    sizes: Floats = field(default_factory=lambda: np.zeros(0))

    @property
    def gap(self) -> float:
        return max(self.ratio**-0.5 - 1 if self.ratio > 0 else math.inf, self.reach)


class SearchTree:
    """The node with the widest gap comes first, and among equals the deepest."""

    def __init__(
        self, sets: CandidateSets, relaxation: Relaxation, span: float, progress: Progress
    ) -> None:
        self.relaxation, self.nodes = relaxation, 0
        self._sets, self._legs, self._best = sets, sets.legs, sets.best
        self._span, self._progress = span, progress
        # A riskless leg that is held still comes before one that is not.
        self._variances = sets.legs.risk.diagonal()[:-1] + 1e-6 * sets.legs.whole.cov_scale
        self._heap: list[tuple[float, int, int, Node]] = []
        self._unproven: list[Node] = []  # sets that the engine could not certify
        self._order, self._top = count(), sets.best.top

    def plant(self, bound: VarianceCurve, plain: CertifiedTrace) -> None:
        """The root, from the frontier without these limits."""
        legs = self._legs
        root = Node(LegDecisions(legs.required, ~legs.required), 0, bound)
        if self._judge(root):
            self._look(root, plain, by_leg=False)
            self._push(root)

    @property
    def is_done(self) -> bool:
        return self._widest() is None

    @property
    def gap(self) -> float:
        widest = self._widest()
        nodes = [node for node in self._unproven if self._judge(node)] + [widest] * bool(widest)
        return max((node.gap for node in nodes if node), default=0.0)

    def step(self) -> None:
        """The node stays until its children stand, since a trace may be stopped."""
        if (node := self._widest()) is None:
            return
        entry, sizes = self._heap[0], np.zeros(self._legs.count)
        sizes[node.used] = node.sizes
        options = [node.choices]
        if node.depth and self.relaxation.room(node.choices) and node.choices.open.any():
            leg = self._branching_leg(node.choices, sizes)
            twin = int(self._legs.twins[leg])
            options = [node.choices.holding(leg, twin), node.choices.without(leg)]
        children = [self._child(node, choices, sizes) for choices in options]
        assert self._heap[0] is entry
        heapq.heappop(self._heap)
        for child in filter(None, children):
            self._push(child)

    def _branching_leg(self, choices: LegDecisions, sizes: Floats) -> int:
        """Where too many are held, the one with the most risk. Else one that is too small."""
        legs, held = self._legs, choices.open & (sizes > 0)
        scores = sizes**2 * self._variances
        small = held & (sizes < legs.least - FEASIBLE)
        if np.count_nonzero(held) <= self.relaxation.room(choices) and small.any():
            scores = np.where(small, np.minimum(sizes, legs.least - sizes), 0.0)
        return int(np.where(choices.open, scores, -1.0).argmax())

    def _child(self, parent: Node, choices: LegDecisions, sizes: Floats) -> Node | None:
        self.nodes += 1
        node = Node(choices, parent.depth + 1, parent.bound, used=parent.used, sizes=parent.sizes)
        if not (self.relaxation.room(choices) and choices.open.any()):
            if not self._sets.settle(np.flatnonzero(choices.held)):
                self._unproven.append(node)
            return None
        charges = self.relaxation.gain(choices, sizes) > 0
        model, offset = self.relaxation.model(choices, charges)
        try:
            traced = certified(model, self._progress)
        except NoVertexError:
            return None
        except (NumericalError, ArbitrageError):  # the parent's bound still holds
            return node if self._judge(node) else None
        own = VarianceCurve.of(traced.shape, traced.path.open_top, self._best.scales, offset)
        node.bound = own.within(parent.bound)
        while self._judge(node):
            if parent.judged == node.judged:
                node.ratio = max(node.ratio, parent.ratio)
            sizes = self._look(node, traced, by_leg=True)
            held = sizes > 0
            fits = np.count_nonzero(held) <= self._legs.most
            fits = fits and sizes[held].min(initial=np.inf) >= self._legs.least - FEASIBLE
            is_due = fits or self.nodes % ROUND_EVERY == 0 or self._best.top == -UNBOUNDED
            if not (
                is_due
                and self._sets.attempt(rounded(self._legs, sizes, choices.held.astype(float)))
            ):
                return node
        return None

    def _look(self, node: Node, traced: CertifiedTrace, by_leg: bool) -> Floats:
        path, shape, _ = traced
        far = 1e3 * (1 + abs(shape.returns[0] / self._best.scales.returns))
        target = min(node.level, far) * self._best.scales.returns
        weights = path.weights(np.array([shape.place_of_return(target, path.open_top)]))[0]
        sizes = self._legs.sizes(self._legs.by_asset(weights) if by_leg else weights)
        node.used = np.flatnonzero(sizes)
        node.sizes = sizes[node.used]
        return sizes

    def _judge(self, node: Node) -> bool:
        """Against the best known by now. False if no return is left."""
        best = self._best
        if node.judged == best.changes:
            return len(node.bound) > 0
        node.bound, ratios, levels = region_below(node.bound, best.curve, MET)
        node.judged = best.changes
        if not len(ratios):
            return False
        ratios[node.bound.highs > best.top] = 1.0
        node.ratio, node.level = float(ratios.min()), float(levels[ratios.argmin()])
        top = float(node.bound.highs[-1])
        node.reach = (
            max(top - best.top, 0.0) / self._span if top - best.top < UNBOUNDED / 2 else math.inf
        )
        if node.reach >= node.gap:
            node.level = top if best.top > -UNBOUNDED else float(node.bound.highs[0])
        return True

    def _push(self, node: Node) -> None:
        heapq.heappush(self._heap, (-node.gap, -node.depth, next(self._order), node))

    def _widest(self) -> Node | None:
        """Gaps only narrow, so few nodes are judged again; but a higher top can widen any."""
        if self._best.top != self._top:
            self._top, nodes, self._heap = self._best.top, self._heap, []
            for *_, node in nodes:
                node.judged = -1
                if self._judge(node):
                    self._push(node)
        while self._heap and self._heap[0][-1].judged != self._best.changes:
            node = heapq.heappop(self._heap)[-1]
            known = node.ratio
            if self._judge(node):
                node.ratio = max(node.ratio, known)
                self._push(node)
        return self._heap[0][-1] if self._heap else None

"""Branch and bound for all returns at once. A node keeps only those at which it may be better."""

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
from frontier.search.kernels.curves import UNBOUNDED
from frontier.search.relaxation import LegDecisions, Relaxation
from frontier.search.variance_curve import VarianceCurve, VarianceTolerance, region_below

# A bound this near the best variance is pruned. It is wider than the envelope's tolerance, so that
# a set which the envelope turned down is pruned too.
PRUNING = VarianceTolerance(1e-9, 1e-13)
ROUND_EVERY = 16  # nodes


@dataclass(eq=False)
class Node:
    """A node of the tree: decisions on some legs, and a lower `bound` for every set they allow.

    The bound is kept only where it is below the envelope. `ratio` is its least share of the
    envelope's variance, and `top_gap` how far it passes the envelope's top, as a share of the range
    of returns. The gap is widest at `scaled_return`, where the relaxation holds the legs `used`, in
    these `sizes`.
    """

    decisions: LegDecisions
    depth: int
    bound: VarianceCurve
    ratio: float = 0.0
    top_gap: float = 0.0
    scaled_return: float = 0.0
    trimmed_at: int = -1  # the envelope's count of changes when the bound was last trimmed
    used: Indices = field(default_factory=lambda: np.zeros(0, np.intp))
    sizes: Floats = field(default_factory=lambda: np.zeros(0))

    @property
    def gap(self) -> float:
        """The most that a set of this node could gain on the envelope, in risk or at the top."""
        return max(self.ratio**-0.5 - 1 if self.ratio > 0 else math.inf, self.top_gap)


class SearchTree:
    """The open nodes of the branch and bound.

    The node with the widest gap is split first, and among equals the deepest. `span` is the range
    of scaled returns against which a gap at the top is measured.
    """

    def __init__(
        self, sets: CandidateSets, relaxation: Relaxation, span: float, progress: Progress
    ) -> None:
        self.relaxation, self.nodes = relaxation, 0
        self._sets, self._legs, self._best = sets, sets.legs, sets.best
        self._span, self._progress = span, progress
        # The floor lets a riskless leg that the relaxation holds rank above one that it does not.
        self._variances = sets.legs.variances + 1e-6 * sets.legs.original.cov_scale
        self._heap: list[tuple[float, int, int, Node]] = []
        self._unproven: list[Node] = []  # sets that the engine could not certify
        self._order, self._top = count(), sets.best.top

    def add_root(self, bound: VarianceCurve, plain: CertifiedTrace) -> None:
        """Add the root, whose `bound` is the `plain` frontier, without the limits on holdings."""
        legs = self._legs
        root = Node(LegDecisions(legs.required, ~legs.required), 0, bound)
        if self._trim(root):
            self._record_sizes(root, plain, by_leg=False)
            self._push(root)

    @property
    def is_done(self) -> bool:
        return self._widest() is None

    @property
    def gap(self) -> float:
        """The widest gap of any open node or uncertified set, or 0 once the proof is complete."""
        widest = self._widest()
        nodes = [node for node in self._unproven if self._trim(node)] + [widest] * bool(widest)
        return max((node.gap for node in nodes if node), default=0.0)

    def step(self) -> None:
        """Replace the node with the widest gap by its children.

        It stays in the heap until they are ready, since their traces may be interrupted.
        """
        if (node := self._widest()) is None:
            return
        entry, sizes = self._heap[0], np.zeros(self._legs.count)
        sizes[node.used] = node.sizes
        options = [node.decisions]
        if node.depth and self.relaxation.free_slots(node.decisions) and node.decisions.open.any():
            leg = self._branching_leg(node.decisions, sizes)
            opposite = int(self._legs.opposites[leg])
            options = [node.decisions.holding(leg, opposite), node.decisions.without(leg)]
        children = [self._child(node, decisions, sizes) for decisions in options]
        assert self._heap[0] is entry
        heapq.heappop(self._heap)
        for child in filter(None, children):
            self._push(child)

    def _branching_leg(self, decisions: LegDecisions, sizes: Floats) -> int:
        """Choose the open leg to branch on.

        If too many are held, it is the one with the most risk. Otherwise it is one that is below
        the minimum position, if any is.
        """
        legs, held = self._legs, decisions.open & (sizes > 0)
        scores = sizes**2 * self._variances
        small = held & (sizes < legs.least - FEASIBLE)
        if np.count_nonzero(held) <= self.relaxation.free_slots(decisions) and small.any():
            scores = np.where(small, np.minimum(sizes, legs.least - sizes), 0.0)
        return int(np.where(decisions.open, scores, -1.0).argmax())

    def _child(self, parent: Node, decisions: LegDecisions, sizes: Floats) -> Node | None:
        """Build and bound a child node, and try rounding its relaxation to a set.

        Returns None if the child is a single set, is infeasible, or is pruned. `sizes` are the
        parent's.
        """
        self.nodes += 1
        node = Node(decisions, parent.depth + 1, parent.bound, used=parent.used, sizes=parent.sizes)
        if not (self.relaxation.free_slots(decisions) and decisions.open.any()):
            if not self._sets.settle(np.flatnonzero(decisions.held)):
                self._unproven.append(node)
            return None
        penalised = self.relaxation.penalty(decisions, sizes) > 0
        model, offset = self.relaxation.model(decisions, penalised)
        try:
            traced = certified(model, self._progress)
        except NoVertexError:
            return None
        except (NumericalError, ArbitrageError):  # the parent's bound still holds
            return node if self._trim(node) else None
        curve = VarianceCurve.of(traced.shape, traced.path.open_top, self._best.scales, offset)
        node.bound = curve.within(parent.bound)
        while self._trim(node):
            if parent.trimmed_at == node.trimmed_at:
                node.ratio = max(node.ratio, parent.ratio)
            sizes = self._record_sizes(node, traced, by_leg=True)
            held = sizes > 0
            fits = np.count_nonzero(held) <= self._legs.most
            fits = fits and sizes[held].min(initial=np.inf) >= self._legs.least - FEASIBLE
            is_due = fits or self.nodes % ROUND_EVERY == 0 or self._best.top == -UNBOUNDED
            if not (
                is_due
                and self._sets.attempt(rounded(self._legs, sizes, decisions.held.astype(float)))
            ):
                return node
        return None

    def _record_sizes(self, node: Node, traced: CertifiedTrace, by_leg: bool) -> Floats:
        """Store and return the sizes of the legs that `traced` holds at the node's return.

        Its weights are by leg with `by_leg`, and otherwise by asset.
        """
        path, shape, _ = traced
        far = 1e3 * (1 + abs(shape.returns[0] / self._best.scales.returns))
        target = min(node.scaled_return, far) * self._best.scales.returns
        weights = path.weights_at(shape.place_of_return(target, path.open_top))
        sizes = self._legs.sizes(self._legs.by_asset(weights) if by_leg else weights)
        node.used = np.flatnonzero(sizes)
        node.sizes = sizes[node.used]
        return sizes

    def _trim(self, node: Node) -> bool:
        """Trim a node's bound to where it is below the envelope, and update its gap.

        Returns False if no return is left, which prunes the node.
        """
        best = self._best
        if node.trimmed_at == best.changes:
            return len(node.bound) > 0
        node.bound, ratios, returns = region_below(node.bound, best.curve, PRUNING)
        node.trimmed_at = best.changes
        if not len(ratios):
            return False
        ratios[node.bound.highs > best.top] = 1.0
        node.ratio, node.scaled_return = float(ratios.min()), float(returns[ratios.argmin()])
        top = float(node.bound.highs[-1])
        node.top_gap = (
            max(top - best.top, 0.0) / self._span if top - best.top < UNBOUNDED / 2 else math.inf
        )
        if node.top_gap >= node.gap:
            node.scaled_return = top if best.top > -UNBOUNDED else float(node.bound.highs[0])
        return True

    def _push(self, node: Node) -> None:
        # Rounded, so that equal gaps are split in the same order with kernels and without.
        heapq.heappush(self._heap, (-round(node.gap, 12), -node.depth, next(self._order), node))

    def _widest(self) -> Node | None:
        """Return the open node with the widest gap, or None if none is left.

        Gaps only narrow, so few nodes are trimmed again; but a higher top can widen any.
        """
        if self._best.top != self._top:
            self._top, nodes, self._heap = self._best.top, self._heap, []
            for *_, node in nodes:
                node.trimmed_at = -1
                if self._trim(node):
                    self._push(node)
        while self._heap and self._heap[0][-1].trimmed_at != self._best.changes:
            node = heapq.heappop(self._heap)[-1]
            known = node.ratio
            if self._trim(node):
                node.ratio = max(node.ratio, known)
                self._push(node)
        return self._heap[0][-1] if self._heap else None

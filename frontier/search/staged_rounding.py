"""Rounding by stages. Closing many holdings at once would break a limit on turnover."""

from collections.abc import Iterator

import numpy as np

from frontier.arrays import Floats
from frontier.engine.certified import certified
from frontier.engine.progress import Progress
from frontier.engine.start import ArbitrageError
from frontier.engine.tolerances import FEASIBLE
from frontier.engine.vertex import NoVertexError
from frontier.errors import NumericalError
from frontier.search.candidate_sets import CandidateSets
from frontier.search.heuristics import rounded
from frontier.search.legs import Legs
from frontier.search.relaxation import LegDecisions, Relaxation

STAGE = 4  # one in this many of the violating legs is decided before the next trace


def round_by_stages(
    sets: CandidateSets, relaxation: Relaxation, target: float, progress: Progress
) -> Iterator[None]:
    """Dive towards a good set at the target return, and offer it to `sets`.

    Each stage traces the relaxation, yields, and then holds or drops some of the legs that break
    the limits on holdings.
    """
    legs = sets.legs
    decisions, sizes = LegDecisions(legs.required, ~legs.required), None
    while relaxation.free_slots(decisions) > 0:
        try:
            path, shape, _ = certified(relaxation.model(decisions, penalised=False)[0], progress)
        except (NoVertexError, NumericalError, ArbitrageError):
            break
        weights = path.weights_at(shape.place_of_return(target, path.open_top))
        sizes = legs.sizes(legs.by_asset(weights))
        yield
        if (next_decisions := _next_stage(legs, decisions, sizes)) is None:
            break
        decisions = next_decisions
    if sizes is not None:
        sets.attempt(rounded(legs, sizes, decisions.held.astype(float)))


def _next_stage(legs: Legs, decisions: LegDecisions, sizes: Floats) -> LegDecisions | None:
    """Decide some of the legs that break a limit on holdings. Return None if none does."""
    used = np.flatnonzero(decisions.open & (sizes > 0))
    used = used[np.argsort(sizes[used], kind="stable")]
    small = used[sizes[used] < legs.least - FEASIBLE]
    # Drop the legs that are in neither this portfolio nor the current one, or they would just
    # replace those that this stage drops.
    decisions = LegDecisions(
        decisions.held, decisions.open & ((sizes > 0) | legs.centres[:, :-1].any(axis=0))
    )
    if (excess := np.count_nonzero(sizes) - legs.most) > 0:
        violating, is_kept = used[:excess], np.zeros(legs.count, bool)
    elif len(small):
        violating = small[np.argsort(-np.abs(sizes[small] - legs.least / 2), kind="stable")]
        is_kept = sizes >= legs.least / 2
    else:
        return None
    for leg in violating[: -(-len(violating) // STAGE)].tolist():
        decisions = (
            decisions.holding(leg, legs.opposites[leg]) if is_kept[leg] else decisions.without(leg)
        )
    return decisions

"""Why a model is infeasible: a set of limits that conflict, none of which can be spared."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from frontier.engine.model import Model
from frontier.engine.program import Program
from frontier.engine.progress import Tick
from frontier.engine.start import minimise_linear
from frontier.engine.vertex import NoVertexError, find_vertex

# A proof's bounds are nearly always all needed. Beyond this many they are not tried one by one.
MOST_BOUNDS_TRIED = 100
MOST_ALTERNATIVES = 8


class Side(NamedTuple):
    """One side of an asset's bounds, or of a limit (a row or a distance)."""

    is_bound: bool
    number: int
    is_upper: bool


def smallest_conflict(model: Model, tick: Tick) -> list[Side]:
    """Find a short list of bounds and limits that cannot all hold. It is empty if there is none.

    The budget is always in force, and is not listed.

    Finding the fewest limits outright is NP-hard. This finds a conflict with none to spare,
    looks for others that do without one of its members, and keeps the shortest.
    """
    everything = _sides(model)
    best = _irreducible(model, everything, tick)
    if best is None:
        return []
    limits_only = {side for side in everything if not side.is_bound}
    others = [everything - {side} for side in best[:MOST_ALTERNATIVES]]
    for sides in [limits_only, *others]:
        found = _irreducible(model, sides, tick)
        if found is not None and len(found) < len(best):
            best = found
    return best


def needed_value(model: Model, side: Side, conflict: list[Side], tick: Tick) -> tuple[float, bool]:
    """Find the value to which a limit must move to end the conflict.

    The second result says whether that makes the whole model feasible. The value is NaN if the rest
    of the conflict cannot hold either.
    """
    for sides, suffices in (_sides(model), True), (set(conflict), False):
        program = Program(_model_with_only(model, sides - {side}))
        slack = program.pieces + side.number
        cost = np.zeros(program.size)
        cost[slack] = 1.0 if side.is_upper else -1.0
        try:
            loop, _ = minimise_linear(program, cost, tick)
        except NoVertexError:
            continue
        return float(loop.z[slack] * model.limit_scales[side.number]), suffices
    return np.nan, False


def _irreducible(model: Model, sides: set[Side], tick: Tick) -> list[Side] | None:
    """Find a conflict among these sides with no member to spare, or None if they can all hold.

    Each member is dropped in turn, and stays out if the rest still conflict.
    """
    conflict = _conflicting_sides(model, sides, tick)
    if conflict is None:
        return None
    for is_bound in (False, True):
        members = sorted(side for side in conflict if side.is_bound == is_bound)
        if is_bound and len(members) > MOST_BOUNDS_TRIED:
            break
        for side in members:
            if (
                side in conflict
                and (smaller := _conflicting_sides(model, conflict - {side}, tick)) is not None
            ):
                conflict = smaller
    return sorted(conflict)


def _conflicting_sides(model: Model, sides: set[Side], tick: Tick) -> set[Side] | None:
    """Return the sides that a proof of infeasibility uses, or None if these can all hold."""
    program = Program(_model_with_only(model, sides))
    try:
        find_vertex(program, np.zeros(program.size), tick)
    except NoVertexError as error:
        # An asset is on a bound, and not on a kink, only if all its pieces are pushed one way.
        used = set()
        for is_upper, pushing in (True, error.proof > 0), (False, error.proof < 0):
            on_bound = np.setdiff1d(program.asset_of, program.asset_of[~pushing[: program.pieces]])
            used |= {Side(True, asset, is_upper) for asset in on_bound.tolist()}
            limits = np.flatnonzero(pushing[program.pieces :])
            used |= {Side(False, limit, is_upper) for limit in limits.tolist()}
        return used & sides
    return None


def _sides(model: Model) -> set[Side]:
    """List every finite side of the model's bounds and limits, other than the budget's."""
    limits = {
        (True, False): model.lower,
        (True, True): model.upper,
        (False, False): model.limit_lower,
        (False, True): model.limit_upper,
    }
    return {
        Side(is_bound, number, is_upper)
        for (is_bound, is_upper), values in limits.items()
        for number in np.flatnonzero(np.isfinite(values)).tolist()
        if is_bound or number > 0
    }


def _model_with_only(model: Model, sides: set[Side]) -> Model:
    """Return the model with only the budget and these sides in force."""
    assets, rows = len(model.mu), len(model.rows)
    kept = np.zeros((2, 2, max(assets, len(model.limit_scales))), dtype=bool)
    kept[0, :, 0] = True
    for side in sides:
        kept[int(side.is_bound), int(side.is_upper), side.number] = True
    return replace(
        model,
        lower=np.where(kept[1, 0, :assets], model.lower, -np.inf),
        upper=np.where(kept[1, 1, :assets], model.upper, np.inf),
        row_lower=np.where(kept[0, 0, :rows], model.row_lower, -np.inf),
        row_upper=np.where(kept[0, 1, :rows], model.row_upper, np.inf),
        radii=np.where(kept[0, 1, rows : rows + len(model.radii)], model.radii, np.inf),
    )

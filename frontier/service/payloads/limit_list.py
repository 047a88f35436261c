"""The page's list of limits: its rows, and a table of their costs for the crosshair to read."""

import time
from collections.abc import Collection, Iterable

import numpy as np

from frontier.analysis.limit_costs import CostStretch, ListedLimitCosts
from frontier.arrays import Floats
from frontier.core.limits import is_share
from frontier.core.portfolio import SIDES
from frontier.core.problem import Problem
from frontier.errors import counted, quoted
from frontier.schema.limits import MANDATES, budget_as_json
from frontier.service.payloads.packing import packed
from frontier.service.storage.solved_study import SolvedStudy
from frontier.study.listed_limits import ListedLimit, listed_limits, usual_bound
from frontier.study.policy import Limit
from frontier.study.study import Study
from frontier.text import JsonObject
from frontier.writing.export import finite
from frontier.writing.limit_panels import pricing_step

MOST_TERMS_SHOWN = 4
# Beyond these there is no table, and the page asks for the costs of a point when it is held.
MOST_TABULATED = 50_000  # knots × rows
MOST_KNOTS = 1_500
TABLE_SECONDS = 3.0


def limits_payload(study: Study, problem: Problem, conflict: Collection[str] = ()) -> JsonObject:
    """The values of the declared limits, the rows of the list, and what a new limit may apply to.

    A bound is a number, None, or "varies". The rows that the `conflict` names are marked.
    """
    usual = {side: usual_bound(study, side) for side in SIDES}
    return {
        **{side: "varies" if bound is None else finite(bound) for side, bound in usual.items()},
        "short_sales": bool(study.lower.min() < 0),
        **{name: getattr(study.policy, name) for name in MANDATES},
        "budget": budget_as_json(study.policy.budget),
        "track_benchmark": study.policy.track_benchmark,
        "hasBenchmark": study.benchmark is not None,
        "rows": [
            {"key": row.key, "kind": row.kind, "name": row.name, **_details(study, row)}
            | {"isInConflict": bool(conflict) and row.is_in(conflict, problem)}
            for row in listed_limits(study, problem)
        ],
        "scores": [(name, is_share(values)) for name, values in study.scores.items()],
        "factors": [(f, is_share(study.revised.exposures(f))) for f in study.revised.factors],
    }


def cost_table(solved: SolvedStudy, place: float | None) -> JsonObject:
    """The costs of the rows at one `place`, or with None along the whole frontier.

    A frontier that would take too long gets no stretches.
    """
    curve = solved.curve
    rows = listed_limits(solved.study, curve.problem)
    costs, knots = ListedLimitCosts(curve, rows), len(curve.path.places)
    if place is not None:
        stretches = [costs.at(place)]
    elif knots > MOST_KNOTS or knots * len(rows) > MOST_TABULATED:
        stretches = []
    else:
        stretches = _all_in_time(costs.along())
    return {
        "keys": [row.key for row in rows],
        **{
            part: packed(np.array([getattr(one, part) for one in stretches], float))
            for part in ("places", "counts", "lambdas", "saved")
        },
    }


def _all_in_time(stretches: Iterable[CostStretch]) -> list[CostStretch]:
    """All the stretches, or none if they take longer than `TABLE_SECONDS` of processor time."""
    found, deadline = [], time.thread_time() + TABLE_SECONDS
    for stretch in stretches:
        if time.thread_time() > deadline:
            return []
        found.append(stretch)
    return found


def _details(study: Study, row: ListedLimit) -> JsonObject:
    """What a row shows beside its name. `step` is the easing whose gain is given."""
    if row.limit:
        coefficients = study.coefficients(row.limit)
        in_percent = is_share(coefficients)
        return {
            "lower": row.limit.lower,
            "upper": row.limit.upper,
            "isShare": in_percent,
            "step": None if in_percent else pricing_step(coefficients),
            "target": _target(study, row.limit, coefficients),
            "isIdle": row.limit not in study.in_force.limits,
        }
    if row.kind == "asset":
        asset = study.names.index(row.name)
        return {side: finite(getattr(study, side)[asset]) for side in SIDES} | {
            "isShare": True,
            "isIdle": not study.included[asset],
        }
    if row.kind == "excluded":
        names = np.array(study.names)[~study.included].tolist()
        return {"names": names, "target": quoted(names, 3)}
    return {"isIdle": row.name in study.mandates_without_weights}


def _target(study: Study, limit: Limit, coefficients: Floats) -> str:
    """What a linear limit applies to, in words."""
    members = np.flatnonzero(coefficients)
    if limit.is_factor:
        target = f"Exposure to {limit.column}"
    elif limit.group is None:
        terms = [f"{coefficients[i]:g} × {study.names[i]}" for i in members[:MOST_TERMS_SHOWN]]
        target = " + ".join(terms + ["…"] * (len(members) > MOST_TERMS_SHOWN)) or "no asset yet"
        target = target.replace("+ -", "− ")
    else:
        target = f"{limit.column}: {limit.group} ({counted(len(members), 'asset')})"
        if others := study.groups.get(limit.column, ()).count(""):
            target += f". {counted(others, 'asset')} with no {limit.column} can be held on top"
    return target + ", against the benchmark" * limit.active

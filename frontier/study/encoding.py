"""A study's three parts as JSON and arrays, and back. Σ and the history's values stay apart."""

import math
from collections.abc import Iterable, Mapping, Sized
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from frontier.core.budget import as_budget, budget_as_json
from frontier.estimation.calendars import PERIODS_A_YEAR
from frontier.estimation.corrections import checked
from frontier.estimation.history import History
from frontier.estimation.moments import SampleSizes
from frontier.estimation.settings import Estimation
from frontier.notes import Note
from frontier.risk.dense import Covariance
from frontier.risk.factors import CheckedRisk, Factors
from frontier.risk.mending import Mending
from frontier.risk.repair import Repair
from frontier.study.data import AssetFigures, AssetOrder, Columns, Data
from frontier.study.derivation import DerivedInputs
from frontier.study.forecast import Forecast, StatedView
from frontier.study.method import Method
from frontier.study.policy import MANDATES, Limit, Policy, WeightBound
from frontier.study.revisions import Revisions, pair_of
from frontier.study.study import Study
from frontier.text import JsonObject

Arrays = Mapping[str, np.ndarray]


def stored_covariance(study: Study) -> CheckedRisk:
    """The one that was loaded, or else the estimate."""
    return study.data.figures.covariance or study.derivation.inputs.covariance


def encoded(study: Study) -> tuple[JsonObject, dict[str, np.ndarray]]:
    data, figures, covariance = study.data, study.data.figures, stored_covariance(study)
    roster = _roster(data)
    loaded, loaded_numbers = _columns(data.loaded, roster)
    typed, typed_numbers = _columns(data.typed, roster)
    arrays = {"mu": figures.mu, "resolution": covariance.rounding}
    arrays |= {"loaded": loaded_numbers, "typed": typed_numbers}
    description: JsonObject = {
        "title": study.title,
        "data": {
            "names": figures.names,
            "former": roster.names[len(figures.names) :],
            "loaded": loaded,
            "typed": typed,
            "stated": sorted(data.stated),
            "is_example": data.is_example,
            "has_names": data.has_names,
            "layouts": data.layouts,
            "renamed": data.renamed,
            "is_titled": data.is_titled,
            "market": data.market,
            "views": list(map(asdict, data.views)),
            "is_compound": figures.is_compound,
            "has_covariance": figures.covariance is not None,
        },
        "method": vars(study.method.estimation) | {"returns": dict(study.method.returns)},
        "revisions": _revisions(study.method.revisions),
        "forecast": asdict(study.method.forecast),
        "policy": _policy(study.policy),
        "repair": covariance.repair and asdict(covariance.repair),
        "mending": covariance.mending and asdict(covariance.mending),
        "caution": covariance.caution,
    }
    if isinstance(covariance, Factors):
        description["factors"], arrays["specific"] = covariance.names, covariance.specific
    if history := figures.history:
        inputs = study.derivation.inputs
        keys = "source", "names", "holds_prices", "strays"
        description["data"]["history"] = {key: getattr(history, key) for key in keys}
        description["estimate"] = {"names": inputs.names, "notes": list(map(asdict, inputs.notes))}
        arrays |= {"estimate": inputs.mu, "dates": history.dates}  # type: ignore[dict-item]
        if evidence := study.derivation.evidence:
            arrays["sample_sizes"], description["estimate"]["periods"] = evidence
    return description, {name: values for name, values in arrays.items() if values is not None}


def covariance_from(saved: Mapping[str, Any], arrays: Arrays) -> CheckedRisk:
    repair, mending, matrix = saved["repair"], saved.get("mending"), arrays["cov"]
    covariance = Covariance(
        matrix.reshape(math.isqrt(matrix.size), -1),
        arrays.get("resolution"),
        repair and Repair(tuple(repair["assets"]), repair["before"], repair["after"]),
        Mending(**mending) if mending else None,
        str(saved["caution"]) if saved.get("caution") else None,
    )
    if "factors" not in saved:
        return covariance
    names = tuple(map(str, saved["factors"]))
    require_length(len(names), covariance.diagonal())
    exposures = arrays["exposures"].reshape(len(arrays["specific"]), len(names))
    return Factors(names, exposures, covariance, arrays["specific"])


def decoded(saved: Mapping[str, Any], arrays: Arrays, covariance: CheckedRisk) -> Study:
    described = saved["data"]
    names, has_covariance = tuple(map(str, described["names"])), described["has_covariance"]
    require_length(len(names), arrays.get("mu", names))
    history = _history_from(described["history"], arrays) if "history" in described else None
    roster = pd.Index([*names, *map(str, described["former"])])
    loaded_covariance, is_compound = (
        covariance if has_covariance else None,
        described.get("is_compound"),
    )
    data = Data(
        AssetFigures(names, arrays.get("mu"), loaded_covariance, history, bool(is_compound)),
        _columns_from(described["loaded"], arrays["loaded"], roster),
        _columns_from(described["typed"], arrays["typed"], roster),
        frozenset(described["stated"]),
        bool(described["is_example"]),
        bool(described["has_names"]),
        {key: {k: str(v) for k, v in own.items()} for key, own in described["layouts"].items()},
        {old: str(new) for old, new in described.get("renamed", {}).items()},
        bool(described.get("is_titled")),
        described.get("market"),
        _views_from(described.get("views", ())),
    )
    inputs = None
    if history:
        used = tuple(map(str, saved["estimate"]["names"]))
        require_length(len(used), arrays["estimate"])
        if has_covariance:
            covariance = covariance.among(np.array([roster.get_loc(name) for name in used]))
        notes = tuple(map(Note.from_json, saved["estimate"]["notes"]))
        inputs = DerivedInputs(
            used, arrays["estimate"], covariance, notes, _evidence_from(saved, arrays)
        )
    method, policy = _method_from(saved["method"]), _policy_from(saved["policy"])
    if "revisions" in saved:  # format 3 has none
        revisions, forecast = _revisions_from(saved["revisions"]), _forecast_from(saved["forecast"])
        method = replace(method, revisions=revisions, forecast=forecast)
    return Study.of(str(saved["title"]), data, method, policy, inputs)


def require_length(count: int, *columns: Sized) -> None:
    if any(np.shape(column) != (count,) for column in columns):  # type: ignore[call-overload]
        raise ValueError("its arrays differ in length")


def _roster(data: Data) -> AssetOrder:
    """The assets, and after them the former ones that columns still name."""
    columns = (*data.loaded.values(), *data.typed.values())
    named = {name for cells in columns for name in cells.index.tolist()}
    return AssetOrder([*data.figures.names, *sorted(named.difference(data.figures.names))])


def _columns(columns: Columns, roster: AssetOrder) -> tuple[JsonObject, np.ndarray]:
    """A group's labels go in the JSON, and numbers in the rows of one array. A gap is no entry."""
    labels: JsonObject = dict.fromkeys(columns)
    rows = []
    for field, cells in columns.items():
        if field.startswith("group:"):
            labels[field] = roster.spread(cells, None).tolist()
        else:
            rows.append(roster.spread(cells, math.nan))
    return labels, np.array(rows).reshape(-1, len(roster.names))


def _columns_from(labels: JsonObject, numbers: np.ndarray, roster: "pd.Index[str]") -> Columns:
    rows = dict(zip([f for f in labels if labels[f] is None], numbers, strict=True))
    columns = {
        field: pd.Series(rows[field], roster) if own is None else pd.Series(own, roster, "str")
        for field, own in labels.items()
    }
    return {field: cells.dropna() if cells.hasnans else cells for field, cells in columns.items()}


def _evidence_from(saved: Mapping[str, Any], arrays: Arrays) -> SampleSizes | None:
    if "sample_sizes" not in arrays:
        return None
    counts, periods = arrays["sample_sizes"], float(saved["estimate"]["periods"])
    require_length(len(saved["estimate"]["names"]), counts)
    if not (0 < periods < math.inf and 0 < counts.min() <= counts.max() < math.inf):
        raise ValueError("the lengths of its history are impossible")
    return SampleSizes(counts, periods)


def _history_from(saved: JsonObject, arrays: Arrays) -> History:
    names, dates = tuple(map(str, saved["names"])), arrays.get("dates")
    values = arrays["history"].reshape(-1, len(names))
    if dates is not None:
        require_length(len(values), dates)
        dates = dates.astype("datetime64[s]")
        if not (dates[1:] > dates[:-1]).all():
            raise ValueError("its dates are out of order")
    strays = tuple(map(str, saved.get("strays", ())))
    return History(str(saved["source"]), names, dates, values, bool(saved["holds_prices"]), strays)


def _method_from(saved: JsonObject) -> Method:
    split, omit = (checked(kind, saved[kind], None) for kind in ("split", "omit"))
    estimation = Estimation(drop=tuple(map(str, saved["drop"])), split=split, omit=omit)
    for key, entry in saved.items():
        if key != "returns":
            estimation = estimation.with_entry(key, entry, ())
    return Method(estimation, {name: float(value) for name, value in saved["returns"].items()})


def _revisions(own: Revisions) -> JsonObject:
    pairs = [[*pair, value] for pair, value in own.correlations.items()]
    chosen = None if own.chosen is None else sorted(own.chosen)
    return vars(own) | {"removed": sorted(own.removed), "correlations": pairs, "chosen": chosen}


def _revisions_from(saved: JsonObject) -> Revisions:
    own = Revisions(
        {name: (float(mu), float(risk)) for name, (mu, risk) in saved["added"].items()},
        frozenset(saved["removed"]),
        {name: float(risk) for name, risk in saved["volatilities"].items()},
        {pair_of(a, b): float(value) for a, b, value in saved["correlations"]},
        bool(saved["repair"]),
        saved["period"],
        bool(saved["yearly"]),
        bool(saved.get("to_arithmetic")),
        frozenset(map(str, saved["chosen"])) if saved.get("chosen") else None,
    )
    risks = [*own.volatilities.values(), *(risk for _, risk in own.added.values())]
    if own.period not in (None, *PERIODS_A_YEAR) or not all(0 <= r < math.inf for r in risks):
        raise ValueError("its typed figures are impossible")
    return own


def _views_from(saved: Iterable[JsonObject]) -> tuple[StatedView, ...]:
    return tuple(
        StatedView(
            str(one["subject"]),
            one["versus"] and str(one["versus"]),
            float(one["value"]),
            float(one["confidence"]),
        )
        for one in saved
    )


def _forecast_from(saved: JsonObject) -> Forecast:
    return Forecast(
        saved["market"] and str(saved["market"]),
        None if saved["views"] is None else _views_from(saved["views"]),
        float(saved["risk_aversion"]),
        float(saved["tau"]),
        float(saved["risk_free"]),
        bool(saved["update_cov"]),
    )


def _policy(policy: Policy) -> JsonObject:
    def written(bound: float | None) -> float | str | None:
        return bound if bound is None or math.isfinite(bound) else str(bound)

    return {
        **{
            side: {
                "every": written(bound.every),
                "own": {n: written(v) for n, v in bound.own.items()},
            }
            for side, bound in (("lower", policy.lower), ("upper", policy.upper))
        },
        "excluded": sorted(policy.excluded),
        "limits": [vars(limit) for limit in policy.limits],
        **{key: getattr(policy, key) for key in MANDATES},
        "budget": budget_as_json(policy.budget),
        "track_benchmark": policy.track_benchmark,
        "filed": policy.filed and _policy(policy.filed),
        "stated": sorted(policy.stated),
    }


def _policy_from(saved: JsonObject) -> Policy:
    def bound(side: JsonObject) -> WeightBound:
        every = None if side["every"] is None else float(side["every"])
        return WeightBound(every, {name: float(value) for name, value in side["own"].items()})

    return Policy(
        bound(saved["lower"]),
        bound(saved["upper"]),
        frozenset(saved["excluded"]),
        tuple(Limit(**limit) for limit in saved["limits"]),
        budget=as_budget(saved["budget"]),
        track_benchmark=bool(saved["track_benchmark"]),
        filed=saved["filed"] and _policy_from(saved["filed"]),
        stated=frozenset(saved["stated"]),
        **{key: saved.get(key) for key in MANDATES},  # format 4 has none on holdings
    )

"""A study as its stored description and arrays, and back. Σ and a history's values stay apart."""

import math
from collections.abc import Mapping, Sized

import numpy as np
import pandas as pd

from frontier.estimation import corrections
from frontier.estimation.history import History
from frontier.estimation.moments import SampleSizes
from frontier.estimation.settings import Estimation
from frontier.risk.dense import Covariance
from frontier.risk.factors import CheckedRisk, Factors
from frontier.schema.estimation import ESTIMATION, PERIODS_A_YEAR
from frontier.study.data import AssetFigures, AssetOrder, Columns, Data
from frontier.study.derivation import DerivedInputs
from frontier.study.method import Method
from frontier.study.stored_form import (
    StoredColumns,
    StoredData,
    StoredEstimate,
    StoredHistory,
    StoredMethod,
    StoredRisk,
    StoredStudy,
)
from frontier.study.study import Study

Arrays = Mapping[str, np.ndarray]
# The fields that `Data` and `StoredData` have alike.
PLAIN_DATA = (
    *("stated", "is_example", "has_names", "layouts"),
    *("renamed", "is_titled", "market", "views"),
)


def stored_covariance(study: Study) -> CheckedRisk:
    """The Σ that is stored: the one that was loaded, or else the estimate, before any revision."""
    return study.data.figures.covariance or study.derivation.inputs.covariance


def encoded(study: Study) -> tuple[StoredStudy, dict[str, np.ndarray]]:
    """A study's description, and its arrays but for the large ones."""
    data, figures, covariance = study.data, study.data.figures, stored_covariance(study)
    order = _column_order(data)
    loaded, loaded_numbers = _encoded_columns(data.loaded, order)
    typed, typed_numbers = _encoded_columns(data.typed, order)
    arrays: dict[str, np.ndarray | None] = {"mu": figures.mu, "resolution": covariance.rounding}
    arrays |= {"loaded": loaded_numbers, "typed": typed_numbers}
    factors = history = estimate = None
    if isinstance(covariance, Factors):
        factors, arrays["specific"] = covariance.names, covariance.specific
    if given := figures.history:
        inputs, sizes = study.derivation.inputs, study.derivation.sample_sizes
        history = StoredHistory(given.source, given.names, given.holds_prices, given.strays)
        estimate = StoredEstimate(inputs.names, inputs.notes, sizes.periods if sizes else None)
        arrays |= {"estimate": inputs.mu, "dates": given.dates}
        arrays["sample_sizes"] = sizes.counts if sizes else None
    description = StoredStudy(
        title=study.title,
        data=StoredData(
            names=figures.names,
            former=tuple(order.names[len(figures.names) :]),
            loaded=loaded,
            typed=typed,
            is_compound=figures.is_compound,
            has_covariance=figures.covariance is not None,
            history=history,
            **{name: getattr(data, name) for name in PLAIN_DATA},
        ),
        method=StoredMethod(**vars(study.method.estimation), returns=study.method.returns),
        revisions=study.method.revisions,
        forecast=study.method.forecast,
        policy=study.policy,
        repair=covariance.repair,
        mending=covariance.mending,
        caution=covariance.caution,
        factors=factors,
        estimate=estimate,
    )
    return description, {name: values for name, values in arrays.items() if values is not None}


def covariance_from(stored: StoredRisk, arrays: Arrays) -> CheckedRisk:
    """The stored Σ, as a matrix or a factor model. It is not checked again."""
    matrix = arrays["cov"].reshape(math.isqrt(arrays["cov"].size), -1)
    rounding = arrays.get("resolution")
    covariance = Covariance(matrix, rounding, stored.repair, stored.mending, stored.caution)
    if stored.factors is None:
        return covariance
    require_length(len(stored.factors), covariance.diagonal())
    exposures = arrays["exposures"].reshape(len(arrays["specific"]), len(stored.factors))
    return Factors(stored.factors, exposures, covariance, arrays["specific"])


def decoded(stored: StoredStudy, arrays: Arrays, covariance: CheckedRisk) -> Study:
    """The study that was stored, with this `covariance`. A history is not estimated again."""
    names, has_covariance = stored.data.names, stored.data.has_covariance
    require_length(len(names), arrays.get("mu", names))
    history = _history_from(stored.data.history, arrays) if stored.data.history else None
    order = pd.Index([*names, *stored.data.former])
    loaded_covariance = covariance if has_covariance else None
    data = Data(
        AssetFigures(names, arrays.get("mu"), loaded_covariance, history, stored.data.is_compound),
        _columns_from(stored.data.loaded, arrays["loaded"], order),
        _columns_from(stored.data.typed, arrays["typed"], order),
        **{name: getattr(stored.data, name) for name in PLAIN_DATA},
    )
    inputs = None
    if history:
        if (estimate := stored.estimate) is None:
            raise ValueError("its history has no estimate")
        require_length(len(estimate.names), arrays["estimate"])
        if has_covariance:
            covariance = covariance.among(np.array(list(map(order.get_loc, estimate.names))))
        sizes = _sample_sizes_from(estimate, arrays)
        inputs = DerivedInputs(
            estimate.names, arrays["estimate"], covariance, estimate.notes, sizes
        )
    return Study.of(stored.title, data, _method_from(stored), stored.policy, inputs)


def require_length(count: int, *columns: Sized) -> None:
    """Refuse stored arrays that do not each have `count` entries."""
    if any(np.shape(column) != (count,) for column in columns):  # type: ignore[call-overload]
        raise ValueError("its arrays differ in length")


def _column_order(data: Data) -> AssetOrder:
    """The order of stored columns: the assets, and then the former ones that columns still name."""
    columns = (*data.loaded.values(), *data.typed.values())
    named = {name for cells in columns for name in cells.index.tolist()}
    return AssetOrder([*data.figures.names, *sorted(named.difference(data.figures.names))])


def _encoded_columns(columns: Columns, order: AssetOrder) -> tuple[StoredColumns, np.ndarray]:
    """Columns as JSON, which has the groups' labels, and as one array with a row for each other."""
    labels: StoredColumns = dict.fromkeys(columns)
    rows = []
    for field, cells in columns.items():
        if field.startswith("group:"):
            labels[field] = order.spread(cells, None).tolist()
        else:
            rows.append(order.spread(cells, math.nan))
    return labels, np.array(rows).reshape(-1, len(order.names))


def _columns_from(labels: StoredColumns, numbers: np.ndarray, order: "pd.Index[str]") -> Columns:
    rows = dict(zip([f for f in labels if labels[f] is None], numbers, strict=True))
    columns = {
        field: pd.Series(rows[field], order) if groups is None else pd.Series(groups, order, "str")
        for field, groups in labels.items()
    }
    return {field: cells.dropna() if cells.hasnans else cells for field, cells in columns.items()}


def _sample_sizes_from(estimate: StoredEstimate, arrays: Arrays) -> SampleSizes | None:
    if "sample_sizes" not in arrays:
        return None
    counts, periods = arrays["sample_sizes"], estimate.periods or 0.0
    require_length(len(estimate.names), counts)
    if not (0 < periods < math.inf and 0 < counts.min() <= counts.max() < math.inf):
        raise ValueError("the lengths of its history are impossible")
    return SampleSizes(counts, periods)


def _history_from(stored: StoredHistory, arrays: Arrays) -> History:
    dates, values = arrays.get("dates"), arrays["history"].reshape(-1, len(stored.names))
    if dates is not None:
        require_length(len(values), dates)
        dates = dates.astype("datetime64[s]")
        if not (dates[1:] > dates[:-1]).all():
            raise ValueError("its dates are out of order")
    return History(stored.source, stored.names, dates, values, stored.holds_prices, stored.strays)


def _method_from(stored: StoredStudy) -> Method:
    """The stored method. Its settings are checked as if entered, since a file may be altered."""
    settings, revisions = stored.method, stored.revisions
    split, omit = (corrections.checked(k, getattr(settings, k), None) for k in ("split", "omit"))
    estimation = Estimation(drop=settings.drop, split=split, omit=omit)
    for key in ESTIMATION:
        estimation = estimation.with_entry(key, getattr(settings, key), ())
    risks = [*revisions.volatilities.values(), *(risk for _, risk in revisions.added.values())]
    if revisions.period not in (None, *PERIODS_A_YEAR) or not all(0 <= r < math.inf for r in risks):
        raise ValueError("its typed figures are impossible")
    return Method(estimation, settings.returns, revisions, stored.forecast)

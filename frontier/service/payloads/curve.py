"""What the browser needs to draw a frontier and to read any point off it. Σ stays here."""

import math
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from frontier.analysis.repeated_solves import too_many_searches
from frontier.arrays import Floats
from frontier.core.curve import Frontier
from frontier.core.holdings import holdings_in_words
from frontier.core.pieces import PiecedFrontier
from frontier.core.portfolio import Portfolio
from frontier.engine.hyperbolas import Hyperbolas
from frontier.errors import InputError
from frontier.reading.words import COMPOUND_HEADING, order_field
from frontier.risk.factors import Factors
from frontier.schema.estimation import PERIODS_A_YEAR
from frontier.schema.page_state import SHARED_SETTINGS, PageState
from frontier.schema.stored import dumped
from frontier.service.payloads.abridged import abridged, is_too_long
from frontier.service.payloads.limit_list import limits_payload
from frontier.service.payloads.packing import packed
from frontier.service.storage.solved_study import SHAPE_ARRAYS, SolvedStudy, changed_weights
from frontier.study.asset_list_edits import set_aside
from frontier.study.forecast import PRESENT
from frontier.study.forecast_edits import market_columns
from frontier.study.remarks import method_choices
from frontier.study.study import Study
from frontier.writing.export import certificate_json, records
from frontier.writing.tables import lasting_cautions, unproven, views
from frontier.writing.words import per_period, proof_status


def curve_payload(solved: SolvedStudy, may_abridge: bool = False) -> dict[str, Any]:
    """A frontier as the page takes it. With `may_abridge`, a long one's weights are cut down."""
    study, curve = solved.study, solved.curve
    model, tracking = curve.problem.model, curve.problem.benchmark is not None
    current = _portfolio(curve, study.current)
    is_abridged = may_abridge and is_too_long(curve)
    return {
        "title": study.title,
        "isNamed": study.data.is_titled,
        "names": study.names,
        "setAside": set_aside(study),
        "renamed": study.data.renamed,
        "isAveraged": curve.is_averaged,
        "forecast": _forecast(study),
        "isExample": study.data.is_example,
        "period": _period(study),
        "excluded": np.flatnonzero(~study.included).tolist(),
        "assetReturns": packed(study.mu),
        "assetRisks": packed(model.asset_risks()),
        "groups": list(study.groups.items()),
        "shape": _shape(curve.shape),
        "totalShape": _shape(curve.total_shape) if tracking else None,
        "specificShape": _specific_shape(curve),
        "hindsight": _historical_means(study, curve),
        "openingRisk": current["risk"] if current else _risk_of_equal_weights(study, curve),
        "noiseRisk": math.sqrt(curve.noise_floor(curve.shape.bottom)),
        "openTop": curve.unbounded,
        "farPlace": curve.far_place,
        "changes": None if is_abridged else _changes(curve),
        "abridged": abridged(study, curve) if is_abridged else None,
        "benchmark": _portfolio(curve, curve.problem.benchmark),
        "current": current,
        "currentValue": study.current_value,
        "limits": limits_payload(study, curve.problem),
        "cautions": lasting_cautions(study, curve),
        "search": _search(curve),
        "certificate": certificate_json(curve),
        "seconds": solved.seconds,
        "notes": [asdict(note) for note in solved.all_notes],
        "compoundHeading": COMPOUND_HEADING,
        "sharedSettings": SHARED_SETTINGS,
        "method": [choice.as_json() for choice in method_choices(study)],
    }


def marks(curve: Frontier, view: PageState) -> dict[str, Any]:
    """The places that depend on the user's risk-free rate and choice of dots."""
    best, why_none = None, None
    try:
        tracking = curve.problem.benchmark is not None
        best = curve.max_information_ratio() if tracking else curve.max_sharpe(view.risk_free)
    except InputError as error:
        why_none = str(error)
    dots = dots_of(curve, view)
    return {
        "best": best and best.place,
        "whyNoBest": why_none,
        "dots": [dot.place for dot in dots],
    }


def dots_of(curve: Frontier, state: PageState) -> list[Portfolio]:
    """The evenly spaced portfolios that the page state asks for."""
    return curve.dots(**dumped(state.dots)) if state.dots else []


def _changes(curve: Frontier) -> dict[str, str]:
    """The weights at each corner, as their changes from the corner before."""
    parts = map(packed, changed_weights(curve.path))
    return dict(zip(("counts", "assets", "weights"), parts, strict=True))


def _specific_shape(curve: Frontier) -> dict[str, str] | None:
    """The frontier's segments with a factor model's specific variance alone. None for a matrix."""
    model = curve.problem.model
    if not isinstance(risk := model.cov, Factors):
        return None
    alone = replace(model, cov=risk.specific_alone())
    return _shape(Hyperbolas.along(curve.path, alone, model.origin))


def _historical_means(study: Study, curve: Frontier) -> dict[str, Any] | None:
    """If returns are past means: the words for that, and the plotted return's standard error.

    The error is the risk times `ratio` if all assets share that, and else the risk of `shape`.
    `isAsEarned` says that no view, typed figure or shrinking has moved the means.
    """
    if (means := study.historical_means) is None:
        return None
    ratios, path, model = means.error_ratios, curve.path, curve.problem.model
    about = {
        "words": means.in_words,
        "isAsEarned": bool(means.is_past_mean.all()) and not means.changes,
    }
    if (ratios == ratios[0]).all():
        return about | {"ratio": float(ratios[0])}
    scaled = replace(path, bottom=path.bottom * ratios, track=path.track * ratios[path.moving])
    shape = Hyperbolas.along(scaled, model, model.origin * ratios)
    return about | {"shape": _shape(shape)}


def _risk_of_equal_weights(study: Study, curve: Frontier) -> float:
    model = curve.problem.model
    return model.risk(study.included / study.included.sum() - model.origin)


def _search(curve: Frontier) -> dict[str, Any] | None:
    """How any search for holdings stands, and the frontier without the limit on holdings."""
    if not isinstance(curve, PiecedFrontier):
        return None
    return {
        "limits": holdings_in_words(curve.problem),
        "standing": proof_status(curve),
        "caution": unproven(curve),
        "tooMany": too_many_searches(curve.problem),
        "breaks": curve.breaks.tolist(),
        "unlimited": _shape(curve.unlimited),
        "isUnlimitedOpen": curve.is_unlimited_open,
    }


def _forecast(study: Study) -> dict[str, Any]:
    """The settings of Black–Litterman and the views, in the form that their edits take."""
    forecast, scale = study.method.forecast, study.revised.scale
    return vars(forecast) | {
        "market": PRESENT if study.market is None else study.wanted_market,
        "markets": [
            (field, title)
            for field, title in market_columns(study).items()
            if not order_field(title)
        ],
        "risk_free": forecast.risk_free * scale,
        "views": records(views(study)) if study.views else [],
    }


def _period(study: Study) -> dict[str, Any]:
    """What the page says of the period that the figures are for."""
    revised = study.revised
    return {
        "words": per_period(study),
        "scale": revised.scale,
        "inYear": PERIODS_A_YEAR.get(revised.period or ""),
        "ofData": revised.data_period,
        "isEstimated": revised.data_period not in (None, study.method.revisions.period),
    }


def _shape(shape: Hyperbolas) -> dict[str, str]:
    return {name: packed(getattr(shape, name)) for name in SHAPE_ARRAYS}


def _portfolio(curve: Frontier, weights: Floats | None) -> dict[str, Any] | None:
    """Some weights with their return and risk, for a mark on the plot."""
    if weights is None:
        return None
    model = curve.problem.model
    risk = model.risk(weights - model.origin)
    return {"weights": packed(weights), "return": float(weights @ model.mu), "risk": risk}

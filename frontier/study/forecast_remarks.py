"""The notes about a study's implied returns and views."""

from dataclasses import asdict

import numpy as np

from frontier.errors import counted, percent, quoted
from frontier.estimation.views import in_percent_doubt, looks_like_percent, not_in_market
from frontier.notes import Note, Remedy, warning
from frontier.study.data import field_in_words
from frontier.study.forecast import PRESENT
from frontier.study.study import Study


def forecast_notes(study: Study) -> list[Note]:
    """Say where the expected returns start from and what moves them, and warn of doubtful input."""
    forecast, scale, notes = study.method.forecast, study.revised.scale, []
    if study.market is not None and study.wanted_market:
        text = (
            f"Expected returns start from those implied by {field_in_words(study.wanted_market)}, "
            f"at a risk aversion of {forecast.risk_aversion:g} and a risk-free rate of "
            f"{percent(forecast.risk_free * scale, 4)}."
        )
        notes.append(Note(text))
        if study.method.returns.keys() & study.revised.place_of or study.revised.added:
            use = Remedy("Start from them", [{"forecast": {"market": PRESENT}}])
            notes.append(warning("The returns that were entered by hand are not in use.", use))
        if len(absent := np.flatnonzero(study.market == 0)):
            notes.append(warning(not_in_market([study.names[asset] for asset in absent])))
        market = study.market / study.market.sum()
        rate, cov = forecast.risk_free * scale, study.revised.covariance
        if looks_like_percent(rate, market, study.present_mu, cov):
            hundredth = Remedy(f"Use {rate:g}%", [{"forecast": {"risk_free": rate / 100}}])
            notes.append(warning(in_percent_doubt("The risk-free rate", rate), hundredth))
    notes += _views_in_percent(study)
    if count := sum(weights is not None for weights in study.view_weights):
        notes.append(Note(f"Expected returns are moved by {counted(count, 'view')}."))
    if study.has_forecast and forecast.update_cov:
        text = f"Risks include the doubt about the expected returns (τ = {forecast.tau:g})."
        notes.append(Note(text))
    return notes


def _views_in_percent(study: Study) -> list[Note]:
    """Warn of views so large that a percentage may have been taken for a fraction."""
    scale, cov = study.revised.scale, study.revised.covariance
    doubted = [
        view
        for view, weights in zip(study.views, study.view_weights, strict=True)
        if weights is not None and looks_like_percent(view.value * scale, weights, study.start, cov)
    ]
    if not doubted:
        return []
    views = [
        asdict(view) | {"value": view.value * scale / (100 if view in doubted else 1)}
        for view in study.views
    ]
    text = (
        f"{quoted(view.in_words(scale) for view in doubted)}: far beyond what these assets earn. "
        "A percentage may have been taken for a fraction."
    )
    return [warning(text, Remedy("Divide by 100", [{"views": views}]))]

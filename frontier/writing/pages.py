"""HTML for the printed report, and for the comparison in the page and in the offline page."""

import datetime
from functools import cache
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from frontier.writing import charts, comparison, limit_panels, panels, trust, words
from frontier.writing.comparison import ComparedPortfolio
from frontier.writing.tables import Report

PRINTED_COLUMNS = 7
MOST_PRINTED = 24  # assets in a table
MOST_CORRELATED = 20
MOST_LISTED = 200  # on a screen


def comparison_html(compared: list[ComparedPortfolio]) -> str:
    """Render the tables of the Compare step."""
    remarks = comparison.remarks(compared, with_breaches=False)  # the list of proposals has those
    return _rendered("compare.html", compared, MOST_LISTED, most_costs=6, remarks=remarks)


def offline_html(report: Report) -> str:
    """Render the offline page's comparison."""
    compared = comparison.columns(report)
    allocation = panels.allocation(compared, MOST_LISTED)
    return _rendered("offline.html", compared, allocation=allocation, most_costs=6)


def report_html(report: Report, styles: str, with_equal: bool) -> str:
    """Render the report as a whole page, with the CSS `styles` inline.

    `with_equal` adds equal weights and equal risk contributions to the comparison.
    """
    compared, today = comparison.columns(report, with_equal), datetime.date.today()
    return _rendered(
        "report.html",
        compared,
        per_table=PRINTED_COLUMNS,
        most_costs=3,
        styles=Markup(styles),
        date=f"{today.day} {today:%B %Y}",
        headlines=panels.headlines(compared),
        remarks=comparison.remarks(compared, with_breaches=False),  # the headlines have those
        chart=charts.frontier_chart(report, compared),
        allocation=panels.allocation(compared, MOST_PRINTED),
        **_assumptions(report, compared),
    )


def _assumptions(report: Report, compared: list[ComparedPortfolio]) -> dict[str, Any]:
    """Give the template's variables for the table of assumptions.

    If the assets are many, it lists those that the proposals hold most of.
    """
    study = report.study
    sizes = sum(np.abs(one.vector) for one in compared if one.is_in_study and one.pin)
    order = np.argsort(-(sizes + np.zeros(len(study.names))), kind="stable")
    assets = np.sort(order[:MOST_PRINTED])
    typed = study.revised.entries.keys()
    return {
        "assets": assets.tolist(),
        "errors": study.standard_errors,
        "correlations": study.revised.correlations(assets, assets).tolist()
        if len(study.names) <= MOST_CORRELATED
        else None,
        "typed_pairs": {*typed, *(pair[::-1] for pair in typed)},
    }


def _rendered(
    template: str, compared: list[ComparedPortfolio], most_factors: int = MOST_PRINTED, **parts: Any
) -> str:
    """Render a template with the variables that all share, and with `parts` over those."""
    report = compared[0].report
    common = {
        "report": report,
        "study": report.study,
        "compared": compared,
        "per_table": len(compared),
        "figures": panels.figures(compared),
        "remarks": comparison.remarks(compared),
        "outcomes": panels.outcomes(compared),
        "fans": charts.fans(compared),
        "trust": trust.trust_of(compared),
        "exposures": panels.exposures(compared, most_factors),
        "limits": limit_panels.limit_rows(compared),
    }
    return _templates().get_template(template).render(common | parts)


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("frontier.writing"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"words": words, "costs": limit_panels.costs}
    return environment

"""The report, the comparison's HTML and their charts, read back with parsers."""

from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest

from frontier.study.examples import simulated_history
from frontier.writing import charts, comparison, pages
from frontier.writing.backtest import backtest_json, backtest_study
from frontier.writing.resampling import resample_study, uncertainty_json


class Page(HTMLParser):
    """A page's tags and texts, its inputs' values, and its named tables as rows of cells."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.tables = set(), set(), {}
        self._rows, self._in_cell = [], False
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        if tag == "table":
            self._rows = self.tables.setdefault(dict(attrs).get("data-table"), [])
        elif tag == "tr":
            self._rows.append([])
        elif tag in ("th", "td"):
            self._rows[-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag):
        self._in_cell &= tag not in ("th", "td")

    def handle_data(self, data):
        self.texts.add(data.strip())
        if self._in_cell:
            self._rows[-1][-1] = " ".join(f"{self._rows[-1][-1]} {data}".split())

    def table(self, name):
        return {label: cells for label, *cells in self.tables[name]}


RENDERED = {
    "report": lambda report: pages.report_html(report, "", with_equal=True),
    "offline": pages.offline_html,
    "compare": lambda report: pages.comparison_html(comparison.columns(report)),
}


@pytest.mark.parametrize("kind", RENDERED)
def test_each_page_has_the_figures_under_names_that_stay_text(report, figures_of, kind):
    page = Page(RENDERED[kind](report))
    figures = page.table("Figures")
    mean, risk = figures_of(np.array([0.7, 0.2, 0.1, 0]))
    assert figures["Portfolio"][:3] == ["Current", "@Low", '"><u>Top']
    assert figures["Expected return, a year"][2] == f"{mean:.2%}"
    assert figures["Risk, a year"][2] == f"{risk:.2%}"
    assert not page.tags & {"i", "u", "b", "br", "script"}


def test_the_report_has_its_title_notes_and_assumptions(report):
    page = Page(RENDERED["report"](report))
    assert page.texts >= {"</title><b>Fund", "+1 <br> note"}
    assumptions = page.table("Assumptions")
    assert assumptions["2 <i>Bonds</i> & co"] == ["3.00%", "5.00%", "0.10", "", ""]
    assert assumptions["4 Never held"] == ["−5.00%", "40.00%", "0.80", "0.40", "0.50"]


def test_portfolios_too_many_for_a_printed_page_follow_in_a_second_table(report):
    pins = [replace(report.pins[0], name=f"P{number}") for number in range(6)]
    rows = Page(RENDERED["report"](replace(report, pins=pins))).tables["Figures"]
    assert [row[1:] for row in rows if row[0] == "Portfolio"] == [
        ["Current", "P0", "P1", "P2", "P3", "P4", "P5"],
        ["Equal weights", "Equal risk"],
    ]


def test_a_report_on_a_history_has_its_errors_and_its_analyses(report_on):
    report = report_on(study := simulated_history())
    test, draws = (
        backtest_study(study, {"every": 120}, None),
        resample_study(study, {"draws": 4}, None),
    )
    analyses = {"backtest": backtest_json(study, test), "resample": uncertainty_json(study, draws)}
    page = Page(RENDERED["report"](replace(report, analyses=analyses)))
    errors = [row[2] for row in page.tables["Assumptions"][1:]]
    assert errors == [f"{12 * error:.2%}" for error in report.curve.problem.history.sem()]
    risks = [f"{test.returns(position).std() * 12**0.5:.1%}" for position in (0, 1)]
    assert page.table("Walk-forward")["Risk, a year"][:2] == risks
    name, weight, _, held = page.tables["Ranges"][-1]  # the top holds one asset
    assert (weight, held) == ("100.0%", f"{(draws.weights(1)[name] > 1e-9).mean():.0%}")


def of_class(svg, name):
    return [element for element in svg if element.get("class", "").split()[:1] == [name]]


def points_of(line):
    return np.array([point.split(",") for point in line.get("points").split()], float)


def read_off(svg, pixels):
    """Turn pixels into data as a reader would, by the grid's lines and their labels."""
    elements, axes = list(svg), {"x": [], "y": []}
    for rule in of_class(svg, "rule"):
        axis = "x" if rule.get("x1") == rule.get("x2") else "y"
        label = elements[elements.index(rule) + 1].text.replace("−", "-")
        value = float(label.removesuffix("%")) / (100 if "%" in label else 1)
        axes[axis].append((float(rule.get(f"{axis}1")), value))
    fits = [np.polyfit(*np.transpose(ticks), 1) for ticks in axes.values()]
    return [np.polyval(fit, values) for fit, values in zip(fits, np.transpose(pixels), strict=True)]


@pytest.fixture(scope="module")
def chart(report):
    return ElementTree.fromstring(charts.frontier_chart(report, comparison.columns(report)))


def test_the_drawn_curve_is_the_frontier_from_end_to_end(report, chart):
    risks, returns = read_off(chart, points_of(*of_class(chart, "frontier")))
    ends = [pin.portfolio.expected_return for pin in report.pins]
    np.testing.assert_allclose(returns[[-1, 0]], ends, atol=1e-4)
    exact = [report.curve.at_return(target).risk for target in np.clip(returns, *ends)]
    np.testing.assert_allclose(risks, exact, atol=5e-4)


def test_assets_and_proposals_are_drawn_at_their_figures(report, chart, figures_of):
    pinned = np.array([pin.portfolio.vector for pin in reversed(report.pins)])
    for name, weights in ("asset", np.eye(4)), ("proposal", pinned):
        centres = [[float(dot.get(key)) for key in ("cx", "cy")] for dot in of_class(chart, name)]
        found, expected = np.array(read_off(chart, centres)), np.array(figures_of(weights)[::-1])
        np.testing.assert_allclose(np.sort(found), np.sort(expected), atol=2e-4)


def test_labels_are_text(chart):
    labels = of_class(chart, "label")
    assert {label.text for label in labels} >= {"<i>Bonds</i> & co", '"><u>Top', "=SUM(A1)"}
    assert not any(len(label) for label in labels)


def test_a_fan_follows_the_median_from_100_to_the_horizon(report, figures_of):
    name, picture = charts.fans(comparison.columns(report))[2]
    svg = ElementTree.fromstring(picture)
    years, wealth = read_off(svg, points_of(*of_class(svg, "frontier")))
    mean, risk = figures_of(np.array([0.7, 0.2, 0.1, 0]))
    median = (1 + mean) ** 2 / np.hypot(1 + mean, risk)
    assert svg.get("aria-label") == f"Wealth by year: {name}" == 'Wealth by year: "><u>Top'
    np.testing.assert_allclose(years[[0, -1]], [0, 10], atol=0.02)
    np.testing.assert_allclose(wealth, 100 * median**years, rtol=0.01)

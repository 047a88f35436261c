"""Every public name explains itself in NumPy's style, and its examples run."""

import doctest
import inspect
import re

import pytest

import frontier
from frontier.analysis.resampling import Draws
from frontier.analysis.walk_forward import Backtest
from frontier.engine.certificate import Certificate
from frontier.schema.limits import OVERRIDES
from frontier.schema.reading import OPTIONS

pytestmark = pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")

METHODS = {
    frontier.Problem: "replace",
    frontier.Frontier: """at_return at_risk at_lambda min_variance max_return max_sharpe
        max_information_ratio dots plot""",
    frontier.Portfolio: "orders",
    Draws: "weights",
    Backtest: "returns weights turnover failures",
}
# Users get these from a call, and do not construct them.
RESULTS = [frontier.Frontier, frontier.Portfolio, Certificate, Draws, Backtest]
PUBLIC = {
    **{name: getattr(frontier, name) for name in frontier.__all__ if name != "__version__"},
    **{result.__name__: result for result in RESULTS},
    **{
        f"{owner.__name__}.{name}": getattr(owner, name)
        for owner, names in METHODS.items()
        for name in names.split()
    },
}


def documented(docstring, title):
    """The names that a section describes. Each starts a line; several may share one."""
    text = re.split(r"\n[A-Z][\w ]+\n---+\n", docstring.partition(f"{title}\n---")[2])[0]
    lines = re.findall(r"(?m)^([*\w, ]+?)(?: :.*)?$", text)
    return {name.strip("* ") for line in lines if line[0] != " " for name in line.split(",")}


@pytest.mark.parametrize("name", ["frontier", *PUBLIC])
def test_it_has_an_example_that_runs(name):
    docstring = inspect.getdoc(PUBLIC.get(name, frontier))
    example = doctest.DocTestParser().get_doctest(docstring, {}, name, None, 0)
    assert "Examples\n--------" in docstring
    assert any(step.want for step in example.examples)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed == 0


@pytest.mark.parametrize(
    "name",
    [
        name
        for name, public in PUBLIC.items()
        if public not in RESULTS and not name.endswith(("Error", "Warning"))
    ],
)
def test_its_help_is_readable_and_describes_each_parameter(name):
    signature = inspect.signature(PUBLIC[name])
    assert len(str(signature)) < 700
    described = documented(inspect.getdoc(PUBLIC[name]), "Parameters")
    assert described == set(signature.parameters) - {"self"}


def test_the_help_of_load_lists_every_option():
    assert documented(frontier.load.__doc__, "Other Parameters") >= {*OPTIONS, *OVERRIDES}


def test_a_notebook_shows_a_problem():
    html = frontier.Problem({"<b>": 0.04, "Stocks": 0.1}, [[0.01, 0], [0, 0.04]])._repr_html_()
    assert ("&lt;b&gt;" in html, "<b>" in html.partition("<table")[2]) == (True, False)

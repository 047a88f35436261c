"""The examples in the docs work, and the docs name every option and setting."""

import json
import re

import pytest
from servers import ROOT

import frontier
from frontier.schema.edits import EDITS
from frontier.schema.reading import OPTIONS

pytestmark = pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, languages):
    return re.findall(rf"```(?:{languages})\n(.*?)```", page(name), re.DOTALL)


LAYOUTS = blocks("docs/input.md", "csv|json")


@pytest.mark.parametrize("text", LAYOUTS)
def test_each_layout_solves(text, write):
    is_limits = text.startswith("Constraint")
    files = [write("example", text), *([write("assets", LAYOUTS[0])] if is_limits else [])]
    problem = frontier.load(*files)
    assert 0.01 < problem.mu[0] < 0.2
    assert len(problem.constraints) == 3 * is_limits
    assert frontier.solve(problem).certificate.passed


def test_the_library_example():
    scope = {}
    exec(blocks("docs/library.md", "python")[0], scope)
    assert scope["point"].risk == pytest.approx(0.05639, abs=5e-5)


def test_everything_public_is_listed():
    source = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("frontier/**/*.py"))
    assert all(
        f"`{name}`" in page("docs/deployment.md")
        for name in re.findall(r'"(FRONTIER_\w+)"', source)
    )
    assert all(f"`{name}`" in page("docs/input.md") for name in OPTIONS)
    assert all(name in page("docs/library.md") for name in frontier.__all__)
    assert {
        key for change in json.loads(blocks("docs/api.md", "json")[0]) for key in change
    } == set(EDITS)

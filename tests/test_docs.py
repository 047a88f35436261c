"""The examples in the docs work, and their reference tables are those of the declarations."""

import re
import shutil
import subprocess
import sys

import pytest
from samples import as_csv, paper
from servers import ROOT

import frontier
from scripts import reference_tables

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
    source = "".join(page(path) for path in ROOT.glob("frontier/**/*.py"))
    variables = re.findall(r"FRONTIER_[A-Z_]*[A-Z]", source)
    assert all(f"`{name}`" in page("docs/deployment.md") for name in variables)
    assert all(name in page("docs/library.md") for name in frontier.__all__)


def test_each_reference_table_is_in_the_docs_as_the_declarations_give_it():
    texts, pages = reference_tables.tables(), [page(path) for path in ROOT.glob("docs/*.md")]
    marked = [block[1] for text in pages for block in reference_tables.BLOCK.findall(text)]
    assert sorted(marked) == sorted(texts)
    for text in pages:
        assert text == reference_tables.with_tables(text, texts), "run `make docs`"


def test_links_between_the_pages_lead_somewhere():
    def anchors(path):
        headings = re.findall(r"(?m)^#+ (.*)", page(path))
        return {"", *(re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings)}

    for path in ROOT / "README.md", *ROOT.glob("docs/*.md"):
        for target, anchor in re.findall(r"\]\(([\w/]*\.md)?(?:#([\w-]+))?\)", page(path)):
            assert anchor in anchors(path.parent / (target or path.name)), (path.name, anchor)


USES_A_NEW_LIMIT = """
import io, sys
from pathlib import Path
import frontier
from frontier.cli import main
from frontier.service.services import Services
from frontier.service.settings import Settings
from layouts.application import create_app

def tilt(weights):
    return round(sum(abs(weight - 1 / 3) for weight in weights) / 2, 9)

top = frontier.solve(frontier.load("p.csv", max_tilt=0.1)).max_return()
assert tilt(top.weights) == 0.1 and "Tilt" in list(top.binding["name"])
assert frontier.load("p.csv", io.StringIO("Constraint,Max\\nTilt,20%")).max_tilt == 0.2
assert main(["solve", "p.csv", "--max-tilt", "10%"]) == 0

def client():
    return create_app(Services(Settings(Path("data")))).test_client()

first = client()
name = first.post("/api/frontiers", data={"files": open("p.csv", "rb")}).json["id"]
name = first.post(f"/api/frontiers/{name}/edits", json={"changes": [{"max_tilt": 0.15}]}).json["id"]
link, later = first.post(f"/api/frontiers/{name}/links").json["id"], client()
result = later.get(f"/api/frontiers/{link}/export.json").json
assert tilt(result["corners"][0]["weights"].values()) == 0.15
assert result["limits"][0] == {"Constraint": "Tilt", "Applies to": "", "Min": None, "Max": 0.15}
assert later.post(f"/page/frontiers/{link}/curve").json["curve"]["limits"]["max_tilt"] == 0.15
assert "Tilt" in later.get(f"/api/frontiers/{link}/report").text
assert "Max tilt from equal weights %" in later.get("/_dash-layout").text
assert "max_tilt" in later.get("/api/openapi.json").text
"""


@pytest.mark.slow
def test_a_limit_is_added_in_the_two_places_that_the_docs_show(tmp_path):
    for folder in "frontier", "layouts", "assets":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    diffs = blocks("docs/development.md", "diff")
    for diff in diffs:
        header, *hunks = re.split(r"(?m)^@@.*\n", diff)
        path = tmp_path / header.split()[1]
        for lines in map(str.splitlines, hunks):
            before = "".join(f"\n{line[1:]}" for line in lines if line[0] == " ") + "\n"
            after = "".join(f"\n{line[1:]}" for line in lines) + "\n"
            path.write_text(page(path).replace(before, after), "utf-8")
    (tmp_path / "p.csv").write_text(as_csv(paper()))
    command = [sys.executable, "-c", USES_A_NEW_LIMIT]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (len(diffs), run.returncode) == (2, 0), run.stderr

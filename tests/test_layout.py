"""The rules of docs/development.md on who may import and read what."""

import ast
import graphlib
import re
import subprocess
import sys
from collections import Counter

import pytest
from servers import ROOT

# Lowest first. A folder imports only from itself and from those before it.
ORDER = [
    *("frontier.version", "frontier.errors", "frontier.text", "frontier.arrays", "frontier.notes"),
    *("frontier.schema", "frontier.blas", "frontier.compiled"),
    *("frontier.risk", "frontier.engine", "frontier.search", "frontier.core"),
    *("frontier.estimation", "frontier.study", "frontier.analysis"),
    *("frontier.reading.vocabulary", "frontier.reading.words"),
    *("frontier.reading.context", "frontier.reading.formats", "frontier.reading.tables"),
    *("frontier.reading.meaning", "frontier.reading", "frontier.writing"),
    *("frontier.service.refusals", "frontier.service.settings"),
    *("frontier.service.storage", "frontier.service.payloads", "frontier.service.jobs"),
    *("frontier.service.services", "frontier.service.http", "frontier.service"),
    *(
        "frontier.cli",
        "frontier.launch",
        "frontier.__init__",
        "frontier.__main__",
        "layouts",
        "app",
    ),
]
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for pattern in ("frontier/**/*.py", "layouts/**/*.py", "app.py")
    for path in ROOT.glob(pattern)
}
# The one import from above: `explore` serves the page, and loads it only when it is called.
UPWARD = {"frontier.launch": ["layouts.background.publish"]}
OF_LIBRARIES = {"_replace", "_traverse"}


def level(module):
    return next(rank for rank, name in enumerate(ORDER) if f"{module}.".startswith(f"{name}."))


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("module", sorted(SOURCES))
def test_a_module_imports_only_from_below_and_nothing_underscored(module):
    ours = [name for name in imports(SOURCES[module]) if name.startswith(("frontier", "layouts"))]
    found = [name for name in ours if level(name) > level(module) or "._" in name]
    assert found == UPWARD.get(module, [])


def test_importing_the_library_loads_nothing_of_the_page():
    code = "import sys, frontier; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert "frontier.core.plot" in loaded
    assert {"plotly", "dash", "flask", "waitress", "layouts"}.isdisjoint(loaded)


def test_no_modules_import_each_other():
    graph = {
        module: {part for name in imports(tree) for part in (name, name.rpartition(".")[0])}
        for module, tree in SOURCES.items()
    }
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= set(SOURCES)


def test_no_two_types_share_a_name():
    names = Counter(
        node.name if isinstance(node, ast.ClassDef) else ast.unparse(node.targets[0])
        for tree in SOURCES.values()
        for node in tree.body
        if isinstance(node, ast.ClassDef | ast.Assign)
    )
    is_type = re.compile(r"_?[A-Z]+[a-z]\w*").fullmatch
    assert [name for name, count in names.items() if count > 1 and is_type(name)] == []


def test_no_module_reads_anothers_underscored_attributes():
    """This also keeps the dense Σ inside risk/."""
    found = []
    for module, tree in SOURCES.items():
        nodes = list(ast.walk(tree))
        defined = {node.name for node in nodes if isinstance(node, ast.FunctionDef)} | OF_LIBRARIES
        found += [
            f"{module}: {ast.unparse(node)}"
            for node in nodes
            if isinstance(node, ast.Attribute)
            and node.attr.startswith("_")
            and not (node.attr.endswith("__") or node.attr in defined)
            and ast.unparse(node.value) != "self"
        ]
    assert found == []


def test_the_tests_mirror_the_folders():
    folders = {path.parent.name for path in ROOT.glob("frontier/*/__init__.py")}
    tested = {path.parent.name for path in ROOT.glob("tests/*/test_*.py")}
    assert tested - {"browser"} == folders

"""The measured figures in the README and docs/performance.md come from `make bench`."""

import ast
import re
from pkgutil import resolve_name

import pytest

from benchmarks import blocks, parts

PAGE, README = blocks.ROOT / blocks.PAGE, blocks.ROOT / blocks.README
FIGURE = re.compile(r"\d+(?:[,.]\d+)*(?: (?:ms|s|MB|cores?)\b)?")


def test_every_figure_of_the_headline_stands_in_the_page():
    quoted = set(FIGURE.findall(blocks.read(README)["headline"]))
    assert quoted
    assert quoted <= set(FIGURE.findall("\n".join(blocks.read(PAGE).values())))


def test_the_headline_is_made_from_the_tables():
    assert blocks.read(README) == {"headline": blocks.headline(blocks.read(PAGE))}


def test_every_block_belongs_to_one_part():
    text = PAGE.read_text("utf-8")
    written = sorted(name for _, names in parts.PARTS.values() for name in names)
    assert sorted(name for name, _ in blocks.BLOCK.findall(text)) == written
    assert text.count("<!--") == 2 * len(written)


def test_no_table_of_figures_stands_outside_a_block():
    prose = blocks.BLOCK.sub("", PAGE.read_text("utf-8"))
    assert re.findall(r"^\|.*\d.*", prose, re.MULTILINE) == []


def test_writing_a_block_leaves_the_rest(tmp_path):
    page = (
        "A\n<!-- bench: a -->\n\n{}\n\n<!-- /bench -->\nB\n<!-- bench: b -->\n2\n<!-- /bench -->\n"
    )
    (path := tmp_path / "page.md").write_text(page.format("old"), "utf-8")
    blocks.write(path, "a", r"Σ \* \1")
    assert path.read_text("utf-8") == page.format(r"Σ \* \1")
    with pytest.raises(LookupError, match="no block named c"):
        blocks.write(path, "c", "3")


def test_a_part_that_fails_is_reported_and_the_next_still_writes(tmp_path, capfd):
    (copy := tmp_path / blocks.PAGE).parent.mkdir()
    copy.write_text(PAGE.read_text("utf-8"), "utf-8")
    options = parts.Options(quick=True, generator=None, orlib=str(tmp_path), root=tmp_path)
    blocks.write(copy, "machine", "stale")
    assert not parts.run("orlib", options)
    assert "Traceback" in capfd.readouterr().err
    assert parts.run("machine", options)
    after = blocks.read(copy)
    assert "Python 3." in after["machine"]
    assert after == blocks.read(PAGE) | {"machine": after["machine"]}


def test_what_the_benchmarks_import_from_the_project_exists():
    """The suite does not run them, so a rename would otherwise show only in a long run."""
    names = [
        f"{node.module}.{alias.name}"
        for path in blocks.ROOT.glob("benchmarks/*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("frontier")
        for alias in node.names
    ]
    assert names
    assert all(resolve_name(name) is not None for name in names)

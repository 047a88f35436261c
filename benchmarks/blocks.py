"""The marked blocks of docs/performance.md, and the README's paragraph that quotes them."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAGE, README, PLOT = "docs/performance.md", "README.md", "docs/images/experiment.png"
BLOCK = re.compile(r"<!-- bench: (\S+) -->\n(.*?)<!-- /bench -->", re.DOTALL)


def read(path):
    """The text of each block of a file, by name."""
    return {name: text.strip() for name, text in BLOCK.findall(path.read_text("utf-8"))}


def write(path, name, text):
    """Replace one block of a file, and leave the rest as it is."""
    page = path.read_text("utf-8")
    for block in BLOCK.finditer(page):
        if block[1] == name:
            path.write_text(f"{page[: block.start(2)]}\n{text}\n\n{page[block.end(2) :]}", "utf-8")
            return
    raise LookupError(f"{path} has no block named {name}")


def headline(blocks):
    """The README's paragraph on speed, made of cells of the page's tables."""
    cores = re.search(r"\d+ cores?", blocks["machine"])[0]
    whole, point = _rows(blocks["whole-frontier"])[-1], _rows(blocks["one-point"])[-1]
    broad = _row(blocks["scale"], "dense, broad benchmark")
    factors, memory = _row(blocks["scale"], "factors"), _row(blocks["memory"], "factors")
    return (
        f"**Speed,** on {cores}, checks included. The whole frontier of {int(whole['n']):,} dense "
        f"securities takes {whole['ours']};\ncvxcla takes {whole['cvxcla']}, and one single point "
        f"takes Clarabel {point['Clarabel e']}. Against a broad benchmark, where all "
        f"{broad['problem'].split()[0]}\nend up held, it takes {broad['ours']}. A factor model of "
        f"{factors['problem'].split()[0]} assets takes {factors['ours']} and {memory['peak']}."
    )


def _rows(block):
    """The rows of a block's table, each with its cells by heading."""
    lines = [line.strip("|").split("|") for line in block.splitlines() if line.startswith("|")]
    headings, _, *rows = ([cell.strip() for cell in line] for line in lines)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def _row(block, ending):
    """The one row whose problem's name has this ending."""
    (row,) = (row for row in _rows(block) if row["problem"].endswith(ending))
    return row

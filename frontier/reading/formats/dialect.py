"""How a text file is written: its encoding, and what separates its cells."""

import codecs
import csv
import re

from frontier.errors import InputError
from frontier.reading.context import Context
from frontier.reading.formats import cells
from frontier.reading.formats.sources import Source

SPACES, WIDE_SPACES, NO_DELIMITER = " ", "  ", "\n"
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = {
    "cp1252": "Western European (Windows)",
    "utf-8": "UTF-8, with damaged letters",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp850": "Western European (DOS)",
    "mac_roman": "Western European (Mac)",
    "cp932": "Japanese",
    "gbk": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
}
_QUOTED = re.compile(r'"[^"]*"')
_NUMERIC_TOKEN = re.compile(r"(?:^|[\s,;|\"])[-+(−$€£]*[.,]?\d")


def as_utf8(source: Source, context: Context) -> bytes:
    """The text in UTF-8, with no byte-order mark, and lines that end in \\n or \\r\\n."""
    name, data = source
    encoding = next((codec for mark, codec in MARKS.items() if data.startswith(mark)), None)
    head = data[:4096]
    if encoding is None and 3 * head.count(0) > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding is None and b"\0" not in head:
        while data.startswith(codecs.BOM_UTF8):
            data = data[3:]
        if not data.isascii() and not _is_utf8(data):
            encoding = _code_page(name, data, context)
    if encoding:
        data = data.decode(encoding, errors="replace").encode()
    if b"\0" in data:
        raise InputError(
            f"{name} is not text, nor another format that can be read. Save it as CSV or xlsx."
        )
    if re.search(rb"\r[^\n]", data[:1_000_000]):
        data = re.sub(rb"\r+\n|\r", b"\n", data)
    return data.removesuffix(b"\x1a")


def _code_page(name: str, data: bytes, context: Context) -> str:
    """Western accents stand among plain letters. Whole words of high bytes are another script."""
    default = (
        context.for_another("encoding")
        if re.search(rb"[\x80-\xff]{4}", data[:1_000_000])
        else "cp1252"
    )
    doubt = f"{name} is not Unicode, and its names depend on its code page."
    page = context.choose(f"encoding@{name}", f"Code page of {name}", CODE_PAGES, default, doubt)
    guessed = not context.given(f"encoding@{name}")
    context.note(f"{name} is not Unicode, and is read as {CODE_PAGES[page]}.", warning=guessed)
    return page


def _is_utf8(data: bytes) -> bool:
    decoder, block = codecs.getincrementaldecoder("utf-8")(), 1 << 22
    try:
        for start in range(0, len(data), block):
            decoder.decode(data[start : start + block], final=start + block >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def delimiter(sample: list[str]) -> str:
    """Judged on the lines that hold numbers, since titles and footers are prose."""
    lines = [line for line in sample if line.strip()]
    if lines and (declared := re.fullmatch(r'"?sep=([,;|\t])"?\s*', lines[0])):
        return declared[1]
    lines = [line for line in lines if not line.startswith(("#", "!", "//"))] or lines
    numeric = [line for line in lines if _NUMERIC_TOKEN.search(line)]
    plain = [
        _QUOTED.sub("Q", line) for line in (numeric if 3 * len(numeric) > len(lines) else lines)
    ]
    for candidate in "\t;|":
        # A tab that only pads a line, or follows a comma, separates nothing.
        pattern = r"[^,;\s] *\t\s*[^,;\s]" if candidate == "\t" else re.escape(candidate)
        if 2 * sum(bool(re.search(pattern, line)) for line in plain) >= max(len(plain), 1):
            return candidate
    if 2 * sum("," in line for line in plain) >= len(plain) and not _commas_in_numbers(
        plain, lines
    ):
        return ","
    if len(lines) > 1 and not _has_fractions_or_rows(numeric, lines):
        return NO_DELIMITER
    parts = [re.split(r"\s{2,}", line.strip()) for line in numeric]
    aligned = parts and all(
        len(row) > 1 and not any(" " in part and re.search(r"\d[.,]\d", part) for part in row)
        for row in parts
    )
    named = any(" " in row[0] and cells.parse(row[0], ".")[1] == cells.TEXT for row in parts)
    return WIDE_SPACES if aligned and named else SPACES


def _commas_in_numbers(plain: list[str], lines: list[str]) -> bool:
    tokens = [token for line in plain for token in line.split() if "," in token]
    if not all(
        re.search(r"\d,\d", token) and (cells.number(token, ",") or cells.number(token, "."))
        for token in tokens
    ):
        return False
    return (
        any(len(line.split()) > 1 for line in plain if "," in line)
        or "," not in lines[0]
        or any(re.match(r"-?0,\d\d", token) for token in tokens)
    )


def _has_fractions_or_rows(numeric: list[str], lines: list[str]) -> bool:
    """False for a list of names, even if they have spaces and digits: "S&P 500"."""
    if sum(bool(re.search(r"\d[.,]\d", line)) for line in numeric) * 2 > len(lines):
        return not all(
            cells.number(line.strip(), ".") or " " not in line.strip() for line in numeric
        )
    return 2 * sum(len(re.findall(r"(?<!\S)-?[\d.]+(?!\S)", line)) > 1 for line in numeric) >= len(
        lines
    ) or (len(numeric) > len(lines) / 2 and any(re.search(r"\s\d?\.\d", line) for line in numeric))


def split(line: str, separator: str) -> list[str]:
    if separator == NO_DELIMITER:
        quoted = re.fullmatch(r'\s*"(.*)"\s*', line, re.DOTALL)
        return [quoted[1].replace('""', '"') if quoted else line]
    if separator == WIDE_SPACES:
        return re.split(r"\s{2,}", line.strip())
    if separator == SPACES:
        return _split_on_spaces(line)
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return line.split(separator)


def _split_on_spaces(line: str) -> list[str]:
    if '"' in line:
        return [token.strip('"') for token in re.findall(r'"[^"]*"|\S+', line)]
    tokens = (line.replace(" %", "%") if "%" in line else line).split()
    words = 0
    while words < len(tokens) and cells.parse(tokens[words], ".")[1] == cells.TEXT:
        if cells.number(tokens[words], ","):
            break
        words += 1
    # Words before the first number are one name: US Large Cap 0.07
    if 1 < words < len(tokens) and re.search(r"\d[.,]\d|^[.\d]+%?$", tokens[-1]):
        return [" ".join(tokens[:words]), *tokens[words:]]
    return tokens

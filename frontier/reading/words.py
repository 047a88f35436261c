"""The words by which people head their columns and name their files."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from frontier.reading import vocabulary
from frontier.schema.limits import PORTFOLIO_LIMITS

EVERY_ASSET = "Every asset"
COLUMN_ROLES = {
    "mu": "Expected return",
    "volatility": "Volatility",
    "variance": "Variance",
    "lower": "Minimum weight",
    "upper": "Maximum weight",
    "current": "Current weight",
    "benchmark": "Benchmark weight",
    "included": "Included",
    "excluded": "Excluded",
    "group": "Group",
    "score": "Score, for linear limits",
    "ignore": "Ignore",
}

_FILLER = re.compile(
    r"\b(weights?|wt|wgt|w|bounds?|limits?|allocations?|position|annual|annuali[sz]ed|ann|pa|p a"
    r"|policy|exposure|holding(?= m)|poids|gewicht|peso"
    r"|per year|yearly|monthly|weekly|daily|expected|exp|est|pct|percent|in|the|of|\d+ ?y?r?)\b"
)
_ROLE_PATTERNS = {
    "volatility": r"vol[sa]?|volatilit\w*|sd|std|(std?|standard) ?dev\w*|sigmas?|σ|risk",
    "variance": r"variances?",
    "lower": r"w?min ?w?|minimum|(min|minimum) holdings?|lower|lb|lbound|lo|floor|untergrenze",
    "upper": r"w?max ?w?|maximum|(max|maximum) holdings?|upper|ub|ubound|hi|cap|ceiling|obergrenze",
    "current": r"(current|existing|initial)( portfolio| holdings?)?|holdings?",
    "benchmark": r"benchmark|bench|bmk?",
    "included": r"included?",
    "excluded": r"excluded?",
    "mu": r"mu|μ|means?|er|e r|avg|average|forecast|alpha|rendite|rendement|cagr|m?rets?|expret"
    r"|(?!.*\b(vol\w*|std?|sd|dev\w*|variance|min|max|on)\b).*\b(returns?|ret|rtn)\b.*",
}
# Best first.
_NAME_PATTERNS = (
    r"(asset|security|stock) (names?|id)|assets?|securit(y|ies)|tickers?|symbols?|instruments?",
    r"names?|stock|fund|isin|cusip|sedol|ric|code|id|labels?|permno",
    r"asset class(es)?|class|index|unnamed",
)
_GROUP = r".*\b(groups?|sectors?|industry|region|country|type|category|class|currency|style)\b.*"
_DATE = r"dates?|datum|fecha|data|time|timestamp|datetime|day|week|month|quarter|year|period"
_PRICE_FIELDS = (
    r"adj\w* close|close adj\w*|adjusted|adjclose|adj\w* price|total return index",
    r"close|closing price|close last|close price|prices?|last|last price|px last"
    r"|dernier|ultimo|zuletzt|schluss\w*|cloture|nav",
    r"(total |log )?returns?|ret",
)
_OTHER_FIELDS = r"open|high|low|volume|ouv|plus haut|plus bas|dividends|stock splits"
COMPOUND_HEADING = r"\b(geom|geo (ret|mean|av)|compound|cagr|compuest|compost)|几何|幾何"
_BRACKETED = re.compile(r"(?<=.)[(（\[].*")
_HINTS = {
    "correlation": r"corr\w*|cor|cormat|rho",
    "covariance": r"(v|var)?cov(s|ar\w*|mat\w*)?|vcv|kovarianz\w*",
    "bounds": r"bounds?|limits?",
    "names": r"names?|tickers?|symbols?|labels?|list",
}


@lru_cache(maxsize=1 << 15)
def plain(text: str) -> str:
    """Lower-case words, with accents, punctuation and camelCase undone."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-zA-Z])(?=\d)", " ", text[:200])
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def _is(pattern: str, text: str) -> bool:
    return re.fullmatch(pattern, plain(text)) is not None


def _is_in(phrases: str, header: str) -> bool:
    """Whatever stands in brackets is taken for a unit. SON in capitals is a company."""
    if re.fullmatch(r"[A-Z]{1,4}", header) and phrases in (
        vocabulary.CLOSE,
        vocabulary.OTHER_FIELDS,
    ):
        return False
    return plain(_BRACKETED.sub("", header)) in _plain_phrases(phrases)


@lru_cache
def _plain_phrases(phrases: str) -> frozenset[str]:
    return frozenset(map(plain, phrases.split("|")))


def _rank(patterns: tuple[str, ...], text: str) -> int | None:
    return next((rank for rank, pattern in enumerate(patterns) if _is(pattern, text)), None)


@lru_cache(maxsize=1 << 15)
def column_role(header: str) -> str | None:
    for role, phrases in ("mu", vocabulary.MEAN), ("volatility", vocabulary.DEVIATION):
        if _is_in(phrases, header):
            return role
    core = " ".join(_FILLER.sub(" ", plain(header)).split())
    found = (role for role, pattern in _ROLE_PATTERNS.items() if re.fullmatch(pattern, core))
    return next(found, "mu" if plain(header) == "expected" else None)


def hinted_role(titles: Iterable[str]) -> str | None:
    """What the nearest of a table's title, sheet and file name says that it holds."""
    for title in titles:
        for role, pattern in _HINTS.items():
            found = any(re.fullmatch(pattern, word) for word in plain(title).split())
            if found and not (role in ("bounds", "names") and column_role(title)):
                return role
        roles = {column_role(word) for word in plain(title).split()} - {None}
        if whole := column_role(title) or (len(roles) == 1 and roles.pop()):
            return whole
    return None


def name_rank(header: str) -> int | None:
    if _is_in(vocabulary.SECURITY, header):
        return 1
    return _rank(_NAME_PATTERNS, re.sub(r"\W*\d+$", "", header) if "nnamed" in header else header)


@lru_cache(maxsize=1 << 15)
def field_rank(header: str) -> int | None:
    """0 for an adjusted price, 1 for a close, 2 for a return, and 3 for a last resort."""
    foreign = vocabulary.ADJUSTED, vocabulary.CLOSE, vocabulary.RETURN, "prc"
    known = (rank for rank, phrases in enumerate(foreign) if _is_in(phrases, header))
    return next(known, _rank(_PRICE_FIELDS, _BRACKETED.sub("", header)))


@lru_cache(maxsize=1 << 15)
def is_field(header: str) -> bool:
    is_other = _is(_OTHER_FIELDS, header) or _is_in(vocabulary.OTHER_FIELDS, header)
    return is_other or field_rank(header) is not None or is_volume(header)


def is_volume(header: str) -> bool:
    """Or a market value. VOL in capitals may be a company."""
    return header != "VOL" and _is_in(vocabulary.VOLUME, header)


def holding(header: str) -> str | None:
    """What a column of a list of holdings gives."""
    kinds = {
        "weight": vocabulary.WEIGHT,
        "value": vocabulary.MARKET_VALUE,
        "shares": vocabulary.SHARES,
    }
    found = next((kind for kind, phrases in kinds.items() if _is_in(phrases, header)), None)
    return found or ("price" if field_rank(header) == 1 else None)


def is_cost(header: str) -> bool:
    """Whether a column of a list of holdings is about what they were bought for."""
    return _is(
        r".*\b(cost|paid|book|purchase|buy|avg|average|basis|invested|einstand\w*)\b.*", header
    )


def is_market(header: str) -> bool:
    """Whether a column has a market's weights or capitalisations."""
    sizes = (
        r"(market|mkt) ?(weights?|caps?|capitali[sz]ations?|shares?|values?)\b.*|capitali[sz]ation"
    )
    return holding(header) == "weight" or _is(rf"{sizes}|mcaps?", header) or "市值" in header


def says_compound(texts: Iterable[str]) -> bool:
    """Whether the nearest heading or title that names a kind of mean names the compound one."""
    for text in map(plain, texts):
        if re.search(r"\barith|aritm", text):
            return False
        if re.search(COMPOUND_HEADING, text):
            return True
    return False


def is_portfolio(header: str) -> bool:
    return _is(r"(portfolio|port|fund)( (weights?|wt|wgt))?( pct| percent)?", header)


def order_field(header: str) -> str | None:
    """What a column of an asset table gives for orders."""
    if _is(r"(board |round )?lots?( size)?", header):
        return "lot"
    return "price" if field_rank(header) == 1 else None


def is_permanent(header: str) -> bool:
    return _is(r"l?permno", header)


def describes_series(corner: str) -> bool:
    """Whether a header's row that starts so tells of the series, and does not name them."""
    return _is(r"code|mnemonic|currency|ccy|units?|frequency|source|datatype|type|exchange", corner)


def are_units(texts: Iterable[str]) -> bool:
    units = (
        r"(in )?(%|percent|pct|usd|eur|gbp|gbx|jpy|chf|cny|[$€£¥]|u\$|points?|index)( ?p\.?a\.?)?"
    )
    return all(re.fullmatch(units, text.strip("()[] ").casefold()) for text in texts)


def is_group(header: str) -> bool:
    return _is(_GROUP, header)


def is_date(header: str) -> bool:
    return _is(_DATE, header) or _is_in(vocabulary.DATE, header)


def is_calendar_date(header: str) -> bool:
    """Unlike "Period" or "Day", these never head a mere count."""
    return _is(r"dates?|datum|fecha|datetime|timestamp", header) or _is_in(vocabulary.DATE, header)


def suggests_limit(header: str) -> bool:
    return _is(r".*\b(min|max|minimum|maximum|limits?|bounds?|range|lower|upper)\b.*", header)


def is_constraint(header: str) -> bool:
    return _is(r"(constraints?|rules?|restrictions?)( name)?", header)


def is_total(label: str) -> bool:
    return _is(r"(grand |sub ?)?totals?|sum|average|summe|gesamt|итого|合计|合計", label)


def is_section(key: str) -> bool:
    return bool(hinted_role([key])) or is_constraint(key)


def is_header_word(text: str) -> bool:
    known = column_role(text) or name_rank(text) is not None
    return bool(known or is_date(text) or is_field(text) or is_constraint(text))


def says_percent(text: str) -> bool:
    return "%" in text or _is(r".*\b(percent|pct|per cent)\b.*", text)


def mandate(label: str) -> str | None:
    """The study's field, if a limit's name is that of a mandate."""
    core = re.sub(r"^(max|maximum) | limit$", "", plain(label))
    for name, limit in PORTFOLIO_LIMITS.items():
        if label == limit.row or (limit.spellings and re.fullmatch(limit.spellings, core)):
            return name
    return None


def key(name: str) -> str:
    """What two spellings of one asset's name have in common."""
    return unicodedata.normalize("NFKC", name).casefold()

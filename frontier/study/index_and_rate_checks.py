"""Series among the assets of a history that may not be meant to be held: an index, or a rate."""

import re
from functools import lru_cache

import numpy as np

from frontier.errors import percent, quoted
from frontier.notes import Note, Remedy, warning
from frontier.study.study import Study

_RATE = re.compile(
    r"^(rf|rfr|r f|rf rate|\^?irx|\^tnx|d?gs\d+(mo?)?|d?tb\d+(ms)?|cdi|selic)$|risk ?free|riskless"
    r"|\bt ?bills?\b|treasury bill|\b(libor|sofr|euribor|shibor|eonia|fed ?funds)\b"
    r"|risikolos|sans risque|libre de riesgo|livre de risco|безриск|无风险|無風險|無リスク|무위험"
)
_INDEX = re.compile(
    r"^\^|^(mkt|mkt rf|rm|market|markt|mercado|marche)$"
    r"|^(spx|gspc|djia?|ndx|ixic|vwretd|ewretd|sprtrn)$"
    r"|\b(index|(price|return) ind$|indice|índice|indeks|benchmark|bench|bmk|ref|reference"
    r"|market (returns?|portfolio|adj|clos(e|ing)|prices?)|s ?&? ?p ?500|dow jones"
    r"|nasdaq (100|composite)|russell ?\d+|ftse ?\d+|(euro ?)?stoxx ?\d*|dax ?\d*|cac ?40|ibex ?35"
    r"|nikkei ?\d*|topix|kospi ?\d*|hang seng(?! bank)|nifty ?(50)?|sensex|ibov(espa)?|imoex"
    r"|wig ?\d*|csi ?300|bist ?100|ihsg|vnindex|taiex)\b|индекс|指数|指數|지수|沪深300"
)
MOST_NAMED = 3
LONGEST_NAME = 6  # words; a longer one is that of a fund which follows the index
HIGHEST_YIELD = 25  # a "price" below this is a rate in percent


def index_and_rate_notes(study: Study) -> list[Note]:
    """Warn of assets that look like a risk-free rate or an index, and offer to use them as such."""
    if (history := study.data.figures.history) is None:
        return []
    rates, indices = _rates_and_indices(study.names)
    strays = [n for n in history.strays if n in study.names and n not in (*rates, *indices)]
    rates, indices, strays = (
        [name for name in found if name not in study.policy.excluded and name in history.names]
        for found in (rates, indices, strays)
    )
    leaving_out = study.method.estimation.leaving_out
    notes = []
    for name in rates[:MOST_NAMED]:
        rate, without = _rate(study, name), leaving_out([name])
        use = Remedy(f"Use {percent(rate, 3)} as the rate", without.changes, {"risk_free": rate})
        text = f'"{name}" is named like a risk-free rate, but counts as an asset that can be held.'
        notes.append(warning(text, use, without))
    for names, why in (indices, "named like an index"), (strays, "outside the table of the others"):
        if names:
            uses = [
                Remedy(f'Use "{name}" as the benchmark', [{"benchmark_asset": name}])
                for name in names[:MOST_NAMED]
            ]
            text = f"{quoted(names)}: {why}, but counted among the assets to hold."
            notes.append(warning(text, *uses, leaving_out(names)))
    return notes


@lru_cache(maxsize=16)
def _rates_and_indices(names: tuple[str, ...]) -> tuple[list[str], list[str]]:
    """The names that read like risk-free rates, and those that read like indices.

    If most assets are indices, they stand for asset classes, and none is listed.
    """
    words = {name: " ".join(re.sub(r"[-_.()%]", " ", name.casefold()).split()) for name in names}
    rates = [name for name in names if _RATE.search(words[name])]
    indices = [name for name in names if _INDEX.search(words[name]) and name not in rates]
    if len(names) == 1:
        return [], []
    if 2 * len(indices) > len(names) - len(rates):
        return rates, []
    return rates, [name for name in indices if len(words[name].split()) <= LONGEST_NAME]


def _rate(study: Study, name: str) -> float:
    """The rate that a series stands for: a yield's last level, or else its mean return."""
    history = study.data.figures.history
    assert history is not None
    levels = history.values[:, history.names.index(name)]
    levels = levels[~np.isnan(levels)]
    # A yield falls as often as it rises. The value of a deposit does not.
    if history.holds_prices and levels.max() < HIGHEST_YIELD and (np.diff(levels) < 0).mean() > 0.2:
        return round(float(levels[-1]) / 100, 6)
    return round(float(study.present_mu[study.names.index(name)]), 6)

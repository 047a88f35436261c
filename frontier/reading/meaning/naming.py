"""Match the names in one table with those in another."""

import re
from collections import Counter
from collections.abc import Container, Sequence

import numpy as np

from frontier.arrays import Indices
from frontier.core import labels
from frontier.errors import InputError, quoted
from frontier.reading import words


class MismatchError(InputError):
    """Two tables are about different assets. `unrelated` if they have none in common."""

    def __init__(self, message: str, unrelated: bool = False) -> None:
        super().__init__(message)
        self.unrelated = unrelated


def lookup(own: Sequence[str], names: Sequence[str]) -> list[int | None]:
    """Where each stands among `names`. Case counts only where it tells two names apart."""
    exact = {name: place for place, name in enumerate(names)}
    if all(name in exact for name in own):
        return [exact[name] for name in own]
    counts = Counter(map(words.key, names))
    loose = {key: place for place, name in enumerate(names) if counts[key := words.key(name)] == 1}
    return [exact.get(name, loose.get(words.key(name))) for name in own]


def loose_lookup(own: Sequence[str], names: Sequence[str]) -> Indices:
    """Or −1. Vendors write BRK.B as BRK-B or BRKB, and AAPL as AAPL US Equity or AAPL.O."""
    places = lookup(own, names)
    for cut in r"[\W_]", r"(?<=[A-Z\d])[ .:][A-Z]{1,3}( Equity)?$":
        theirs, ours = (_by_stem(texts, cut) for texts in (names, own))
        taken = {names[place] for place in places if place is not None}
        numbers = {name: place for place, name in enumerate(names)}
        alike = {
            ours[stem]: numbers[name]
            for stem, name in theirs.items()
            if stem in ours and name not in taken
        }
        places = [
            alike.get(name) if at is None else at for name, at in zip(own, places, strict=True)
        ]
    return np.array([-1 if place is None else place for place in places], dtype=np.intp)


def _by_stem(names: Sequence[str], cut: str) -> dict[str, str]:
    """Names that differ only in what is cut off are different securities, and are left out."""
    stems = {name: words.key(re.sub(cut, "", name)) for name in names}
    counts = Counter(stems.values())
    return {stem: name for name, stem in stems.items() if stem and counts[stem] == 1}


def match(
    own: Sequence[str],
    names: Sequence[str],
    what: str,
    other: str,
    whole: bool = True,
    spare: Container[str] = (),
) -> Indices:
    """Like `lookup`, but every name must be found and, with `whole`, none but `spare` left over."""
    places = lookup(own, names)
    found = set(places)
    unknown = [name for name, place in zip(own, places, strict=True) if place is None]
    missing = [name for place, name in enumerate(names) if place not in found and name not in spare]
    faults = []
    if unknown:
        faults.append(
            f"has {labels.with_likely_matches(unknown, missing or names)}, not in {other}"
        )
    if missing and whole:
        faults.append(f"lacks {quoted(missing)}" + ("" if unknown else f", named in {other}"))
    if faults:
        others = ", or remove what only one of them has" * (len(unknown) < len(own))
        message = f"{what} {', and '.join(faults)}. Make the names agree{others}."
        raise MismatchError(message, unrelated=len(unknown) == len(own))
    labels.require_unique([names[place or 0] for place in places], what)
    return np.array(places, dtype=np.intp)


def one_spelling(texts: Sequence[str]) -> list[str]:
    """Spell "Tech", "tech" and "TECH" as the first of them is spelt."""
    first: dict[str, str] = {}
    spelling = {text: first.setdefault(words.key(text), text) for text in dict.fromkeys(texts)}
    return [spelling[text] for text in texts]


def are_numbered(own: Sequence[str], names: Sequence[str]) -> bool:
    """Whether `own` is 1, 2, 3 or R's V1, V2, V3, and so names nothing that `names` does."""
    counting = all(re.fullmatch(rf"V?{k}", name) for k, name in enumerate(own, 1))
    return counting and not set(own) & set(names)

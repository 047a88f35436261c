"""Where a study's expected returns start from, and the views that move them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from frontier.arrays import Floats
from frontier.errors import percent
from frontier.schema.estimation import CONFIDENCE, ForecastSettings

PRESENT = "present"  # as a start: the data's returns, and those typed over them


@dataclass(frozen=True)
class StatedView:
    """A view as a user states it: the `subject` earns `value`, or beats `versus` by it.

    Each side is an asset, a group, or "column: group". `value` is for one of the data's periods.
    """

    subject: str
    versus: str | None
    value: float
    confidence: float = CONFIDENCE

    def in_words(self, scale: float) -> str:
        """The view as a clause, with its value times `scale`."""
        claim = f"beats {self.versus} by" if self.versus else "earns"
        return f"{self.subject} {claim} {percent(self.value * scale, 4)}"


@dataclass(frozen=True)
class Forecast(ForecastSettings):
    """The user's Black–Litterman settings and views.

    `market` is the field of the market's weights, or `PRESENT`. Where it or `views` is None, that
    of the files holds. `risk_free` is for one of the data's periods.
    """

    views: tuple[StatedView, ...] | None = None


class ViewSubjects:
    """Finds the portfolio that a view speaks of, whatever the case of its letters."""

    def __init__(
        self, names: Sequence[str], groups: Mapping[str, Sequence[str]], market: Floats | None
    ) -> None:
        self._count, self._market = len(names), market
        self._members: dict[str, list[int]] = {}
        bare: dict[str, list[list[int]]] = {}
        for title, members in groups.items():
            for asset, group in enumerate(members):
                if group and (key := f"{title}: {group}".casefold()) not in self._members:
                    bare.setdefault(group.casefold(), []).append(self._members.setdefault(key, []))
                if group:
                    self._members[key].append(asset)
        self._members |= {key: found[0] for key, found in bare.items() if len(found) == 1}
        self._members |= {name.casefold(): [asset] for asset, name in enumerate(names)}
        self._exact = {name: [asset] for asset, name in enumerate(names)}

    def weights(self, view: StatedView) -> Floats | None:
        """The portfolio that a view is about: long its subject, and short what that beats.

        None if either side is not among the assets and groups.
        """
        long = self.portfolio(view.subject)
        short = self.portfolio(view.versus) if view.versus else np.zeros(self._count)
        return None if long is None or short is None else long - short

    def portfolio(self, subject: str) -> Floats | None:
        """The weights of an asset or a group, or None if there is none of this name.

        A group is weighted as in the market, or else equally.
        """
        if not (members := self._exact.get(subject) or self._members.get(subject.casefold())):
            return None
        weights = np.zeros(self._count)
        weights[members] = 1.0
        if self._market is not None and self._market[members].sum() > 0:
            weights[members] = self._market[members]
        return weights / float(weights.sum())

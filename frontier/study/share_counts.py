"""Current holdings that are known as counts of shares, whose weights follow from the prices."""

from dataclasses import dataclass

import numpy as np

from frontier.arrays import Floats
from frontier.errors import InputError


@dataclass(frozen=True, eq=False)
class ShareCounts:
    """Holdings as `counts` of shares, which had these `weights` at the prices `valued_at`.

    What the weights leave of 1 was held outside the assets, as cash is. A price of 0 is unknown.
    """

    counts: Floats
    weights: Floats
    valued_at: Floats

    def weights_at(self, prices: Floats) -> Floats:
        """The portfolio's weights at other prices. What is held outside the assets stays."""
        is_priced = (prices > 0) & (self.valued_at > 0)
        moves = np.divide(prices, self.valued_at, out=np.ones(len(prices)), where=is_priced)
        growth = 1 + float(self.weights @ (moves - 1))
        return self.weights * moves / growth if growth > 0 else self.weights

    def value_at(self, prices: Floats) -> float | None:
        """What the shares are worth. None unless each has a price, and that is above zero."""
        value = float(self.counts @ prices)
        return value if value > 0 and (prices[self.counts != 0] > 0).all() else None


def as_shares_of_total(values: Floats, described: str) -> tuple[Floats, float]:
    """Market values as weights, and their total. `described` names them in a refusal."""
    if not 0 < (total := float(values.sum())) < np.inf:
        raise InputError(f"{described} adds up to {total:g}. Give weights instead.")
    return values / total, total

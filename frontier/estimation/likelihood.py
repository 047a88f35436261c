"""Maximum likelihood estimates of a normal μ and Σ, from every return of a history with gaps.

With the assets in order of their length, a history of late listings alone is a staircase, and its
likelihood is a product of regressions of each step on those before it (Stambaugh, 1997). Any other
gap is a hole in the staircase, which is filled with its expectation until nothing changes (EM).
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from frontier.arrays import Floats
from frontier.errors import InputError

CONVERGED = 1e-10  # the largest change of a mean or covariance, in units of the volatilities
MOST_ROUNDS = 500
MOST_WORK = 3e11  # multiplications, or about a minute
REMEDY = "Leave out the shortest or the repeated series, or choose another estimator."


def maximum_likelihood(
    returns: Floats, weights: Floats, names: Sequence[str]
) -> tuple[Floats, Floats]:
    """Estimate μ and Σ for one period. `returns` has NaN in its gaps, and `weights` is by row."""
    mu, cov = np.nanmean(returns, axis=0), np.zeros((len(names),) * 2)
    risky = np.flatnonzero(np.nanmax(returns, axis=0) > np.nanmin(returns, axis=0))
    if not len(risky):
        return mu, cov
    risky = risky[np.argsort(np.isnan(returns[:, risky]).sum(axis=0), kind="stable")]
    scales = np.nanstd(returns[:, risky], axis=0)
    stairs = _Staircase((returns[:, risky] - mu[risky]) / scales, weights)
    for depth, rows in stairs.rows_reaching().items():
        if rows <= depth + 1:
            raise InputError(
                f'"{names[risky[depth - 1]]}" has {rows:,} returns, and maximum likelihood needs '
                f"more than {depth + 1:,} beside the longer series. {REMEDY}"
            )
    try:
        fitted = stairs.fitted()
    except np.linalg.LinAlgError:
        raise InputError(
            f"Some series are mixes of others, so none is likeliest. {REMEDY}"
        ) from None
    mu[risky] += scales * fitted[0]
    cov[np.ix_(risky, risky)] = (fitted[1:] + fitted[1:].T) / 2 * np.outer(scales, scales)
    return mu, cov


class _Staircase:
    """The likelihood of returns whose columns are sorted from the longest series to the shortest.

    A row's depth is the number of columns up to its last return, and the steps are the distinct
    depths. A hole is a missing return within a row's depth. An estimate is one array, with μ as its
    first row and Σ below.
    """

    def __init__(self, returns: Floats, weights: Floats) -> None:
        given = ~np.isnan(returns)
        used = given.any(axis=1)
        self.returns, self.weights, given = returns[used], weights[used], given[used]
        self.count = returns.shape[1]
        self.depths = self.count - given[:, ::-1].argmax(axis=1)
        self.steps = np.unique(self.depths).tolist()
        patterns: dict[bytes, list[int]] = {}
        for row in np.flatnonzero(given.sum(axis=1) < self.depths).tolist():
            patterns.setdefault(given[row].tobytes(), []).append(row)
        self.holed = [
            (np.array(rows), given[rows[0], : self.depths[rows[0]]]) for rows in patterns.values()
        ]

    def rows_reaching(self) -> dict[int, int]:
        """Count, for each step, the rows that are at least that deep."""
        return {depth: int((self.depths >= depth).sum()) for depth in self.steps}

    def fitted(self) -> Floats:
        """Find the maximum likelihood estimate: directly if there are no holes, and else by EM.

        Each round extrapolates along two steps of EM (SQUAREM: Varadhan and Roland, 2008).
        """
        estimate = self._em_step(np.vstack([np.zeros(self.count), np.eye(self.count)]))
        if not self.holed:
            return estimate
        work = 3 * (len(self.steps) + len(self.holed)) * self.count**3
        for _ in range(min(MOST_ROUNDS, int(MOST_WORK / work))):
            first = self._em_step(estimate)
            if np.abs(change := first - estimate).max() < CONVERGED:
                return first
            second = self._em_step(first)
            curvature = second - first - change
            step_length = max(
                float(np.linalg.norm(change) / (np.linalg.norm(curvature) or np.inf)), 1.0
            )
            extrapolated = estimate + 2 * step_length * change + step_length**2 * curvature
            estimate = self._em_step(
                extrapolated if np.linalg.eigvalsh(extrapolated[1:])[0] > 0 else second
            )
        raise InputError(f"The gaps are too many for maximum likelihood to settle. {REMEDY}")

    def _em_step(self, estimate: Floats) -> Floats:
        """Fill the holes under `estimate`, then regress each step on the longer series."""
        filled, hole_covs = self._filled(estimate[0], estimate[1:])
        # Sums of squares of (1, returns), over the rows that reach each step, deepest first.
        sums, regressions = np.zeros((self.count + 1,) * 2), []
        for start, end in reversed(list(zip([0, *self.steps], self.steps, strict=False))):
            rows = self.depths == end
            design = np.column_stack([np.ones(rows.sum()), filled[rows, :end]])
            sums = sums[: end + 1, : end + 1] + design.T @ (self.weights[rows, None] * design)
            for holes, hole_cov in hole_covs.get(end, ()):
                sums[np.ix_(holes + 1, holes + 1)] += hole_cov
            known, new = slice(start + 1), slice(start + 1, None)
            slopes = cho_solve(cho_factor(sums[known, known]), sums[known, new])
            residual = (sums[new, new] - sums[new, known] @ slopes) / sums[0, 0]
            regressions.append((start, end, slopes, residual))
        mu, cov = np.zeros(self.count), np.zeros((self.count,) * 2)
        for start, end, slopes, residual in reversed(regressions):
            mu[start:end] = slopes[0] + mu[:start] @ slopes[1:]
            cov[:start, start:end] = shared = cov[:start, :start] @ slopes[1:]
            cov[start:end, :start] = shared.T
            cov[start:end, start:end] = residual + slopes[1:].T @ shared
        return np.vstack([mu, cov])

    def _filled(
        self, mu: Floats, cov: Floats
    ) -> tuple[Floats, dict[int, list[tuple[np.ndarray, Floats]]]]:
        """Fill the holes with their conditional means.

        Also returns, by depth, each pattern of holes with its weighted conditional covariance,
        which the filled returns lack.
        """
        filled = self.returns.copy()
        hole_covs: dict[int, list[tuple[np.ndarray, Floats]]] = {}
        for rows, given in self.holed:
            seen, holes = np.flatnonzero(given), np.flatnonzero(~given)
            across = cov[np.ix_(seen, holes)]
            slopes = cho_solve(cho_factor(cov[np.ix_(seen, seen)]), across)
            filled[np.ix_(rows, holes)] = (
                mu[holes] + (filled[np.ix_(rows, seen)] - mu[seen]) @ slopes
            )
            hole_cov = self.weights[rows].sum() * (cov[np.ix_(holes, holes)] - across.T @ slopes)
            hole_covs.setdefault(len(given), []).append((holes, hole_cov))
        return filled, hole_covs

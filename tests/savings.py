"""Singular covariance matrices, and the ways in which people save them."""

import numpy as np


def in_digits(count):
    return np.vectorize(lambda entry: float(f"{entry:.{count}g}"))


def as_a_spreadsheet_shows_it(cov):
    """In a column of fixed width: decimals, or for small figures some digits and an exponent."""
    return np.where(np.abs(cov) < 1e-2, in_digits(6)(cov), cov.round(7))


def as_correlations(cov):
    scale = np.outer(np.sqrt(cov.diagonal()), np.sqrt(cov.diagonal()))
    return (cov / scale).round(5) * scale


SAVINGS = {
    **{f"{count} decimals": lambda cov, count=count: cov.round(count) for count in (5, 6, 7, 10)},
    "5 digits": in_digits(5),
    "single": lambda cov: cov.astype(np.float32).astype(float),
    "weekly": lambda cov: (cov / 52).round(8) * 52,
    "correlations": as_correlations,
    "spreadsheet": as_a_spreadsheet_shows_it,
}


def history(seed, assets, periods, funds=0):
    """Yearly μ and Σ of weekly returns. The last `funds` are mixes of the first three assets."""
    rng = np.random.default_rng(seed)
    own = rng.normal(0.001, 0.03, (periods, assets)) * rng.uniform(0.7, 1.8, assets)
    returns = own + np.outer(rng.normal(0.002, 0.02, periods), rng.uniform(0.6, 1.4, assets))
    returns = np.c_[returns, returns[:, :3] @ rng.dirichlet([2, 2, 2], funds).T]
    cov = 52 * np.cov(returns.T)
    return 52 * returns.mean(axis=0), (cov + cov.T) / 2


def correlations(cov):
    return cov / np.sqrt(np.outer(cov.diagonal(), cov.diagonal()))

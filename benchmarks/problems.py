"""The generated problems that several parts share."""

import runpy
from types import SimpleNamespace

import numpy as np

import frontier
from frontier.study.examples import dense_arrays


def generators(file):
    """Those of a Python file that has all three, or else the ones here."""
    if file:
        return SimpleNamespace(**runpy.run_path(file))
    return SimpleNamespace(dense=_dense, factor_model=_factor_model, broad_benchmark=_benchmark)


def _dense(n, seed):
    mu, cov = dense_arrays(n, seed)
    return SimpleNamespace(mu=mu, cov=cov)


def _factor_model(n, seed):
    """A market, 10 styles and 49 industries."""
    rng = np.random.default_rng(seed)
    beta, industries = rng.normal(1, 0.3, n), rng.integers(49, size=(n, 1)) == np.arange(49)
    exposures = np.column_stack([beta, rng.standard_normal((n, 10)), industries])
    risks = np.repeat([0.16, 0.03, 0.085], [1, 10, 49])
    factor_cov = np.corrcoef(rng.standard_normal((60, 240))) * np.outer(risks, risks)
    specific = rng.lognormal(np.log(0.25), 0.35, n) ** 2
    return rng.normal(0.03 + 0.04 * beta, 0.02), exposures, factor_cov, specific


def _benchmark(n, seed):
    sizes = np.exp(np.random.default_rng(seed).standard_normal(n))
    return sizes / sizes.sum()


def large_problems(file):
    """By name, the arguments of a `Problem`."""
    made = generators(file)
    case, broad, equal = made.dense(3000, 0), made.broad_benchmark(3000, 0), np.full(3000, 1 / 3000)
    dense = {"mu": case.mu, "cov": case.cov}
    turnover = {"upper": 0.02, "benchmark": equal, "current": equal, "max_turnover": 0.2}

    def factors(n):
        mu, *parts = made.factor_model(n, 0)
        return {"mu": mu, "cov": frontier.FactorModel(*parts)}

    return {
        "3,000 dense, broad benchmark": dense | {"benchmark": broad},
        "3,000 dense, equal benchmark, 2% cap, 20% turnover": dense | turnover,
        "3,000 on 60 factors, broad benchmark": factors(3000) | {"benchmark": broad},
        "50,000 on 60 factors": factors(50_000),
    }

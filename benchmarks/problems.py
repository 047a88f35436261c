"""The generated problems that several parts share."""

import runpy
from types import SimpleNamespace

import numpy as np

import frontier
from frontier.study.examples import dense_arrays


def generators(file):
    """The generators of a Python file, or with None the ones here. Each takes n and a seed.

    `dense` gives an object with `mu` and `cov`, `factor_model` gives μ and the arguments of a
    `FactorModel`, and `broad_benchmark` gives weights.
    """
    if file:
        return SimpleNamespace(**runpy.run_path(file))
    return SimpleNamespace(dense=_dense, factor_model=_factor_model, broad_benchmark=_benchmark)


def _dense(n, seed):
    mu, cov = dense_arrays(n, seed)
    return SimpleNamespace(mu=mu, cov=cov)


def _factor_model(n, seed):
    """μ and a model of a market, 10 styles and 49 industries."""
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


def or_library_figures(path):
    """μ and Σ from one of the OR-Library's files."""
    numbers = np.array(path.read_text().split(), float)
    count = int(numbers[0])
    mu, risks = numbers[1 : 1 + 2 * count].reshape(-1, 2).T
    rows, columns, values = numbers[1 + 2 * count :].reshape(-1, 3).T
    matrix = np.zeros((count, count))
    matrix[rows.astype(int) - 1, columns.astype(int) - 1] = values
    return mu, (matrix + np.triu(matrix, 1).T) * np.outer(risks, risks)


def large_sizes(options):
    """The number of assets in a large problem, and in the widest factor model."""
    return (200, 1000) if options.quick else (3000, 50_000)


def large_problems(options):
    """The arguments of each large `Problem`, by its name."""
    made, (n, widest) = generators(options.generator), large_sizes(options)
    case, broad, equal = made.dense(n, 0), made.broad_benchmark(n, 0), np.full(n, 1 / n)
    dense = {"mu": case.mu, "cov": case.cov}
    turnover = {"upper": 0.02, "benchmark": equal, "current": equal, "max_turnover": 0.2}

    def factors(count):
        mu, *parts = made.factor_model(count, 0)
        return {"mu": mu, "cov": frontier.FactorModel(*parts)}

    return {
        f"{n:,} dense, broad benchmark": dense | {"benchmark": broad},
        f"{n:,} dense, equal benchmark, 2% cap, 20% turnover": dense | turnover,
        f"{n:,} on 60 factors, broad benchmark": factors(n) | {"benchmark": broad},
        f"{widest:,} on 60 factors": factors(widest),
    }

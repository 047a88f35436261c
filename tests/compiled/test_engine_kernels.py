"""The engine's kernels against the NumPy code that they stand for.

A wrong step would only send the trace back to NumPy, so these tests also see who took the steps.
"""

import threading
from dataclasses import astuple, replace

import numpy as np
import pytest
from backends import needs_kernels, numpy_alone
from samples import random_problem

import frontier
from frontier.engine import certified
from frontier.engine.certificate import certify
from frontier.engine.hyperbolas import Hyperbolas
from frontier.engine.kernels import steps
from frontier.engine.pivot_loop import PivotLoop
from frontier.engine.trace import trace
from frontier.risk.kernels import is_symmetric

pytestmark = needs_kernels


def limits(kind, count):
    rng, equal = np.random.default_rng(count), np.full(count, 1 / count)
    sectors = [frontier.Constraint(f"S{k}", np.arange(count) % 4 == k, 0.2, 0.3) for k in range(3)]
    return {
        "caps": {"upper": 0.23},
        "rows": {"upper": 0.23, "constraints": sectors, "budget": (0.9, 1.1)},
        "benchmark": {"benchmark": rng.dirichlet(np.ones(count))},
        "turnover": {
            "current": np.r_[rng.dirichlet(np.ones(9)), 0 * equal[9:]],
            "max_turnover": 0.3,
        },
        "shorts": {"lower": -0.11, "upper": 0.4, "max_gross": 1.6, "constraints": sectors[:1]},
        "open top": {"lower": np.where(np.arange(count) < 3, -np.inf, 0), "upper": None},
    }[kind]


def example(kind, count, risk):
    rng = np.random.default_rng(count)
    exposures = np.c_[rng.normal(1, 0.4, (count, 2)), np.arange(count)[:, None] % 10 == range(10)]
    factor_cov, specific = np.diag(rng.uniform(0.002, 0.01, 12)), rng.uniform(0.002, 0.03, count)
    if risk == "matrix":
        cov = exposures @ factor_cov @ exposures.T + np.diag(specific)
    else:
        specific[:2] *= risk != "factors and funds"
        cov = frontier.FactorModel(exposures, factor_cov, specific)
    return frontier.Problem(rng.normal(0.07, 0.03, count), cov, **limits(kind, count))


KINDS = ["caps", "rows", "benchmark", "turnover", "shorts", "open top"]
RISKS = ["matrix", "factors", "factors and funds"]


@pytest.mark.parametrize("risk", RISKS)
@pytest.mark.parametrize("count", [40, 300])
@pytest.mark.parametrize("kind", KINDS)
def test_kernels_take_nearly_every_step_to_the_same_corners(kind, count, risk, monkeypatch):
    monkeypatch.setattr("frontier.risk.sparse.SPARSE_FROM", 1000)
    problem = example(kind, count, risk)
    with numpy_alone():
        wanted = frontier.solve(problem)
    by_numpy, next_event = [], PivotLoop.next_event
    monkeypatch.setattr(
        PivotLoop, "next_event", lambda loop: by_numpy.append(1) or next_event(loop)
    )
    found = frontier.solve(problem)
    np.testing.assert_allclose(found.corners, wanted.corners, atol=1e-9)
    for figure in ("returns", "variances"):
        ours, theirs = (getattr(one.shape, figure)[one.top_place :] for one in (found, wanted))
        np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-13)
    if kind != "open top":  # its weights are large, so NumPy checks a factor model at every step
        assert len(by_numpy) <= 2 + wanted.corner_count / 20


def test_a_doubtful_step_goes_to_numpy_and_the_next_back_to_the_kernel(monkeypatch):
    """The last asset is so nearly a twin of the safest that its pivot is small."""
    base = random_problem(30)
    order = np.r_[:30, frontier.solve(base).min_variance().weights.to_numpy().argmax()]
    cov = base.cov[np.ix_(order, order)] + np.diag(np.r_[np.zeros(30), 1e-10])
    problem = frontier.Problem(np.r_[base.mu, base.mu[order[-1]] + 1e-9], cov, upper=0.9)
    stops, kernel = [], steps.take_clear_steps.compiled
    monkeypatch.setattr(
        steps.take_clear_steps, "compiled", lambda *given: stops.append(kernel(*given)) or stops[-1]
    )
    found = frontier.solve(problem)
    assert steps.DOUBTFUL in stops
    assert stops[-1] == steps.ENDED
    with numpy_alone():
        np.testing.assert_allclose(found.corners, frontier.solve(problem).corners, atol=1e-6)


def damaged(path, shape, rng):
    """Yield the path and its figures with one number changed, in each of their arrays."""
    for owner, names in (
        (path, ["track", "multipliers", "lambdas", "bottom"]),
        (shape, ["returns", "variances", "slopes", "curvatures"]),
    ):
        for name in names:
            for change in (1e-10, -1e-8, 1e-5, -1e-2, np.nan):
                values = getattr(owner, name).copy()
                values.flat[rng.integers(values.size)] += change
                changed = replace(owner, **{name: values})
                yield (changed, shape) if owner is path else (path, changed)


@pytest.mark.parametrize("risk", RISKS[:2])
@pytest.mark.parametrize("count", [12, 150])
@pytest.mark.parametrize("kind", KINDS)
def test_both_certificates_find_the_same_residuals_in_a_damaged_frontier(kind, count, risk):
    model, failed = example(kind, count, risk).model, 0
    whole = trace(model)
    figures = Hyperbolas.along(whole, model, model.origin)
    # A frontier for other returns is wrong for the assets that never move, too.
    rng, best = np.random.default_rng(0), model.mu.max()
    others = [replace(model, mu=np.where(np.arange(count) == k, best, model.mu)) for k in range(6)]
    cases = [(model, *pair) for pair in damaged(whole, figures, rng)]
    for case in [(model, whole, figures), *cases, *((one, whole, None) for one in others)]:
        with np.errstate(all="ignore"):
            found = certify(*case)
            with numpy_alone():
                wanted = certify(*case)
        failed += not wanted.passed
        assert found.passed == wanted.passed
        if np.isfinite(astuple(wanted)).all():
            assert astuple(found) == pytest.approx(astuple(wanted), rel=1e-6, abs=1e-13)
    assert failed > len(cases) / 2


@pytest.mark.parametrize("count", [12, 150])
@pytest.mark.parametrize("kind", KINDS[:-1])
def test_the_small_solve_gives_the_figures_and_the_certificate_of_its_path(
    kind, count, monkeypatch
):
    monkeypatch.delattr(certified, "trace")
    model = example(kind, count, "matrix").model
    path, shape, certificate = certified.certified(model)
    with numpy_alone():
        assert astuple(certificate) == pytest.approx(
            astuple(certify(model, path, shape)), abs=1e-14
        )
        for ours, theirs in zip(
            shape.arrays, Hyperbolas.along(path, model, model.origin).arrays, strict=True
        ):
            np.testing.assert_allclose(ours, theirs, atol=1e-15)


def test_the_small_solve_is_certified_against_the_model_and_not_the_trace(monkeypatch):
    """Its trace is given other returns, and there is no second try."""
    model, program = random_problem().model, certified.Program
    monkeypatch.setattr(certified, "Program", lambda _: program(replace(model, mu=model.mu[::-1])))
    monkeypatch.setattr(certified, "trace", lambda *_: np.linalg.inv([[0.0]]))
    with pytest.raises(frontier.NumericalError):
        certified.certified(model)


@pytest.mark.parametrize("count", [20, 300])
def test_progress_hears_of_every_step_and_can_stop_a_compiled_trace(count):
    problem, told = example("benchmark", count, "matrix"), []
    curve = frontier.solve(problem, progress=told.append)
    assert sorted(set(told)) == list(range(min(told), told[-1] + 1))
    assert min(told) <= 1 < curve.corner_count <= told[-1] + 1

    def stop(steps):
        if steps == 7:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        frontier.solve(problem, progress=stop)


def test_threads_that_solve_at_once_get_their_own_frontiers():
    problems, found = [example(kind, 120, "matrix") for kind in KINDS], {}

    def solve(problem):
        found[problem] = [frontier.solve(problem).corners for _ in range(5)]

    threads = [threading.Thread(target=solve, args=(problem,)) for problem in problems]
    for start_or_join in (threading.Thread.start, threading.Thread.join):
        list(map(start_or_join, threads))
    for problem in problems:
        assert all(one.equals(frontier.solve(problem).corners) for one in found[problem])


def test_any_entry_that_differs_from_its_mirror_image_is_found():
    matrix = np.array(random_problem(37).cov)
    assert is_symmetric(matrix)
    for place in np.argwhere(~np.eye(37, dtype=bool)):
        changed = matrix.copy()
        changed[tuple(place)] = np.nextafter(changed[tuple(place)], 1)
        assert not is_symmetric(changed)


def test_arrays_in_any_memory_layout_are_solved():
    problem = random_problem(80, upper=0.2)
    strided = {name: np.repeat(getattr(problem, name), 2)[::2] for name in ("mu", "lower", "upper")}
    for count in (0, 256):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(certified, "SMALL_SIZE", count)
            model = replace(problem.model, **strided, rows=np.ones((80, 2)).T[:1])
            track = certified.certified(model).path.track
            np.testing.assert_array_equal(track, certified.certified(problem.model).path.track)

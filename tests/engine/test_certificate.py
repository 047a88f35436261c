from dataclasses import replace

import numpy as np
import pytest
from samples import random_problem

import frontier
from frontier.engine import certified
from frontier.engine.certificate import certify
from frontier.engine.hyperbolas import Hyperbolas
from frontier.engine.trace import trace

SECTOR = frontier.Constraint("Sector", np.arange(12) % 2, upper=0.3)
PROBLEMS = {
    "bounds": random_problem(upper=0.3),
    "rows": random_problem(constraints=[SECTOR]),
    "turnover": random_problem(current=1 / 12, max_turnover=0.3),
}


def passes(model, path):
    return certify(model, path).passed


@pytest.fixture(params=PROBLEMS)
def traced(request):
    model = PROBLEMS[request.param].model
    path = trace(model)
    assert passes(model, path)
    return model, path


def without(path, corner):
    keep = np.abs(path.places - corner) >= 1
    keep[:2] = True
    places = np.maximum(path.places[keep] - (path.places[keep] >= corner), 0)
    lambdas = path.lambdas[keep]
    lambdas[-1] = 0.0
    points = np.delete(path.track, corner, axis=0)
    return replace(
        path, track=points, places=places, lambdas=lambdas, multipliers=path.multipliers[keep]
    )


def test_any_missing_corner_is_rejected(traced):
    model, path = traced
    assert not any(passes(model, without(path, corner)) for corner in range(len(path.track)))


def test_any_corner_moved_within_the_limits_is_rejected(traced):
    model, path = traced
    for corner in range(len(path.track)):
        points = path.track.copy()
        points[corner] += 1e-5 * (points[corner - 2] - points[corner])
        assert not passes(model, replace(path, track=points))


def test_a_breached_limit_is_rejected(traced):
    model, path = traced
    assert not passes(replace(model, upper=np.minimum(model.upper, path.track.max() - 1e-7)), path)


def test_weights_that_are_no_numbers_are_rejected(traced):
    model, path = traced
    points = path.track.copy()
    points[2, 0] = np.nan
    assert not passes(model, replace(path, track=points))


@pytest.mark.parametrize("figure", ["returns", "variances", "slopes", "curvatures"])
def test_any_figure_that_differs_from_its_weights_is_rejected(traced, figure):
    model, path = traced
    shape = Hyperbolas.along(path, model, model.origin)
    for index in range(len(getattr(shape, figure))):
        values = getattr(shape, figure).copy()
        values[index] += 1e-9
        assert not certify(model, path, replace(shape, **{figure: values})).passed


def test_returns_out_of_order_are_rejected_smoothed_or_not():
    """Twins trade places at λ near zero, where the optimality conditions cannot tell."""
    model = frontier.Problem([0.1, 0.05], np.full((2, 2), 0.04)).model
    lambdas = np.array([4e-14, 2e-14, 1e-14, 1e-15, 0])
    zigzag = replace(
        trace(model),
        bottom=np.array([0.6, 0.4]),
        moving=np.arange(2),
        track=np.array([[1, 0], [0.2, 0.8], [0.6, 0.4]]),
        lambdas=lambdas,
        places=np.array([0.0, 0, 0, 1, 2]),
        multipliers=0.1 * lambdas[:, None] - 0.08,
    )
    shape = Hyperbolas.along(zigzag, model, model.origin)
    for figures in (shape, shape.without_rounding_errors()):
        certificate = certify(model, zigzag, figures)
        assert max(certificate.feasibility, certificate.optimality) < 1e-12
        assert not certificate.passed


def test_a_failed_trace_is_repeated_carefully_and_then_refused(monkeypatch):
    problem = PROBLEMS["bounds"]
    right = frontier.solve(problem).corners
    monkeypatch.setattr(certified, "SMALL_SIZE", 0)

    def faulty_unless_careful(model, progress, careful):
        path = trace(model, progress, careful)
        return path if careful else without(path, 3)

    monkeypatch.setattr(certified, "trace", faulty_unless_careful)
    np.testing.assert_allclose(frontier.solve(problem).corners, right, atol=1e-12)
    monkeypatch.setattr(certified, "trace", lambda *arguments: without(trace(*arguments), 3))
    with pytest.raises(frontier.NumericalError, match="could not be certified"):
        frontier.solve(problem)

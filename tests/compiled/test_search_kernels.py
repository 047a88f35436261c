"""The search's kernels against the NumPy code that they stand for."""

from itertools import combinations

import numpy as np
import pytest
from backends import needs_kernels, numpy_alone
from samples import random_problem

import frontier
from frontier.engine.certified import certified
from frontier.search import heuristics
from frontier.search.branch_and_bound import PRUNING
from frontier.search.envelope import Envelope, SetFrontier
from frontier.search.legs import HoldingLimits, Legs
from frontier.search.variance_curve import AxisScales, VarianceCurve, region_below

pytestmark = needs_kernels
EQUAL = np.full(9, 1 / 9)
POLICIES = {
    "caps": {"upper": 0.6},
    "benchmark": {"benchmark": EQUAL, "lower": -0.3},
    "turnover": {"current": EQUAL, "max_turnover": 0.75},
    "rows": {"constraints": [frontier.Constraint("Odd", np.arange(9) % 2, upper=0.4)]},
    "open top": {"lower": None, "upper": None},
}


def both(function):
    with numpy_alone():
        wanted = function()
    return function(), wanted


def sets_of(problem):
    legs = Legs(problem.model, HoldingLimits(4, 0.05))
    for held in list(combinations(range(9), 3))[::4]:
        if held[0] % 2 == 0:
            short = [legs.opposites[leg] for leg in {*range(9)} - {*held} if legs.count > 9][:1]
            chosen = np.array([*held, *short])
            yield legs, SetFrontier(chosen, certified(legs.of_set(chosen)))


@pytest.mark.parametrize("policy", POLICIES)
def test_curves_are_made_cut_and_compared_alike(policy):
    problem = random_problem(9, **POLICIES[policy])
    best = Envelope(scales := AxisScales(problem.mu.max(), problem.model.cov_scale))
    last, wins = VarianceCurve.unreachable(), 0
    for _, candidate in sets_of(problem):
        path, shape, _ = candidate.traced

        def compare(path=path, shape=shape, last=last):
            curve = VarianceCurve.of(shape, path.open_top, scales, 1e-3)
            below, ratios, returns = region_below(curve, best.curve, PRUNING)
            return curve.cells, curve.within(last).cells, below.cells, ratios, returns

        found, wanted = both(compare)
        for ours, theirs in zip(found, wanted, strict=True):
            np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-12)
        last = VarianceCurve(found[2]) if found[2].size else last
        wins += best.offer(candidate)
    assert wins > 2


@pytest.mark.parametrize("policy", POLICIES)
def test_swaps_are_estimated_alike(policy):
    for legs, candidate in sets_of(random_problem(9, **POLICIES[policy])):
        for target in (candidate.traced.shape.returns[-2:].mean(), -np.inf):

            def estimate(legs=legs, candidate=candidate, target=target):
                return heuristics._variance_changes(legs, candidate, target)

            np.testing.assert_allclose(*both(estimate), rtol=1e-5, atol=1e-9)


@pytest.mark.parametrize("policy", POLICIES)
def test_a_search_proves_the_same_frontier(policy):
    problem = random_problem(9, max_holdings=3, min_position=0.1, **POLICIES[policy])
    found, wanted = both(lambda: frontier.solve(problem))
    assert found.certificate.gap == wanted.certificate.gap == 0
    np.testing.assert_allclose(found.corners, wanted.corners, atol=1e-8)

"""Pricing that ignores load, hurries or stops early proves no more than is true."""

import math
from dataclasses import replace

import numpy as np
import pytest
from listed_routes import cases, listed, random_duals, reduced_costs
from random_instances import fractional_instance, fractional_instances
from trials import PROBLEMS, assert_proves_by

from fragvrp.master.duals import Fleet
from fragvrp.master.generation import ColumnGeneration
from fragvrp.master.master import Master
from fragvrp.master.pricing import EXACT, HASTY, RESOURCES_ONLY, Labeller
from fragvrp.master.stabilisation import Box
from fragvrp.model.arrays import Ragged
from fragvrp.runtime.budget import Budget


def generation_for(found):
    graph = found.graph
    master = Master(graph, Fleet(1, graph.requests), Budget())
    master.remember(np.ones_like(master.remembers))
    box = Box.even(2 * found.costs.mean(), graph.requests, 2)
    return ColumnGeneration(master, Labeller(Budget()), box)


@pytest.mark.parametrize("problem", ["tddrp", "vrptw"])
def test_ignoring_load_never_raises_the_least_reduced_cost(problem):
    overloaded = 0
    for found, rng in cases(problem, 25):
        duals = random_duals(found, rng)
        duals = replace(duals, fleet=reduced_costs(found, duals, limited=True).min() + 20)
        paths, costs = Labeller(Budget()).price(
            found.graph, replace(duals, counts_load=False), EXACT, 5
        )
        assert np.isfinite(costs).all() and costs.min() <= -20 + 1e-6
        true = [found.graph.route(paths[index]) in found.routes for index in range(len(paths))]
        assert found.graph.holds(paths).tolist() == true
        overloaded += true.count(False)
    assert overloaded > 0


@pytest.mark.parametrize("allowed", [1, 1000])
def test_pricing_misled_by_overloads_adds_none_and_reaches_the_same_bound(allowed):
    found = listed(fractional_instance("vrptw", 0, 6))
    careful, misled = generation_for(found), generation_for(found)
    misled.overloads_allowed = allowed
    for generation in (careful, misled):
        generation.solve(lambda: False)
    paths = misled.master.paths
    assert misled.overloads_allowed < allowed
    assert all(found.graph.route(paths[index]) in found.routes for index in range(len(paths)))
    assert misled.value == pytest.approx(careful.value)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_hasty_pricing_gives_true_routes_at_their_true_reduced_costs(problem):
    for found, rng in cases(problem, 12):
        duals = random_duals(found, rng)
        duals = replace(duals, fleet=reduced_costs(found, duals, limited=True).max() + 1)
        truth = dict(zip(found.routes, reduced_costs(found, duals, limited=True), strict=True))
        paths, costs = Labeller(Budget()).price(found.graph, duals, HASTY, 5)
        assert len(paths)
        assert costs == pytest.approx(
            [truth[found.graph.route(paths[i])] for i in range(len(paths))]
        )


@pytest.mark.parametrize("problem", PROBLEMS)
def test_no_bound_comes_from_inexact_pricing_even_if_it_finds_nothing(problem, monkeypatch):
    price, blinded = Labeller.price, set()

    def blind(labeller, graph, duals, mode, count):
        if mode == EXACT:
            return price(labeller, graph, duals, mode, count)
        blinded.add(mode)
        return Ragged.of([]), np.zeros(0)

    found = listed(fractional_instance(problem, 2, 5))
    monkeypatch.setattr(Labeller, "price", blind)
    monkeypatch.setattr(ColumnGeneration, "_modes", lambda _: [RESOURCES_ONLY, HASTY, EXACT])
    generation = generation_for(found)
    generation.solve(lambda: False, exact=False)
    assert blinded == {RESOURCES_ONLY, HASTY} and generation.value == -math.inf
    generation.solve(lambda: False)
    assert 0 < generation.value <= (found.solutions @ found.costs).min()


@pytest.mark.parametrize("variant", ["DF", "hybrid"])
def test_a_run_misled_by_ignoring_load_equals_brute_force(variant):
    options = {"variant": variant, "heuristic": "greedy", "tunings": ["overloads"]}
    assert_proves_by("were misled by ignoring load", fractional_instances("vrptw", 6), **options)


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize(
    ("step", "tuning"),
    [
        ("priced hastily", "rough pricing"),
        ("stopped pricing early", "early stop"),
        ("smoothed the duals", "smoothing"),
    ],
)
def test_hybrid_equals_brute_force_when_it_saves_on_pricing(problem, step, tuning):
    assert_proves_by(step, fractional_instances(problem, 6), tunings=[tuning])

"""Borders and the bar on light routes, against every route listed by brute force."""

import math
from dataclasses import replace

import numpy as np
import pytest
from listed_routes import cases, random_duals, reduced_costs, steps
from random_instances import fractional_instances
from trials import PROBLEMS, assert_proves_by

from fragvrp.fragments.cere import absorb
from fragvrp.fragments.leveraging import enumerate_fragments
from fragvrp.master.borders import Atlas, Borders
from fragvrp.master.duals import Bound, Fleet
from fragvrp.master.pricing import EXACT, Labeller
from fragvrp.model.arrays import Ragged
from fragvrp.runtime.budget import Budget


def entries(found, inside):
    edges = ([edge for edge, _ in steps(route) if edge] for route in found.routes)
    return np.array([sum(inside[b] and not inside[a] for a, b in some) for some in edges], float)


def random_region(graph, rng):
    return np.pad(rng.random(graph.vertices - 2) < 0.6, 1)


def tolled(found, rng):
    """Random duals with tolls on three borders; each route's coefficients and reduced cost."""
    borders = Borders.none(found.graph.vertices)
    for side in rng.integers(2, size=3):
        borders += Borders.sides(random_region(found.graph, rng), 1)[side]
    duals = replace(random_duals(found, rng), borders=borders, tolls=rng.uniform(1, 30, 3))
    counts = borders.coefficients(found.graph, Ragged.of(found.paths))
    return duals, counts, reduced_costs(found, duals, limited=True) + counts @ duals.tolls


def assert_prices_and_lists(found, graph, duals, counts, reduced, threads=1):
    """Pricing finds the best route that the graph holds. FL and CERE keep, for each one within the
    gap, a route with the same requests and entries that costs no more.
    """
    held = found.held_by(graph)
    least = reduced[held].min()
    duals, reduced = replace(duals, fleet=least + 20), reduced - least
    for middle in (0.05, 0.5, 0.95):
        assert Labeller(Budget(), threads, middle).price(graph, duals, EXACT, 3)[1][0] == (
            pytest.approx(-20)
        )
    bound, gap = Bound.on_cost(duals, -20, Fleet(1, 1)), np.median(reduced[held])
    lens = Labeller(Budget(), threads).lens(graph, bound, bound.value + gap)
    first = enumerate_fragments(graph, [lens], Budget())
    kept = absorb(first, [lens], first.nodes, math.inf, Budget()).paths
    assert graph.holds(kept).all()

    def kinds(paths, counts):
        return np.hstack([graph.covers(paths).counts(graph.requests).toarray(), counts])

    theirs = duals.borders.coefficients(graph, kept)
    ours, others = kinds(Ragged.of(found.paths), counts), kinds(kept, theirs)
    full = reduced_costs(found, duals, limited=False) + counts @ duals.tolls + 20
    assert found.held_by(lens.narrowed_graph())[held & (full <= gap)].all()
    for route in np.flatnonzero(held & (full <= gap)):
        alike = np.all(others == ours[route], axis=1)
        assert kept.sums(graph.arcs.cost)[alike].min() <= found.costs[route] * (1 + 1e-12)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_solution_meets_the_side_that_its_number_of_entries_says(problem):
    for found, rng in cases(problem, 20):
        inside, most = random_region(found.graph, rng), rng.integers(3)
        seldom = found.solutions @ entries(found, inside) <= most
        for side, wanted in zip(Borders.sides(inside, most), (seldom, ~seldom), strict=True):
            used = found.solutions @ side.coefficients(found.graph, Ragged.of(found.paths))
            assert np.array_equal(used[:, 0] <= side.limits[0], wanted)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_atlas_offers_regions_that_are_entered_a_fractional_number_of_times(problem):
    offered = 0
    for found, rng in cases(problem, 20):
        values = rng.random(len(found.paths)) * 4 / len(found.paths)
        regions = Atlas(found.graph).regions(found.graph, Ragged.of(found.paths), values, 5)
        for inside, most in regions:
            assert most + 0.01 < values @ entries(found, inside) < most + 0.99
            assert not inside[[0, -1]].any()
        offered += len(regions)
    assert offered > 10


@pytest.mark.parametrize("problem", PROBLEMS)
def test_pricing_fl_and_cere_pay_the_tolls_and_keep_each_number_of_entries(problem):
    for found, rng in cases(problem, 30):
        assert_prices_and_lists(found, found.graph, *tolled(found, rng))


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("threads", [2, 3])
def test_pricing_fl_and_cere_are_exact_when_threads_share_each_pass(problem, threads, monkeypatch):
    monkeypatch.setattr("fragvrp.master.pricing.THREAD_WORK", 0)
    for found, rng in cases(problem, 30):
        assert_prices_and_lists(found, found.graph, *tolled(found, rng), threads=threads)


@pytest.mark.parametrize("problem", ["tddrp", "vrptw"])
def test_pricing_fl_and_cere_are_exact_without_the_light_routes(problem):
    barred = 0
    for found, rng in cases(problem, 40):
        loads = Ragged.of(found.paths).sums(found.graph.arcs.load)
        least = rng.choice(loads)
        graph = replace(found.graph, spare=found.graph.capacity - least)
        assert np.array_equal(found.held_by(graph), loads >= least)
        assert_prices_and_lists(found, graph, *tolled(found, rng))
        barred += (loads < least).sum()
    assert barred > 100


def test_a_fleet_bars_no_route_of_a_solution_with_so_few_vehicles():
    barred = 0
    for found, _ in cases("tddrp", 60):
        for vehicles in (1, 2, 3):
            held, fleet = found.held_by(found.graph.for_fleet(vehicles)), Fleet(1, vehicles)
            wanted = found.made_of(np.ones(len(held), bool), fleet)
            assert np.array_equal(found.made_of(held, fleet), wanted)
            barred += wanted.any() and not held.all()
    assert barred > 3


@pytest.mark.parametrize("problem", PROBLEMS)
def test_hybrid_equals_brute_force_when_a_pool_inherits_a_border(problem):
    options = {"branching": True, "ask": "border", "tunings": ["early pools"], "whole_lp": False}
    assert_proves_by("gave a pool its node's borders", fractional_instances(problem, 6), **options)


def test_hybrid_equals_brute_force_when_it_bars_light_routes():
    assert_proves_by("barred light routes", fractional_instances("tddrp", 6))

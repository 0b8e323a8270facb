"""The search of a pool of routes loses no solution within the cutoff."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from listed_routes import listed
from random_instances import fractional_instance, fractional_instances
from trials import PROBLEMS, assert_proves_by, held_back, noting_steps

from fragvrp.fragments.fragments import Fragments
from fragvrp.fragments.leveraging import start_ranges
from fragvrp.master.borders import Atlas, Borders
from fragvrp.master.duals import Fleet
from fragvrp.model.arrays import Ragged
from fragvrp.model.graph import SINK, SOURCE
from fragvrp.network.formulation import FragmentProblem
from fragvrp.network.grid import Grid
from fragvrp.pool import pool
from fragvrp.runtime.budget import Budget


def pool_of_all(found, cutoff):
    """With a run that keeps its cutoff, so that every solution within it stays wanted."""
    graph, paths, each = found.graph, Ragged.of(found.paths), np.ones(len(found.paths), np.int32)
    times = 0.0 * each, graph.opens * each, graph.opens * each
    loads = paths.sums(graph.arcs.load)
    routes = Fragments(SOURCE * each, SINK * each, found.costs, *times, loads, paths)
    starts, grid = start_ranges(graph, routes, None, Budget()), Grid(graph, (math.inf, math.inf))
    problem = FragmentProblem(graph, Fleet(1, graph.requests), routes, starts, grid)
    run = SimpleNamespace(cutoff=cutoff, budget=Budget(), count=lambda _: None)
    run.offer_paths = lambda *_: None
    return pool.Pool(run, problem, Atlas(graph))


def solutions_in(found, node):
    lp, row = node.lp, found.graph.requests
    alive = np.isin(np.arange(len(found.paths)), lp.ids[lp.alive])
    used = found.solutions.tocsc()[:, lp.ids] @ lp.entries.toarray()[:, lp.lasting]
    within = np.all(used <= lp.upper[lp.lasting], axis=1)
    return within & found.made_of(alive, Fleet(lp.lower[row], lp.upper[row]))


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize(
    ("tunings", "expected"),
    [
        (["no pool cuts"], {"split a pool on a pair", "split a pool on the fleet"}),
        (["no pool cuts", "few columns"], {"split a pool on a pair"}),
        (["deep pools", "few columns"], {"cut a pool"}),
        (["no pool cuts", "pool borders"], {"split a pool on a border"}),
    ],
    ids=["branching", "few columns", "cuts", "borders"],
)
def test_a_node_hands_on_each_wanted_solution_and_bounds_its_cost(
    problem, tunings, expected, monkeypatch
):
    left_to_mip = []
    monkeypatch.setattr(pool, "solve_by_ddd", lambda _run, routes, _: left_to_mip.append(routes))
    with held_back(tunings=tunings), noting_steps() as steps:
        for seed in range(4):
            found = listed(fractional_instance(problem, seed, 5 + seed % 2))
            costs = found.solutions @ found.costs
            cutoff = np.sort(costs)[3 * seed]
            waiting = [pool_of_all(found, cutoff).top(-math.inf)]
            assert solutions_in(found, waiting[0]).all()
            while waiting:
                node = waiting.pop()
                wanted = solutions_in(found, node) & (costs <= cutoff)
                children = node.process()
                for child in children:
                    assert np.all(costs[wanted] >= child.bound)
                for child in [node] if left_to_mip else children:
                    wanted &= ~solutions_in(found, child)
                assert not wanted.any()
                left_to_mip.clear()
                waiting += children
    assert expected <= steps


@pytest.mark.parametrize(
    ("problem", "step", "tunings"),
    [
        *((problem, "split a pool on a pair", ["no pool cuts"]) for problem in PROBLEMS),
        *(
            (problem, "left a pool to the MIP", ["no pool cuts", "no pairs"])
            for problem in PROBLEMS
        ),
        ("vrptw", "split a pool on the fleet", ["no pool cuts", "deep pools"]),
    ],
)
def test_hybrid_equals_brute_force_when_it_searches_a_pool(problem, step, tunings):
    options = {"cut_rounds": 0, "tunings": tunings, "threads": 2}
    assert_proves_by(step, fractional_instances(problem, 6), **options)


@pytest.mark.parametrize("routes", [0, 3])
def test_a_pool_takes_a_border_that_none_of_its_routes_crosses(routes):
    found = listed(fractional_instance("vrptw", 0, 5))
    whole = pool_of_all(found, 1000.0)
    few = pool.Pool(whole.run, whole.problem.keep(np.arange(routes)), whole.atlas)
    unvisited = ~np.isin(np.arange(7), [0, 6, *(v for r in found.routes[:3] for v in r.stops)])
    assert unvisited.any()
    assert few.top(-math.inf, Borders.sides(unvisited, 1)[0]).process() == []

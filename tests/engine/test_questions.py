"""Branching in the route formulation loses no solution."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from listed_routes import cases
from random_instances import fractional_instances
from trials import PROBLEMS, assert_proves_by

from fragvrp.master.duals import Fleet
from fragvrp.master.questions import Question
from fragvrp.model.arrays import Ragged
from fragvrp.model.graph import FORK


def random_question(graph, paths, fleet, rng):
    """About one step of one path. A time is on, or just beside, an end of that step's range."""
    step = rng.integers(len(paths.values))
    arcs, arc = graph.arcs, paths.values[step]
    if arcs.kind[arc] == FORK:
        return Question("fork", int(rng.choice(arcs.covers[arc])))
    origin, target, end = int(arcs.origin[arc]), int(arcs.target[arc]), graph.vertices - 1
    if target != end and rng.random() < 0.7:
        time = graph.kernel.schedules(paths)[rng.integers(2)][step] - rng.integers(2)
        return Question("time", target, time=time)
    if (origin, target) != (0, end) and rng.random() < 0.7:
        return Question("edge", origin, target)
    return Question("fleet", int(rng.integers(fleet.least, fleet.most + 1)))


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_solution_lies_on_a_side_of_each_question_however_deep(problem):
    dividing = set()
    for found, rng in cases(problem, 15):
        graph, fleet = found.graph, Fleet(1, found.graph.requests)
        left = found.made_of(found.held_by(graph), fleet)
        for _ in range(6 * left.any()):
            paths = graph.adopt(Ragged.of(found.paths), found.graph)[0]
            question = random_question(graph, paths, fleet, rng)
            sides = [(side.of(graph), side.fleet) for side in question.sides(graph, fleet)]
            kept = [found.made_of(found.held_by(part), some) for part, some in sides]
            assert np.array_equal(kept[0] | kept[1], left), question
            if (kept[0] & ~kept[1]).any() and (kept[1] & ~kept[0]).any():
                dividing.add(question.kind)
            side = rng.choice(np.flatnonzero([some.any() for some in kept]))
            (graph, fleet), left = sides[side], kept[side]
    assert dividing == {"time", "edge", "fleet"} | ({"fork"} if problem == "tddrp" else set())


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_two_sides_of_a_time_leave_no_tick_between_them(problem):
    for found, rng in cases(problem, 6):
        graph, path = found.graph, Ragged.of([found.paths[rng.integers(len(found.paths))]])
        times = graph.kernel.schedules(path)[0]
        step = np.flatnonzero(graph.arcs.kind[path.values] != FORK)[0]
        vertex = int(graph.arcs.target[path.values[step]])
        for side, time in enumerate((times[step], times[step] - 1)):
            part = Question("time", vertex, time=time).sides(graph, Fleet(1, 1))[side].of(graph)
            assert np.array_equal(part.kernel.schedules(part.adopt(path, graph)[0])[0], times)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_schedules_foretell_which_routes_a_side_loses(problem):
    lost = 0
    for found, rng in cases(problem, 25):
        graph, paths, fleet = found.graph, Ragged.of(found.paths), Fleet(1, found.graph.requests)
        master = SimpleNamespace(graph=graph, paths=paths)
        for side in random_question(graph, paths, fleet, rng).sides(graph, fleet):
            foretold = side.loses(master, graph.kernel.schedules(paths))
            assert np.array_equal(foretold, ~found.held_by(side.of(graph)))
            lost += foretold.sum() * (side.vertex is not None)
    assert lost > 0


@pytest.mark.parametrize("problem", ["tddrp", "vrptw"])
def test_a_graph_holds_a_route_that_ties_its_capacity_and_none_heavier(problem):
    refused = 0
    for found, rng in cases(problem, 12):
        loads = Ragged.of(found.paths).sums(found.graph.arcs.load)
        capacity = rng.choice(loads)
        held = found.held_by(replace(found.graph, capacity=capacity))
        assert np.array_equal(held, loads <= capacity)
        refused += (~held).sum()
    assert refused > 0


@pytest.mark.parametrize(
    ("problem", "kind"),
    [
        *((problem, kind) for problem in PROBLEMS for kind in ("time", "edge", "border")),
        ("tddrp", "fork"),
        ("vrptw", "fleet"),
    ],
)
def test_hybrid_equals_brute_force_when_it_branches_on_a_kind_of_question(problem, kind):
    instances = fractional_instances(
        problem, 4 if problem == "vrptw" else 6, hurried=kind != "fleet"
    )
    assert_proves_by(
        f"branched on {kind}", instances, branching=True, ask=kind, tunings=["shallow tree"]
    )

"""Searches beside the root end with it, lose no solution, and hide no error."""

import threading
from dataclasses import replace

import pytest
from brute_force import optimum
from random_instances import fractional_instance
from trials import PROBLEMS, assert_proves, solve

from fragvrp import Settings
from fragvrp.errors import SolverError, Stopped
from fragvrp.heuristics.background import Background, background
from fragvrp.state.run import Run

ENDLESS = 1e4


def started(threads=2, problem="vrptw"):
    """A run, and an event that is set when its heuristic begins."""
    run, begun = (
        Run(fractional_instance(problem, 0, 6), Settings(threads=threads)),
        threading.Event(),
    )
    search = run.rules.search

    def watched(*arguments, **options):
        begun.set()
        return search(*arguments, **options)

    run.rules = replace(run.rules, search=watched)
    return run, begun


def test_one_thread_has_no_background():
    with background(started(1)[0]) as searches:
        assert searches is None


@pytest.mark.parametrize("problem", PROBLEMS)
def test_leaving_calls_a_search_back_without_stopping_the_run(problem):
    run, begun = started(problem=problem)
    threads = threading.active_count()
    with background(run) as searches:
        assert run.threads == 2
        searches.start(ENDLESS)
        assert begun.wait(60) and run.threads == 1
    assert run.budget.reason is None
    assert (run.threads, threading.active_count()) == (2, threads)


def test_a_finished_turn_has_offered_its_solution():
    run, _ = started()
    with background(run) as searches:
        assert not searches.finish()
        searches.start(1)
        assert searches.finish() and run.has_solution


def test_a_stopped_run_does_not_wait_for_its_searches():
    run, begun = started()

    def root():
        with background(run) as searches:
            searches.start(ENDLESS)
            assert begun.wait(60)
            run.budget.stop("time limit")
            searches.finish()

    with pytest.raises(Stopped, match="time limit"):
        root()


def test_a_solution_that_the_checker_refuses_is_an_error_of_the_run():
    run, begun = started()
    run.rules = replace(run.rules, search=lambda *_, **__: begun.set() or [])

    def root():
        with background(run) as searches:
            searches.start(1)
            assert begun.wait(60)

    with pytest.raises(SolverError, match="checker refused"):
        root()


@pytest.mark.parametrize("problem", ["tddrp", "pdptw"])  # a small VRPTW needs too few cuts
def test_hybrid_equals_brute_force_with_searches_beside_its_root(problem, monkeypatch):
    turns, start = [], Background.start
    monkeypatch.setattr(Background, "start", lambda *call: turns.append(start(*call)))
    monkeypatch.setattr("fragvrp.algorithms.hybrid.node.SEARCH_GAP", -1)
    for seed in range(60):
        instance = fractional_instance(problem, seed, 6)
        result = solve(instance, heuristic="greedy", branching=True, cut_rounds=None, threads=2)
        assert_proves(instance, result, optimum(instance))
        if len(turns) >= 2:
            return
    raise AssertionError("too few runs searched beside their root")

"""A limit or a signal in any stage leaves the best solution and a valid bound.

The clock and the memory limit are moved at the chosen moment, so nothing here depends on speed.
"""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from dataclasses import replace

import numpy as np
import pytest
from brute_force import optimum
from listed_routes import listed, random_duals
from random_instances import fractional_instance
from trials import PROBLEMS, false_claim, generated, solve, watching_stages

import fragvrp
from fragvrp.algorithms import watch
from fragvrp.errors import Stopped
from fragvrp.fragments.cere import absorb
from fragvrp.fragments.leveraging import enumerate_fragments, start_ranges
from fragvrp.master.duals import Bound
from fragvrp.master.pricing import EXACT, Labeller
from fragvrp.problems.common.rules import rules_of
from fragvrp.runtime.budget import Budget
from fragvrp.state.run import STAGES

PATIENCE = 60  # seconds, after which a test gives up waiting
INSTANCE = fractional_instance("pdptw", 2, 6)
STOPS = {
    "time": (lambda budget: setattr(budget, "deadline", 0), "time limit"),
    "memory": (lambda budget: setattr(budget, "memory", 1e6), "memory limit"),
    "Ctrl-C": (lambda budget: os.kill(os.getpid(), signal.SIGINT), "interrupted"),
    "SIGTERM": (lambda budget: os.kill(os.getpid(), signal.SIGTERM), "interrupted"),
}


def wait_for_flag(budget):
    give_up = time.monotonic() + PATIENCE
    while not budget.flag[0] and time.monotonic() < give_up:
        time.sleep(0.001)


@pytest.mark.parametrize("stop", STOPS)
@pytest.mark.parametrize("stage", STAGES)
def test_a_stop_in_any_stage_keeps_the_best_solution_and_bound(stage, stop):
    trigger, reason = STOPS[stop]
    ledgers = []

    def on_entry(run, name):
        if name == stage and run.ledger.best and not ledgers:
            ledgers.append(replace(run.ledger))
            trigger(run.budget)
            wait_for_flag(run.budget)

    options = {"branching": True} if stage == "branching" else {"variant": "DFC", "cut_rounds": 0}
    with watching_stages(on_entry):
        result = solve(INSTANCE, heuristic="greedy", **options)
    assert (result.status, result.reason) == ("feasible", reason)
    assert false_claim(INSTANCE, result, optimum(INSTANCE)) is None
    (before,) = ledgers
    assert (result.vehicles, result.cost) <= (len(before.best.routes), before.best.cost)
    assert (result.vehicles_bound, result.cost_bound) >= before.bound
    assert result.cost_bound > 0 or stage in ("heuristic", "graph", "column_generation")


def test_a_stage_that_is_deaf_to_the_limit_does_not_hold_up_the_result(monkeypatch):
    monkeypatch.setattr(watch, "GRACE_SECONDS", 0.05)
    release, workers = threading.Event(), []

    def on_entry(run, name):
        if name == "column_generation" and not workers:
            workers.append(threading.current_thread())
            run.budget.deadline = 0
            release.wait(PATIENCE)

    with watching_stages(on_entry):
        result = solve(INSTANCE, heuristic="greedy")
        assert workers[0].is_alive()
        release.set()
        workers[0].join()
    assert (result.status, result.reason) == ("feasible", "time limit")


@pytest.mark.parametrize(
    ("limit", "reason"), [({"time_limit": 0}, "time limit"), ({"memory_limit": 1e-3}, "memory")]
)
def test_a_limit_that_is_spent_from_the_start_gives_a_result_without_proof(limit, reason, tmp_path):
    instance = fragvrp.read(generated("pdptw", "gen-DD60-1", tmp_path))
    result = fragvrp.solve(instance, **limit)
    assert result.status in ("unknown", "feasible") and reason in result.reason


def test_the_memory_limit_is_by_default_below_what_is_available(monkeypatch):
    monkeypatch.setattr(watch, "available_memory", lambda: 100 * watch.GIB)
    assert 50 * watch.GIB < watch.budget_for(fragvrp.Settings()).memory < 100 * watch.GIB


def test_solving_leaves_the_callers_signal_handlers_in_place():
    numbers = signal.SIGINT, signal.SIGTERM
    before = [signal.getsignal(number) for number in numbers]
    solve(fractional_instance("vrptw", 0, 2))
    assert [signal.getsignal(number) for number in numbers] == before


@pytest.mark.parametrize("problem", PROBLEMS)
def test_each_compiled_loop_stops_at_the_flag(problem):
    instance = fractional_instance(problem, 0, 4)
    found, stopped = listed(instance), Budget()
    graph, duals = found.graph, random_duals(found, np.random.default_rng(0))
    lens = Labeller(Budget()).lens(graph, Bound(0.0, duals), 1e6)
    fragments = enumerate_fragments(graph, [lens], Budget())
    stopped.stop("time limit")
    loops = [
        lambda: Labeller(stopped).price(graph, duals, EXACT, 1),
        lambda: enumerate_fragments(graph, [lens], stopped),
        lambda: absorb(fragments, [lens], fragments.nodes, 100, stopped),
        lambda: start_ranges(graph, fragments, lens, stopped),
    ]
    if problem != "vrptw":  # whose graph takes no loop
        loops.append(lambda: rules_of(instance).state_graph(instance, stopped))
    for loop in loops:
        with pytest.raises(Stopped):
            loop()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_the_command_writes_its_best_solution_on_a_signal_and_exits_130(number, tmp_path):
    file, record = generated("pdptw", "gen-DD150-1", tmp_path), tmp_path / "record.json"
    command = [sys.executable, "-m", "fragvrp", "solve", file, "--output", record]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, f"--time-limit={PATIENCE}"], **pipes) as process:
        next(line for line in process.stderr if "solution" in line)
        process.send_signal(number)
        process.communicate()
    saved = json.loads(record.read_text())
    assert (process.returncode, saved["status"], saved["reason"]) == (
        130,
        "feasible",
        "interrupted",
    )
    routes = fragvrp.Result.read(record).routes
    assert fragvrp.check(fragvrp.read(file), routes) == pytest.approx(saved["cost"])

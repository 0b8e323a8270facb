"""The four stages as functions from files to files, for workflows.

A run's time limit covers the sum of its stages. A limit that one stage reaches is handed on, and
ends in the record. An interrupted stage writes nothing, so that it runs again.
"""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from fragvrp.algorithms.outcome import result_of
from fragvrp.algorithms.paper import stage_files
from fragvrp.algorithms.paper import steps as algorithm
from fragvrp.algorithms.paper.phase import Phase
from fragvrp.algorithms.watch import budget_for, supervise
from fragvrp.errors import InputError
from fragvrp.io.files import AnyPath
from fragvrp.io.reading import read
from fragvrp.io.record import Result
from fragvrp.model.route import Route
from fragvrp.model.settings import Settings
from fragvrp.problems import check
from fragvrp.state.run import Run

Progress = Callable[[str], None] | None
_LIMITS = ("time_limit", "memory_limit", "stop_after")
_ORDER = ("solve_root", "leverage", "absorb_nodes", "solve_network")


def stage_key(stage: str, settings: Settings) -> dict[str, Any]:
    """The settings that a stage's output depends on. Runs with equal keys can share it."""
    if stage not in _ORDER:
        raise InputError(f"unknown stage {stage!r}: choose from {', '.join(_ORDER)}")
    key = asdict(settings)
    if stage != "solve_network":
        for name in ("solver", "max_increase_second", "time_step", *_LIMITS):
            del key[name]
        if settings.follows_paper:  # only its MIP solver has more than one
            del key["threads"]
        absorbs = stage == "absorb_nodes" and settings.uses_cere
        if not absorbs:
            del key["max_increase"]
        if settings.variant != "hybrid":
            key["variant"] = "FC" if absorbs else "F" if settings.uses_leveraging else "plain"
    plain: dict[str, Any] = json.loads(json.dumps(key))
    return plain


def solve_root(
    instance_path: AnyPath,
    settings: Settings,
    output: AnyPath,
    *,
    customers: int | None = None,
    progress: Progress = None,
) -> None:
    run = Run(read(instance_path, customers=customers), settings, budget_for(settings), progress)
    _save(run, "solve_root", _advance(run, lambda: algorithm.solve_root(run)), output)


def leverage(
    instance_path: AnyPath,
    settings: Settings,
    root_file: AnyPath,
    output: AnyPath,
    *,
    customers: int | None = None,
    progress: Progress = None,
) -> None:
    settings = replace(settings, stop_after=None)
    run, phase, _ = _resume(instance_path, settings, root_file, _ORDER[:1], customers, progress)
    _save(run, "leverage", _advance(run, lambda: algorithm.leverage(run, phase)), output)


def absorb_nodes(
    instance_path: AnyPath,
    settings: Settings,
    leveraged_file: AnyPath,
    output: AnyPath,
    *,
    customers: int | None = None,
    progress: Progress = None,
) -> None:
    run, phase, _ = _resume(
        instance_path, settings, leveraged_file, _ORDER[1:2], customers, progress
    )
    _save(run, "absorb_nodes", _advance(run, lambda: algorithm.absorb_nodes(run, phase)), output)


def solve_network(
    instance_path: AnyPath,
    settings: Settings,
    stage_file: AnyPath,
    record_path: AnyPath,
    *,
    customers: int | None = None,
    progress: Progress = None,
) -> None:
    """Takes the file of `absorb_nodes` or of `leverage`, and writes the record."""
    stages = _ORDER[:3] if settings.stop_after == "root" else _ORDER[1:3]
    run, phase, stage = _resume(instance_path, settings, stage_file, stages, customers, progress)
    if stage == "leverage":
        phase = _advance(run, lambda: algorithm.absorb_nodes(run, phase))
    _advance(run, lambda: algorithm.solve_network(run, phase))
    result_of(run, customers).write(record_path)


def last_network(
    instance_path: AnyPath,
    settings: Settings,
    stage_file: AnyPath,
    solution_record: AnyPath,
    record_path: AnyPath,
    *,
    customers: int | None = None,
    progress: Progress = None,
) -> None:
    """Build the last phase's network from the file of `absorb_nodes` and the record of an optimum.

    The record that this writes holds the gaps and sizes, which need no proof. It has no more bound
    than the root's.
    """
    run, phase, _ = _resume(instance_path, settings, stage_file, _ORDER[2:3], customers, progress)
    routes = Result.read(solution_record).routes or ()
    vertex = {place: index for index, place in enumerate(run.instance.ids)}

    def path(stops: tuple[int, ...]) -> tuple[int, ...]:
        return (
            0 if stops[0] == run.instance.ids[0] else vertex[stops[0]],
            *map(vertex.__getitem__, stops[1:]),
        )

    check(run.instance, routes)
    run.offer([Route(path(route.stops), tuple(map(path, route.flights))) for route in routes])
    _advance(run, lambda: algorithm.last_network(run, phase))
    result_of(run, customers).write(record_path)


def _advance(run: Run, work: Callable[[], Phase | None]) -> Phase | None:
    if run.ledger.proven or run.ledger.reason is not None:
        return None
    phase = supervise(run, work)
    if run.budget.reason == "interrupted":
        raise KeyboardInterrupt
    return phase


def _identity(run: Run, stage: str) -> dict[str, Any]:
    instance = [run.instance.sha256, run.instance.requests]
    return {"stage": stage, "instance": instance, "settings": stage_key(stage, run.settings)}


def _save(run: Run, stage: str, phase: Phase | None, output: AnyPath) -> None:
    with run.lock:
        stage_files.save(output, _identity(run, stage), run.ledger, phase)


def _resume(
    instance_path: AnyPath,
    settings: Settings,
    stage_file: AnyPath,
    stages: tuple[str, ...],
    customers: int | None,
    progress: Progress,
) -> tuple[Run, Phase | None, str]:
    instance = read(instance_path, customers=customers)
    identity, ledger, phase = stage_files.load(stage_file)
    run = Run(instance, settings, budget_for(settings, ledger.seconds), progress, ledger)
    expected = _identity(run, identity["stage"] if identity["stage"] in stages else stages[-1])
    faults = {
        "instance": f"belongs to another instance than {instance_path}",
        "stage": f"was written by {identity['stage']}, not by {' or '.join(stages)}",
        "settings": "was made with other settings",
    }
    for part, fault in faults.items():
        if identity[part] != expected[part]:
            raise InputError(f"{stage_file}: this stage file {fault}; delete it and run again")
    if ledger.reason == "time limit" and run.budget.remaining() > 0.01 * ledger.seconds:
        # It was made under a shorter limit, so its work is done afresh.
        run, phase = Run(instance, settings, budget_for(settings), progress), None
        phase = _advance(run, partial(algorithm.solve_root, run))
        for stage in _ORDER[1 : _ORDER.index(identity["stage"]) + 1]:
            phase = _advance(run, partial(getattr(algorithm, stage), run, phase))
    return run, phase, identity["stage"]

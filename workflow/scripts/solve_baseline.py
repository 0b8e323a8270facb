"""Solve an instance with another solver, and write a record that the checker has passed."""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import fragvrp
from artifact.baselines import BASELINES
from artifact.instances import sha256
from artifact.stage import run_stage
from fragvrp.errors import InputError
from fragvrp.model.route import Route
from fragvrp.problems.common.instance import Instance
from fragvrp.problems.vrptw.rules import is_timeless
from fragvrp.result import Result
from fragvrp.settings import Settings


def problem_data(instance: Instance) -> dict[str, Any]:
    """What the baselines' models read. Raises InputError if they would model another problem."""
    assert isinstance(instance, fragvrp.PDPTW | fragvrp.VRPTW)
    arrays = ("travel", "service", "load", "earliest", "latest")
    data = {name: getattr(instance, name).tolist() for name in arrays}
    data["capacity"] = instance.capacity
    if isinstance(instance, fragvrp.VRPTW):
        windows = np.array([instance.earliest, instance.latest])
        one_depot = np.array_equal(windows[:, 0], windows[:, -1]) and not instance.service[0]
        if np.any(instance.load % 1) or instance.objective != "cost" or not one_depot:
            raise InputError(
                f"{instance.name}: the model for VRPSolverEasy needs whole loads, the objective "
                "cost, and a depot with one window and no service. Drop this run."
            )
        data["cost"], data["timeless"] = instance.roads()[1].tolist(), is_timeless(instance)
        data["max_vehicles"], data["vehicle_cost"] = instance.max_vehicles, instance.vehicle_cost
    return data


def solve_baseline(
    path: Path,
    settings: Settings,
    output: Path,
    *,
    name: str = "CP-SAT",
    progress: object = None,
    **keywords: Any,
) -> None:
    baseline, instance = BASELINES[name], fragvrp.read(path, **keywords)
    if instance.problem != baseline.problem:
        problem = baseline.problem.upper()
        raise InputError(f"{path}: the {name} baseline models only the {problem}. Drop this run.")
    if not baseline.is_installed:
        raise InputError(f"this run needs {name} {baseline.pin}: {baseline.how_to_install}")
    limits = {"time_limit": settings.time_limit, "threads": settings.threads}
    # Each carries its own LP solver, and OR-Tools' HiGHS cannot share a process with ours.
    with TemporaryDirectory() as scratch:  # BaPCod leaves a file where it runs
        child = subprocess.run(
            [sys.executable, Path(__file__).resolve().with_name(baseline.script)],
            input=json.dumps(problem_data(instance) | limits),
            stdout=subprocess.PIPE,
            text=True,
            check=True,
            cwd=scratch,
        )
    answer = json.loads(child.stdout)
    routes = cost = None
    if answer["routes"] is not None:
        routes = tuple(instance.in_ids(Route(tuple(stops))) for stops in answer["routes"])
        cost = fragvrp.check(instance, routes)
    vehicles, proven = None if routes is None else len(routes), answer["optimal"]
    Result(
        instance.name,
        instance.problem,
        "optimal" if proven else "unknown" if routes is None else "feasible",
        reason=None if proven else "no proof within the time limit",
        vehicles=vehicles,
        cost=cost,
        vehicles_bound=vehicles if proven else None,
        cost_bound=cost if proven else None,
        gap=0.0 if proven else None,
        seconds=answer["seconds"],
        routes=routes,
        settings={"variant": name, **limits},
        provenance={
            "instance_sha256": sha256(path),
            "threads": settings.threads,
            **answer["provenance"],
        },
    ).write(output)


if __name__ == "__main__":
    run_stage(solve_baseline)

"""Solve a PDPTW with OR-Tools' CP-SAT, and write a record that the checker has passed."""

import json
import subprocess
import sys
from pathlib import Path

import fragvrp
from artifact.instances import sha256
from artifact.stage import run_stage
from fragvrp.errors import InputError
from fragvrp.model.route import Route
from fragvrp.result import Result
from fragvrp.settings import Settings


def solve_baseline(
    path: Path, settings: Settings, output: Path, *, customers: int | None = None, **_: object
) -> None:
    instance = fragvrp.read(path, customers=customers)
    if not isinstance(instance, fragvrp.PDPTW):
        raise InputError(f"{path}: the CP-SAT baseline models only the PDPTW. Drop this run.")
    arrays = ("travel", "service", "load", "earliest", "latest")
    data = {name: getattr(instance, name).tolist() for name in arrays}
    limits = {"time_limit": settings.time_limit, "threads": settings.threads}
    # OR-Tools carries its own HiGHS, which cannot share a process with ours.
    child = subprocess.run(
        [sys.executable, Path(__file__).with_name("cpsat_model.py")],
        input=json.dumps({**data, "capacity": instance.capacity, **limits}),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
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
        settings={"variant": "CP-SAT", **limits},
        provenance={
            "instance_sha256": sha256(path),
            "threads": settings.threads,
            **answer["provenance"],
        },
    ).write(output)


if __name__ == "__main__":
    run_stage(solve_baseline)

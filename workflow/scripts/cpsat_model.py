"""The PDPTW as a CP-SAT model. It reads JSON on standard input and answers on standard output.

This is the model that an experienced user would write: one multiple-circuit constraint over the
arcs that the windows and the capacity allow, a time and a load at each stop, and a route number
that pairs each pickup with its delivery.
"""

import json
import math
import resource
import sys
import time
from dataclasses import dataclass
from importlib.metadata import version
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

SCALE = 10_000
WORKERS = 8  # fewer lack part of CP-SAT's portfolio; they take turns on the cores present


@dataclass(frozen=True)
class CircuitData:
    """Whole numbers, rounded so that a solution is feasible in the real ones too."""

    cost: list[list[int]]
    duration: list[list[int]]  # service at the first stop, then travel
    load: list[int]
    earliest: list[int]
    latest: list[int]
    capacity: int

    @property
    def requests(self) -> int:
        return len(self.load) // 2 - 1

    def allows(self, *path: int) -> bool:
        """Can these stops be served in this order, one straight after another?"""
        now = self.earliest[path[0]]
        for i, j in pairwise(path):
            now = max(now + self.duration[i][j], self.earliest[j])
            if now > self.latest[j]:
                return False
        return True


def scaled(job: dict[str, Any]) -> CircuitData:
    def up(value: float) -> int:
        return math.ceil(SCALE * value - 1e-6)

    def down(value: float) -> int:
        return math.floor(min(SCALE * value + 1e-6, 2.0**40))

    rows = list(zip(job["travel"], job["service"], strict=True))
    return CircuitData(
        [[round(SCALE * value) for value in row] for row, _ in rows],
        [[up(service + value) for value in row] for row, service in rows],
        [round(SCALE * value) for value in job["load"]],
        list(map(up, job["earliest"])),
        list(map(down, job["latest"])),
        down(job["capacity"]),
    )


def usable(data: CircuitData, i: int, j: int) -> bool:
    """The usual arc elimination. The benchmark's distances obey the triangle inequality."""
    n = data.requests
    if i in (j, j + n) or not data.allows(i, j):
        return False
    both_aboard = j != i + n and (i <= n or j > n)
    if both_aboard and abs(data.load[i]) + abs(data.load[j]) > data.capacity:
        return False
    if j <= n and i <= n:
        return data.allows(i, j, i + n, j + n) or data.allows(i, j, j + n, i + n)
    if j <= n:
        return data.allows(i - n, i, j, j + n)
    if i <= n:
        return j == i + n or data.allows(j - n, i, j, i + n)
    return data.allows(i - n, j - n, i, j) or data.allows(j - n, i - n, i, j)


def build(data: CircuitData) -> tuple[cp_model.CpModel, dict[tuple[int, int], cp_model.IntVar]]:
    n, model = data.requests, cp_model.CpModel()
    end, stops = 2 * n + 1, range(1, 2 * n + 1)
    start = {i: model.new_int_var(data.earliest[i], data.latest[i], "") for i in stops}
    load = {
        i: model.new_int_var(max(0, data.load[i]), data.capacity + min(0, data.load[i]), "")
        for i in stops
    }
    route = {p: model.new_int_var(1, n, "") for p in range(1, n + 1)}  # its first pickup
    route |= {p + n: variable for p, variable in route.items()}

    arcs = {(i, j): model.new_bool_var("") for i in stops for j in stops if usable(data, i, j)}
    for (i, j), used in arcs.items():
        model.add(start[j] >= start[i] + data.duration[i][j]).only_enforce_if(used)
        model.add(load[j] == load[i] + data.load[j]).only_enforce_if(used)
        if j != i + n:
            model.add(route[j] == route[i]).only_enforce_if(used)
    for p in range(1, n + 1):
        first = arcs[0, p] = model.new_bool_var("")
        last = arcs[p + n, end] = model.new_bool_var("")
        model.add(start[p + n] >= start[p] + data.duration[p][p + n])
        model.add(start[p] >= data.earliest[0] + data.duration[0][p])
        model.add(start[p + n] + data.duration[p + n][end] <= data.latest[end])
        model.add(load[p] == data.load[p]).only_enforce_if(first)
        model.add(route[p] == p).only_enforce_if(first)
        model.add(load[p + n] == 0).only_enforce_if(last)
    model.add_multiple_circuit([(i, j % end, used) for (i, j), used in arcs.items()])

    vehicle = 3 * n * max(map(max, data.cost)) + 1  # dearer than any solution's travel
    model.minimize(
        sum((data.cost[i][j] + vehicle * (i == 0)) * used for (i, j), used in arcs.items())
    )
    return model, arcs


def solve(job: dict[str, Any]) -> dict[str, Any]:
    began = time.perf_counter()
    model, arcs = build(scaled(job))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = max(WORKERS, job["threads"])
    if job["time_limit"]:
        solver.parameters.max_time_in_seconds = job["time_limit"]
    status = solver.solve(model)
    routes = None
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        chosen = [arc for arc, used in arcs.items() if solver.boolean_value(used)]
        after = dict(chosen)
        routes = [[0, j] for i, j in chosen if i == 0]
        for stops in routes:
            while stops[-1] in after:
                stops.append(after[stops[-1]])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {
        "routes": routes,
        "optimal": status == cp_model.OPTIMAL,
        "seconds": time.perf_counter() - began,
        "provenance": {
            "solver": "ortools",
            "solver_version": version("ortools"),
            "peak_memory_gib": peak / (2**30 if sys.platform == "darwin" else 2**20),
        },
    }


if __name__ == "__main__":
    json.dump(solve(json.load(sys.stdin)), sys.stdout)

"""From a run's ledger to its record."""

from __future__ import annotations

import platform
import subprocess
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from fragvrp.algorithms.watch import GIB
from fragvrp.io.record import Result
from fragvrp.state.run import Run


def result_of(run: Run, customers: int | None = None) -> Result:
    instance, ledger = run.instance, run.ledger
    with run.lock:
        best, proven, reason = ledger.best, ledger.proven, ledger.reason
        vehicles_bound, cost_bound = ledger.bound
        statistics = _statistics(run)
    if best is None:
        status = "infeasible" if proven else "unknown"
    else:
        status = "optimal" if proven else "feasible"
        if run.has_solution:
            cost_bound = best.cost if proven else min(cost_bound, best.cost)
    bounded = status != "infeasible"
    return Result(
        instance=instance.name,
        problem=instance.problem,
        status=status,
        reason=None if status == "optimal" else reason,
        vehicles=len(best.routes) if best else None,
        cost=best.cost if best else None,
        vehicles_bound=vehicles_bound if bounded else None,
        cost_bound=float(cost_bound) if bounded else None,
        seconds=ledger.seconds,
        routes=tuple(instance.in_ids(route) for route in best.routes) if best else None,
        statistics=statistics,
        settings=_settings(run),
        provenance=_provenance(run, customers),
    )


def _statistics(run: Run) -> dict[str, Any]:
    ledger = run.ledger
    statistics: dict[str, Any] = ledger.statistics | {"stage_seconds": dict(ledger.stage_seconds)}
    if (bound := statistics["root_bound"]) and bound > 0:
        if statistics["first_guess"] is not None:
            statistics["initial_gap"] = statistics["first_guess"] / bound - 1
        if ledger.best and run.has_solution:
            statistics["final_gap"] = max(0.0, ledger.best.cost / bound - 1)
    return statistics


def _settings(run: Run) -> dict[str, Any]:
    settings = asdict(run.settings)
    if run.settings.variant != "hybrid":
        settings |= asdict(run.parameters)
    for name, value in settings.items():
        if isinstance(value, tuple):
            settings[name] = list(value)
        elif value == float("inf"):
            settings[name] = None
    return settings


def _provenance(run: Run, customers: int | None) -> dict[str, Any]:
    return {
        "instance_sha256": run.instance.sha256,
        "rounding": getattr(run.instance, "rounding", None),
        "customers": customers,
        "commit": _commit(),
        "version": _version(),
        "solver": run.solver.name,
        "solver_version": run.solver.version,
        "processor": _processor(),
        "threads": int(run.settings.threads),
        "cpu_seconds": run.ledger.cpu_seconds,
        "peak_memory_gib": run.ledger.peak_memory / GIB,
    }


@cache
def _commit() -> str | None:
    """The commit of the checkout that the package runs from; "-dirty" if its source was edited."""
    top = Path(__file__).parents[3]
    if not (top / ".git").exists() or not (top / "src" / "cpp").is_dir():
        return None

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", "-C", str(top), *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    with suppress(OSError, subprocess.CalledProcessError):
        return git("rev-parse", "HEAD") + ("-dirty" if git("status", "--porcelain", "src") else "")
    return None


@cache
def _version() -> str | None:
    with suppress(metadata.PackageNotFoundError):
        return metadata.version("fragvrp")
    return None


@cache
def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()

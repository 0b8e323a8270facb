"""What the command line shows. Users' text is printed as it is, never as markup."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from fragvrp.io.record import Result
from fragvrp.model.route import Route


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def figure(value: float | None) -> str:
    return "unknown" if value is None else f"{value:.10g}"


@contextmanager
def progress_lines(started: float) -> Iterator[Callable[[str], None]]:
    """Timed lines on standard error. A terminal also gets a running clock below them."""
    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)

    def show(line: str) -> None:
        console.print(f"{time.perf_counter() - started:7.1f} s  {printable(line)}")

    if not console.is_terminal:
        yield show
        return
    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("Ctrl-C keeps the best so far")
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=False, refresh_per_second=4
    ) as clock:
        clock.add_task("solving", total=None)
        yield show


def summary(result: Result) -> str:
    rows = {
        "instance": f"{result.instance} ({result.problem.upper()})",
        "status": result.status + (f" ({result.reason})" if result.reason else ""),
    }
    for name, value, bound in (
        ("vehicles", result.vehicles, result.vehicles_bound),
        ("cost", result.cost, result.cost_bound),
    ):
        if result.status == "optimal" or bound is None:
            if value is not None:
                rows[name] = figure(value)
        elif result.status != "infeasible":
            fleet = result.vehicles_bound
            # A cost bound holds for its own number of vehicles, so it may lie above the cost.
            other = name == "cost" and fleet is not None and fleet != result.vehicles
            condition = f" at a fleet bound of {fleet}" if other else ""
            rows[name] = f"{figure(value)} (lower bound {figure(bound)}{condition})"
    solver = [result.provenance.get(key) for key in ("solver", "solver_version")]
    rows["solver"] = " ".join(str(part) for part in solver if part) or "none needed"
    if variant := result.settings.get("variant"):
        rows["solver"] += f", variant {variant}"
    if rounding := result.provenance.get("rounding"):
        rows["rounding"] = rounding
    rows["time"] = f"{result.seconds:.2f} s"
    return "\n".join(f"{name:<9} {printable(text)}" for name, text in rows.items())


def route_line(number: int, route: Route) -> str:
    flights = "".join(f"  flight {' '.join(map(str, flight))}" for flight in route.flights)
    return f"{f'route {number}':<9} {' '.join(map(str, route.stops))}{flights}"

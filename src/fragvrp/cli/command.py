"""The `fragvrp` command."""

from __future__ import annotations

import argparse
import io
import math
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import fragvrp
from fragvrp.errors import InputError, RuleViolation
from fragvrp.io.display import counted, figure, printable, progress_lines, route_line, summary
from fragvrp.io.files import require_writable
from fragvrp.io.plotting import plot, require_plottable
from fragvrp.io.record import Result
from fragvrp.io.solution_files import Solution, write_vrplib_solution
from fragvrp.model.settings import SOLVERS, VARIANTS, Settings
from fragvrp.problems import PROBLEMS
from fragvrp.problems.common.instance import Instance
from fragvrp.problems.common.rounding import ROUNDINGS

DONE, BROKEN_RULE, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
COST_TOLERANCE = 1e-6  # between a stated cost and the routes' own


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fragvrp",
        description="Exact vehicle routing with fragments: the TDDRP, the PDPTW and the VRPTW.",
        epilog="Exit status: 0 a result was produced, or the solution passed; 1 the solution "
        "breaks a rule; 2 bad input or usage; 130 interrupted.",
    )
    with suppress(PackageNotFoundError):
        parser.add_argument("--version", action="version", version=version("fragvrp"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    solve = commands.add_parser("solve", help="solve an instance")
    check = commands.add_parser("check", help="check a solution and print its cost")
    for command, run in ((solve, _solve), (check, _check)):
        command.set_defaults(run=run)
        option = command.add_argument
        option("instance", metavar="INSTANCE", help="its format is told from its content")
        option("--customers", type=int, metavar="N", help="VRPTW: keep the first N customers")
        option("--rounding", choices=ROUNDINGS, help="of distances (default: the format's own)")
    check.add_argument("solution", metavar="SOLUTION", help="a record, or `Route 1 : ...` lines")
    option = solve.add_argument
    option("--variant", choices=VARIANTS, default=Settings.variant, help="default: %(default)s")
    option("--solver", choices=SOLVERS, default=Settings.solver, help="default: %(default)s")
    option("--time-limit", type=float, metavar="SECONDS", help="includes reading (default: none)")
    option("--memory-limit", type=float, metavar="GIB", help="default: most of what is available")
    option("--threads", type=int, default=Settings.threads, metavar="N", help="default: 1")
    option("--output", metavar="RECORD.json", help="write the record: routes, bounds, statistics")
    option("--solution", metavar="FILE.sol", help="write the routes as a VRPLIB solution file")
    option("--plot", metavar="FILE", help="draw the routes, as .png, .pdf or .svg")
    option("--quiet", action="store_true", help="show no progress")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    status: int
    try:
        with warnings.catch_warnings(), _on_signals(signal.default_int_handler):
            warnings.showwarning = lambda message, *_, **__: _complain(f"warning: {message}")
            status = options.run(options)
    except InputError as error:
        _complain(str(error))
        status = BAD_INPUT
    except KeyboardInterrupt:
        _complain("interrupted")
        status = INTERRUPTED
    if arguments is None and threading.active_count() > 1:
        # A MIP solver that overran its limit would hold up, or crash, a normal exit.
        sys.stderr.flush()
        os._exit(status)
    return status


def _complain(message: str) -> None:
    print(f"fragvrp: {printable(message)}", file=sys.stderr)


def _say(text: str) -> None:
    try:
        print(text, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def _on_signals(handler: Any) -> Iterator[None]:
    on_main = threading.current_thread() is threading.main_thread()
    signals = (signal.SIGINT, signal.SIGTERM) if on_main else ()
    before = {number: signal.signal(number, handler) for number in signals}
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)


def _solve(options: argparse.Namespace) -> int:
    started = time.perf_counter()
    names = ("variant", "solver", "time_limit", "memory_limit", "threads")
    settings = Settings.of({name: getattr(options, name) for name in names})
    _require_outputs(options)
    instance = fragvrp.read(
        options.instance, customers=options.customers, rounding=options.rounding
    )
    if options.solution and PROBLEMS[instance.problem].has_flights:
        raise InputError("a VRPLIB solution file cannot hold flights: use --output")
    # The solver handles signals while it runs. Before and after, one must not lose the record.
    signalled = threading.Event()
    with _on_signals(lambda *_: signalled.set()):
        result = _run(instance, settings, started, signalled, quiet=options.quiet)
        result = replace(result, provenance=result.provenance | {"customers": options.customers})
        _say(summary(result))
        saved = _save(options, result)
    if options.plot:
        with _writing(options.plot):
            plot(instance, result, options.plot)
        _say(f"plot      {printable(options.plot)}")
    if not saved:
        return BAD_INPUT
    return INTERRUPTED if signalled.is_set() or result.reason == "interrupted" else DONE


def _run(
    instance: Instance,
    settings: Settings,
    started: float,
    signalled: threading.Event,
    *,
    quiet: bool,
) -> Result:
    """Solve in what is left of the time limit once the file is read and the solver loaded."""
    solve, limit = fragvrp.solve, settings.time_limit
    with nullcontext() if quiet else progress_lines(started) as progress:
        spent = time.perf_counter() - started
        left = None if limit is None else max(0.0, limit - spent)
        stop_now = signalled.is_set()
        result = solve(
            instance, replace(settings, time_limit=0 if stop_now else left), progress=progress
        )
    return replace(
        result,
        reason="interrupted" if stop_now and result.reason == "time limit" else result.reason,
        seconds=result.seconds + spent,
        settings=result.settings | {"time_limit": limit},
    )


def _require_outputs(options: argparse.Namespace) -> None:
    taken = {os.path.realpath(options.instance): "the instance"}
    for name in ("output", "solution", "plot"):
        if (path := getattr(options, name)) is not None:
            require_writable(path)
            if (other := taken.setdefault(os.path.realpath(path), f"--{name}")) != f"--{name}":
                raise InputError(f"{path}: --{name} would overwrite {other}; choose another file")
    if options.plot:
        require_plottable(options.plot)


@contextmanager
def _writing(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot write it ({error.strerror})") from None


def _save(options: argparse.Namespace, result: Result) -> bool:
    """Write the record and the solution file. Print the routes if no file holds them."""
    saved = True
    try:
        if options.output:
            with _writing(options.output):
                result.write(options.output)
            _say(f"record    {printable(options.output)}")
        if options.solution and result.routes is not None and result.cost is not None:
            with _writing(options.solution):
                write_vrplib_solution(options.solution, result.routes, result.cost)
            _say(f"solution  {printable(options.solution)}")
        elif options.solution:
            _complain(f"{options.solution} was not written, as there is no solution")
    except InputError as error:
        _complain(str(error))
        saved = False
    if not saved or not (options.output or options.solution):
        for number, route in enumerate(result.routes or (), 1):
            _say(route_line(number, route))
    return saved


def _check(options: argparse.Namespace) -> int:
    instance, solution, chosen = _read_both(options)
    routes, record = solution.routes(instance), solution.record
    try:
        cost = fragvrp.check(instance, routes)
        if record is not None and record.vehicles not in (None, len(routes)):
            raise RuleViolation(
                f"it states {record.vehicles} vehicles, but has {counted(len(routes), 'route')}"
            )
        stated = solution.stated_cost
        if stated is not None and not _agrees(stated, cost):
            difference = f"it states the cost {figure(stated)}, but its routes cost {figure(cost)}"
            if record is not None:
                raise RuleViolation(difference)
            _complain(f"note: {options.solution}: {difference}; it may be rounded another way")
    except RuleViolation as violation:
        _complain(f"{options.solution} breaks a rule: {violation}")
        return BROKEN_RULE
    how = ", ".join(f"{name} {value}" for name, value in chosen.items() if value is not None)
    outcome = f"valid: {counted(len(routes), 'vehicle')}, cost {figure(cost)}"
    _say(f"{outcome} ({how})" if how else outcome)
    return DONE


def _agrees(stated: float, cost: float) -> bool:
    """Published costs have two decimals."""
    rounded = stated == round(cost, 2) and cost >= 1
    return rounded or math.isclose(stated, cost, rel_tol=COST_TOLERANCE)


def _read_both(options: argparse.Namespace) -> tuple[Instance, Solution, dict[str, Any]]:
    """Read the instance as the record's run did, unless the options say otherwise."""
    chosen = {"customers": options.customers, "rounding": options.rounding}
    instance = fragvrp.read(options.instance, **chosen)
    solution = Solution.read(options.solution)
    if (record := solution.record) is None:
        return instance, solution, chosen
    if record.problem and record.problem != instance.problem:
        raise InputError(
            f"{options.solution} solves a {record.problem.upper()}, "
            f"but {options.instance} is a {instance.problem.upper()}"
        )
    recorded = {k: record.provenance.get(k) if v is None else v for k, v in chosen.items()}
    if recorded != chosen:
        instance = fragvrp.read(options.instance, **recorded)
    return instance, solution, recorded

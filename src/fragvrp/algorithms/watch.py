"""Running the solver under its limits: the calling thread watches while another one works."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import psutil

from fragvrp.errors import Stopped
from fragvrp.model.settings import Settings
from fragvrp.runtime import blas
from fragvrp.runtime.budget import Budget
from fragvrp.runtime.machine import available_memory
from fragvrp.state.run import Run

GIB = 2.0**30
POLL_SECONDS = 0.01
GRACE_SECONDS = 0.8  # for the work to notice the flag; after that the record is made without it
MEMORY_SHARE = 0.85  # of the limit, so that an allocation under way still fits

T = TypeVar("T")


def budget_for(settings: Settings, spent: float = 0.0) -> Budget:
    seconds = math.inf if settings.time_limit is None else settings.time_limit - spent
    if settings.memory_limit is not None:
        return Budget(seconds, settings.memory_limit * GIB)
    return Budget(seconds, psutil.Process().memory_info().rss + 0.8 * available_memory())


def supervise(run: Run, work: Callable[[], T]) -> T | None:
    """Do the work. If it is stopped or fails, put the reason in the ledger and return None."""
    budget, ledger = run.budget, run.ledger
    results: list[T] = []
    failures: list[BaseException] = []

    def guarded() -> None:
        try:
            results.append(work())
        except BaseException as failure:
            failures.append(
                failure.with_traceback(None) if isinstance(failure, Stopped) else failure
            )

    began, cpu, process = time.perf_counter(), time.process_time(), psutil.Process()
    worker = threading.Thread(target=guarded, name="fragvrp")
    with _signals_stop(budget), blas.single_threaded():
        worker.start()
        give_up = math.inf
        while worker.is_alive() and time.perf_counter() < give_up:
            worker.join(POLL_SECONDS)
            used = process.memory_info().rss
            ledger.peak_memory = max(ledger.peak_memory, used)
            if used > MEMORY_SHARE * budget.memory:
                budget.stop("memory limit")
            if budget.exhausted():
                give_up = min(give_up, time.perf_counter() + GRACE_SECONDS)
    run.charge()
    ledger.seconds += time.perf_counter() - began
    ledger.cpu_seconds += time.process_time() - cpu
    if results:
        return results[0]
    failure = failures[0] if failures else None
    if isinstance(failure, MemoryError):
        budget.stop("memory limit")
    elif failure is not None and not isinstance(failure, Stopped):
        raise failure
    if not ledger.proven:
        ledger.reason = budget.reason or str(failure)
    return None


@contextmanager
def _signals_stop(budget: Budget) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    numbers = signal.SIGINT, signal.SIGTERM
    earlier = [signal.signal(number, lambda *_: budget.stop("interrupted")) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, earlier, strict=True):
            signal.signal(number, signal.SIG_DFL if handler is None else handler)

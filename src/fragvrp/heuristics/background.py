"""The heuristic on spare threads, beside a root whose simplex method can use only one."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager

from fragvrp.runtime.budget import Budget
from fragvrp.state.run import Run

SEARCHES = 2  # in one turn
POLL_SECONDS = 0.02


class Background:
    def __init__(self, run: Run, pool: ThreadPoolExecutor, recall: Budget) -> None:
        self._run, self._pool, self._recall = run, pool, recall
        self._turn: Future[None] | None = None

    def start(self, effort: float) -> None:
        """Begin a turn of fresh searches, unless one is under way."""
        if self._turn is None or self._turn.done():
            self.finish()
            self._turn = self._pool.submit(self._search, effort)

    def finish(self) -> bool:
        """Wait for the last turn, and raise its error. Returns whether there was one."""
        if self._turn is None:
            return False
        while not wait([self._turn], POLL_SECONDS).done:
            self._run.budget.check()
        self._turn.result()
        return True

    def _search(self, effort: float) -> None:
        with self._run.budget.task():
            for _ in range(SEARCHES):
                if not self._recall.exhausted():
                    self._run.search(effort, afresh=True, until=self._recall)


@contextmanager
def background(run: Run) -> Iterator[Background | None]:
    """None with one thread. On leaving, a search under way stops and offers what it has."""
    if run.threads == 1:
        yield None
        return
    recall = Budget()
    with run.budget.task(), ThreadPoolExecutor(1) as pool:
        searches = Background(run, pool, recall)
        try:
            yield searches
        finally:
            recall.stop("no longer wanted")
    searches.finish()

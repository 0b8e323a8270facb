"""The order in which `hybrid` takes its open nodes, on one thread or several."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Protocol

from fragvrp.pool.pool import PoolNode
from fragvrp.state.run import Run

POOL_BYTES = 2**30
SEARCH_EFFORT = 10
FIRST_PAUSE = 2  # nodes between two turns of the heuristic; it grows while they find nothing


class Open(Protocol):
    @property
    def bound(self) -> float: ...

    @property
    def priority(self) -> float:
        """A guess at the bound that the node will have."""
        ...

    def process(self) -> Sequence[Open]:
        """Close the node, or return its children."""
        ...


def search(run: Run, root: Open) -> None:
    """Best bound first; but depth first while the open nodes of pools hold much memory."""
    waiting = list(root.process())
    busy: dict[Future[Sequence[Open]], float] = {}
    done = next_search = pause = float(FIRST_PAUSE)
    searched_with, lowest = run.cutoff, root.bound

    def take() -> tuple[Callable[[], Sequence[Open]], float]:
        nonlocal done, next_search, pause, searched_with
        if done >= next_search:
            pause = FIRST_PAUSE if run.cutoff < searched_with else 1.4 * pause
            next_search, searched_with = done + (pause if run.has_solution else 1), run.cutoff
            return partial(_search_afresh, run), run.cutoff
        sizes = {i: node.lp.bytes for i, node in enumerate(waiting) if isinstance(node, PoolNode)}
        if sum(sizes.values()) > min(POOL_BYTES, run.budget.memory / 4):
            node = waiting.pop(max(sizes))
        else:
            node = waiting.pop(
                min(reversed(range(len(waiting))), key=lambda i: waiting[i].priority)
            )
        done += 0.1 if isinstance(node, PoolNode) else 0.5
        return partial(_process, run, node), node.bound

    with ThreadPoolExecutor(run.settings.threads) as pool:
        try:
            while (waiting := [node for node in waiting if node.bound <= run.cutoff]) or busy:
                bound = min([*busy.values(), *(node.bound for node in waiting)])
                run.raise_bound(bound)
                if bound > lowest + 0.05 * min(run.cutoff - lowest, 0.01 * lowest):
                    lowest = bound
                    run.say(f"tree: {len(waiting)} open, from {bound / run.ledger.scale:.10g}")
                while waiting and len(busy) < run.settings.threads:
                    work, bound = take()
                    busy[pool.submit(work)] = bound
                for future in wait(busy, return_when=FIRST_COMPLETED).done:
                    waiting += future.result()
                    del busy[future]
        except Exception as error:
            run.budget.stop(str(error) or "memory limit")  # calls the other threads back
            raise


def _process(run: Run, node: Open) -> Sequence[Open]:
    with (
        run.budget.task(),
        run.stage("network" if isinstance(node, PoolNode) else "column_generation"),
    ):
        return node.process()


def _search_afresh(run: Run) -> Sequence[Open]:
    with run.budget.task():
        run.search(SEARCH_EFFORT, afresh=True)
    return []

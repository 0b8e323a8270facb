"""The search of a tree: the order in which open nodes are taken, on one thread or several."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from enum import Enum
from typing import Generic, Protocol, TypeVar

from fragvrp.runtime.budget import MEMORY_LIMIT
from fragvrp.runtime.supervisor import Restart, is_lack_of_memory, reason_for
from fragvrp.state.context import Context


class OpenNode(Protocol):
    @property
    def bound(self) -> float:
        """No solution in the node that is within the cutoff costs less."""

    @property
    def priority(self) -> float:
        """A guess at the bound that the node will have."""


Node = TypeVar("Node", bound=OpenNode)
Successor = TypeVar("Successor", bound=OpenNode, covariant=True)


class NodeFate(Enum):
    CLOSED = "closed"  # it holds no solution within the cutoff, or none better than it gave
    STRENGTHENED = "strengthened"  # it waits with a better bound for its turn to be branched on
    ENUMERATED = "enumerated"  # the pool of its routes takes its place
    BRANCHED = "branched"


@dataclass(frozen=True)
class NodeOutcome(Generic[Successor]):
    fate: NodeFate
    successors: Sequence[Successor] = ()  # which hold between them all that is left of the node


class TreeSearch(Generic[Node]):
    """Best bound first; but depth first among the nodes that hold memory, while they hold much.

    `process` works on one node. `memory` gives the bytes that an open node holds. `interlude` is
    asked before each node, and may give other work to do first, such as a turn of the heuristic.
    """

    def __init__(
        self,
        context: Context,
        process: Callable[[Node], NodeOutcome[Node]],
        memory: Callable[[Node], int] = lambda node: 0,
        interlude: Callable[[Node], Callable[[], None] | None] = lambda node: None,
    ) -> None:
        self._context, self._process = context, process
        self._memory, self._interlude = memory, interlude
        self._waiting: list[Node] = []

    def dive(self, root: Node, nodes: int) -> None:
        """Look for solutions depth first, in a few nodes and on this thread. It proves nothing."""
        self._waiting = [root]
        for _ in range(nodes):
            if self._prune():
                self._waiting += self._process(self._waiting.pop()).successors

    def prove(self, root: Node) -> None:
        """Close every node, and raise the run's bound on the way."""
        context, bounds, threads = self._context, self._context.bounds, self._context.max_threads
        self._waiting = list(self._process(root).successors)
        busy: dict[Future[Sequence[Node]], float] = {}  # with the bound that each holds down
        shown = root.bound
        with ThreadPoolExecutor(threads) as pool:
            try:
                while self._prune() or busy:
                    bound = min([*busy.values(), *(node.bound for node in self._waiting)])
                    bounds.raise_bound(bound)
                    if shown + 0.05 * min(bounds.cutoff - shown, 0.01 * shown) < bound < math.inf:
                        shown = bound
                        line = f"tree: {len(self._waiting)} open, from {bound / bounds.scale:.10g}"
                        context.monitor.say(line + bounds.describe_gap())
                    while self._waiting and len(busy) < threads:
                        place = self._next()
                        if (work := self._interlude(self._waiting[place])) is not None:
                            busy[pool.submit(self._as_task, work)] = math.inf
                        else:
                            node = self._waiting.pop(place)
                            busy[pool.submit(self._work_on, node)] = node.bound
                    for future in wait(busy, return_when=FIRST_COMPLETED).done:
                        self._waiting += future.result()
                        del busy[future]
            except Restart:
                raise  # once the other threads have finished their nodes
            except Exception as error:
                context.budget.stop(
                    MEMORY_LIMIT if is_lack_of_memory(error) else reason_for(error)
                )  # calls the other threads back
                raise

    def _prune(self) -> bool:
        """Drop the nodes beyond the cutoff. Returns whether any is left."""
        cutoff = self._context.bounds.cutoff
        self._waiting = [node for node in self._waiting if node.bound <= cutoff]
        return bool(self._waiting)

    def _next(self) -> int:
        waiting, context = self._waiting, self._context
        sizes = {place: size for place, node in enumerate(waiting) if (size := self._memory(node))}
        if sum(sizes.values()) > min(context.parameters.tree.max_bytes, context.budget.memory / 4):
            return max(sizes)
        return min(reversed(range(len(waiting))), key=lambda place: waiting[place].priority)

    def _work_on(self, node: Node) -> Sequence[Node]:
        with self._context.budget.task():
            return self._process(node).successors

    def _as_task(self, work: Callable[[], None]) -> Sequence[Node]:
        with self._context.budget.task():
            work()
        return ()

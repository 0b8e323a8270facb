"""The variant `hybrid`: branch in the route formulation, and close each leaf with fragments.

Every choice rests on counts of work, never on the clock, so a run on one thread repeats exactly.
"""

from __future__ import annotations

import heapq
import itertools
import math
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass

from fragvrp.leaf import close_leaf, leaf_size, search_leaf
from fragvrp.master.branching import Brancher
from fragvrp.master.duals import Lens
from fragvrp.master.generation import ColumnGeneration
from fragvrp.root import add_cuts, bound_fleet, converge, first_bound, note_root
from fragvrp.run import Run

CUTS_PER_ROUND = 60
TAILING_OFF = 0.03  # a round is slow if it closes less than this share of the gap
MAX_PRICING_WORK = 1e8  # no more cuts once exact pricing takes this much


@dataclass
class Node:
    generation: ColumnGeneration
    bound: float
    depth: int = 0
    too_wide: float = math.inf  # the narrowest gap at which no leaf came about, here or above
    fixed_at: float = math.inf  # the gap when arcs were last fixed


def solve(run: Run) -> None:
    graph = run.state_graph()
    with run.stage("column_generation"):
        bound_fleet(run, graph)
    run.note(fleet_bound=run.fleet.least, closed_at_root=True)
    while not run.ledger.proven:
        with run.stage("column_generation"):
            generation = first_bound(run, graph)
        if generation is not None:
            Tree(run).search(Node(generation, generation.value))
        run.exhaust_fleet()


class Tree:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.brancher = Brancher()

    def search(self, root: Node) -> None:
        """Best bound first, one node to a thread. The heuristic gets a turn now and then."""
        run, order = self.run, itertools.count()
        waiting = [(node.bound, next(order), node) for node in self._process(root)]
        busy: dict[Future[list[Node]], float] = {}
        done, next_search = 0, 4
        with ThreadPoolExecutor(run.settings.threads) as pool:
            try:
                while waiting or busy:
                    run.raise_bound(min([*busy.values(), *(entry[0] for entry in waiting[:1])]))
                    while waiting and len(busy) < run.settings.threads:
                        if done >= next_search:
                            next_search = 2 * done if run.has_solution else int(1.3 * done) + 1
                            busy[pool.submit(self._search_again)] = math.inf
                        else:
                            node = heapq.heappop(waiting)[2]
                            busy[pool.submit(self._process, node)] = node.bound
                    for future in wait(busy, return_when=FIRST_COMPLETED).done:
                        for child in future.result():
                            heapq.heappush(waiting, (child.bound, next(order), child))
                        done += busy.pop(future) < math.inf
                    if waiting:
                        lowest = waiting[0][0] / run.ledger.scale
                        run.say(f"tree: {done} nodes done, {len(waiting)} open, from {lowest:.10g}")
            except Exception as error:
                run.budget.stop(str(error) or "memory limit")  # calls the other threads back
                raise

    def _search_again(self) -> list[Node]:
        self.run.search(30, afresh=True)
        return []

    def _process(self, node: Node) -> list[Node]:
        """Close a node, or return its children."""
        run, generation = self.run, node.generation
        if node.bound > run.cutoff:
            return []
        run.count("branch_nodes", min(1, node.depth))
        with run.stage("column_generation"):
            if self._strengthen(node):
                return []
        run.note(closed_at_root=False)
        with run.stage("branching"):
            threads = 1 if node.depth else run.settings.threads
            children = self.brancher.branch(generation, run.cutoff, node.depth, threads)
        if not children:
            assert generation.bound is not None
            lens = generation.labeller.lens(generation.master.graph, generation.bound, run.cutoff)
            self._close(node, lens, None)
        bound = max(node.bound, generation.value)
        return [Node(c, bound, node.depth + 1, node.too_wide, node.fixed_at) for c in children]

    def _strengthen(self, node: Node) -> bool:
        """Add cuts while they pay, trying for a leaf as the gap narrows. True if that closes it."""
        run, generation = self.run, node.generation
        limit = math.inf if run.settings.cut_rounds is None else run.settings.cut_rounds
        patience = 1 if node.depth else 3
        for rounds in itertools.count():
            before = generation.value if rounds else -math.inf
            is_open = converge(run, generation)
            if not node.depth:
                note_root(run, generation, rounds)
            if not is_open:
                return True
            gap = min(run.cutoff - before, 0.02 * abs(before))
            patience -= bool(rounds) and generation.value - before < TAILING_OFF * gap
            if patience <= 0 or rounds >= limit or generation.exact_work > MAX_PRICING_WORK:
                break
            if self._try_leaf(node, last=False) or not converge(run, generation):
                return True
            if not node.depth and rounds == 2 and node.fixed_at == math.inf:
                search_leaf(run, generation)
            if not add_cuts(run, generation, CUTS_PER_ROUND):
                break
        if not node.depth:
            if self._try_leaf(node, last=False):
                return True
            run.search(30)
            search_leaf(run, generation)
        return self._try_leaf(node, last=True) or not converge(run, generation)

    def _try_leaf(self, node: Node, *, last: bool) -> bool:
        """Fix arcs if the gap has narrowed. While cuts still pay, only a small leaf will do."""
        gap = self.run.cutoff - node.generation.value
        if gap < 0:
            return True
        if not last and not self.run.has_solution:
            return False
        worth_trying = gap < (0.85 if last else 0.6) * node.too_wide or (last and node.depth > 8)
        if not worth_trying and gap > 0.85 * min(node.fixed_at, node.too_wide):
            return False
        with self.run.stage("leveraging"):
            lens = node.generation.fix_arcs(self.run.cutoff)
        if lens is not None:
            node.fixed_at = gap
            if not worth_trying:
                return False
            if self._close(node, lens, leaf_size(node.depth) // (1 if last else 10)):
                return True
        node.too_wide = min(node.too_wide, gap if last or lens is None else 1.15 * gap)
        return False

    def _close(self, node: Node, lens: Lens, size: int | None) -> bool:
        bound, fleet = node.generation.bound, node.generation.master.fleet
        assert bound is not None and fleet is not None
        threads = 1 if node.depth else self.run.settings.threads
        return close_leaf(self.run, lens, fleet, bound.duals.cuts, size, threads)

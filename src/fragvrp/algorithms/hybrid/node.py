"""The variant `hybrid`: branch in the route formulation, and close each leaf with fragments.

Every choice rests on counts of work, never on the clock, so a run on one thread repeats exactly.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace

from fragvrp.algorithms.hybrid import tree
from fragvrp.algorithms.root import (
    add_cuts,
    bound_fleet,
    converge,
    first_bound,
    note_root,
)
from fragvrp.errors import TooLarge
from fragvrp.heuristics.background import Background, background
from fragvrp.heuristics.upper_bounds import search_near, search_short_routes
from fragvrp.master.branching import Brancher
from fragvrp.master.generation import ColumnGeneration
from fragvrp.pool.leaf import close_by_ddd, leaf_size, pool_of
from fragvrp.state.run import Run

# Each pair is for the root, and for the nodes below it.
CUTS_PER_ROUND = 60, 40
TAILING_OFF = 0.03, 0.04  # a round is slow if it closes less than this share of the gap
PATIENCE = 2, 1  # slow rounds
MAX_PRICING_WORK = 2e7  # when exact pricing takes more, only a good round earns another
SEARCH_GAP = 0.004  # of the bound; below it the heuristic is not run again
SEARCH_WORK = 5e6  # of exact pricing: above it, the heuristic runs after each round of cuts
MAX_FAILURES = 6  # until so many searches running have found nothing
NEAR = 0.03  # of the gap: column generation may stop this far from its optimum
LAST_EFFORT = 5
EARLY_LEAF = 0.1  # of a leaf's size, while cuts still pay


def solve(run: Run) -> None:
    try:
        _prove(run)
    except TooLarge:  # no proof is in reach, but a better solution may be
        run.search(LAST_EFFORT)
        raise


def _prove(run: Run) -> None:
    graph = run.state_graph()
    with run.stage("column_generation"):
        fleet_bound = bound_fleet(run, graph)
    run.note(fleet_bound=run.fleet.least, closed_at_root=True, branch_nodes=0)
    while not run.ledger.proven:
        with run.stage("column_generation"):
            generation = first_bound(run, graph.for_fleet(run.fleet.most), fleet_bound)
        if generation is not None:
            tree.search(run, Node(run, generation, generation.value))
        run.exhaust_fleet()


@dataclass
class Node:
    run: Run
    generation: ColumnGeneration
    bound: float
    depth: int = 0
    too_wide: float = math.inf  # the narrowest gap at which no leaf came about, here or above
    fixed_at: float = math.inf  # the gap when arcs were last fixed
    strengthened_for: float | None = None  # the cutoff at that time
    brancher: Brancher = field(default_factory=Brancher)

    def __post_init__(self) -> None:
        self.priority = max(self.bound, self.generation.master.solution.value)

    def process(self) -> Sequence[tree.Open]:
        """A node waits its turn twice: to be strengthened, and then to be branched on."""
        run, generation, leaf = self.run, self.generation, None
        first = self.strengthened_for is None
        with run.stage("column_generation"):
            if first:
                run.count("branch_nodes", min(1, self.depth))
                with nullcontext() if self.depth else background(run) as searches:
                    leaf = self._strengthen(searches)
            elif self.strengthened_for != run.cutoff:
                leaf = self._try_leaf(generation.master.solution.value, last=True)
        if leaf != []:
            run.note(closed_at_root=False)
        if leaf is not None:
            return leaf
        self.bound, self.strengthened_for = max(self.bound, generation.value), run.cutoff
        self.priority = self.bound
        return [self] if first else self._branch()

    def _branch(self) -> list[Node]:
        run, depth = self.run, self.depth
        if depth and run.cutoff > (1 + SEARCH_GAP) * self.generation.value:
            search_short_routes(run, self.generation)
        with run.stage("branching"):
            children = self.brancher.branch(self.generation, run.cutoff, depth, run.threads)
        if not children and converge(run, self.generation):
            close_by_ddd(run, self.generation)
        return [
            replace(self, generation=child, depth=depth + 1, strengthened_for=None)
            for child in children
        ]

    def _strengthen(self, searches: Background | None) -> list[tree.Open] | None:
        """Add cuts while they pay, trying for a leaf as the gap narrows. Returns as `_try_leaf`."""
        run, generation, below = self.run, self.generation, self.depth > 0
        limit = math.inf if run.settings.cut_rounds is None else run.settings.cut_rounds
        patience, value = PATIENCE[below], -math.inf
        for rounds in itertools.count():
            # Exact pricing now and then shows how dear the cuts have made it.
            generation.solve(self._near_enough, exact=rounds > 0 and rounds % 2 == 0)
            before, value = value, generation.master.solution.value
            worth = generation.exact_work > SEARCH_WORK and run.failed_searches < MAX_FAILURES
            if (rounds and worth) or rounds == (0 if below else 2):
                search_near(run, generation)
            if not below and rounds in (2, 4):
                search_short_routes(run, generation)
            leaf = self._try_leaf(value, last=False)
            if not below:
                note_root(run, generation, rounds)
            if leaf is not None:
                return leaf
            share = (value - before) / max(1e-9, min(run.cutoff - before, 0.02 * abs(value)))
            patience -= share < TAILING_OFF[below]
            dear = generation.exact_work > MAX_PRICING_WORK * max(1, min(1, share) / 0.05) ** 2
            if patience <= 0 or rounds >= limit or dear:
                break
            if not below and rounds:
                wide = rounds == 3 and run.cutoff > (1 + 2 * SEARCH_GAP) * value
                if searches is None:
                    self._search(value, int(wide or worth))
                elif (wide or worth or rounds == 1) and run.cutoff > (1 + SEARCH_GAP) * value:
                    searches.start(tree.SEARCH_EFFORT)
            if not add_cuts(run, generation, CUTS_PER_ROUND[below]):
                break
        leaf = self._try_leaf(value, last=True)
        if not below:
            note_root(run, generation, rounds)
            if leaf is None:
                if not (searches and searches.finish()):
                    self._search(value, 1 + (rounds > 2))
                leaf = self._try_leaf(value, last=True)
        return leaf

    def _search(self, value: float, starts: int) -> None:
        """Many short searches find better solutions than a few long ones."""
        for _ in range(0, starts, self.run.threads):
            if self.run.cutoff > (1 + SEARCH_GAP) * value:
                self.run.search(tree.SEARCH_EFFORT, afresh=True)

    def _near_enough(self) -> bool:
        """The last steps of column generation raise the bound too little to be worth taking."""
        cutoff, generation = self.run.cutoff, self.generation
        value = generation.master.solution.value
        near = value - generation.hope < NEAR * min(cutoff - value, 0.01 * abs(value))
        return generation.value > cutoff or (near and not generation.master.uses_artificials)

    def _try_leaf(self, value: float, *, last: bool) -> list[tree.Open] | None:
        """Prove the bound `value` and use it, if the gap has narrowed enough since the last time.

        Returns what takes this node's place, which is nothing if it is closed; or None if it stays.
        """
        run, generation = self.run, self.generation
        gap = run.cutoff - value
        tries = gap < (0.85 if last else 0.6) * self.too_wide or (last and self.depth > 8)
        fixes = gap < 0.85 * min(self.fixed_at, self.too_wide)
        due = run.has_solution and generation.labeller.lens_is_due
        if not last and gap >= 0 and not (due and (tries or fixes)):
            return None
        if not converge(run, generation, self._near_enough):
            return []
        if not tries and not fixes:
            return None
        gap = run.cutoff - generation.value
        with run.stage("leveraging"):
            lens = generation.fix_arcs(run.cutoff)
        if lens is not None:
            self.fixed_at = gap
            size = int(leaf_size(self.depth) * (1 if last else EARLY_LEAF))
            if tries and (pool := pool_of(run, generation, lens, size)):
                # Only these borders were counted when fragments were compared.
                assert generation.bound is not None
                return [pool.top(max(self.bound, generation.value), generation.bound.duals.borders)]
        if tries or lens is None:
            self.too_wide = min(self.too_wide, gap if last else 1.3 * gap)
        return [] if last and not converge(run, generation, self._near_enough) else None

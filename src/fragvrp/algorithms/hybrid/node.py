"""The work on one node of `hybrid`: price, cut, fix, and then enumerate or branch."""

from __future__ import annotations

import math
from dataclasses import dataclass

from fragvrp.algorithms.root import RootSolver
from fragvrp.fragments.cere import absorb
from fragvrp.fragments.leveraging import enumerate_fragments
from fragvrp.heuristics.background import BackgroundSearch
from fragvrp.master.generation import ColumnGeneration, Subproblem
from fragvrp.network.solve import NetworkSolver
from fragvrp.pool.enumeration import RoutePool, enumerate_routes, fragment_problem
from fragvrp.pool.proof_tree import LoggedNode
from fragvrp.pricing.completion_bounds import CompletionBounds
from fragvrp.pricing.duals import Fixing
from fragvrp.pricing.onboard_pricer import OnboardPricer
from fragvrp.tree.cut_loop import CutLoop
from fragvrp.tree.search import NodeFate


@dataclass(frozen=True, eq=False)
class RouteNode:
    """Plain data. A node waits its turn twice: to be strengthened, and then to be branched on."""

    subproblem: Subproblem
    bound: float
    priority: float
    depth: int = 0
    strengthened_for: float | None = None  # the cutoff at that time
    too_wide: float = math.inf  # the narrowest gap at which enumeration failed, here or above
    fixed_at: float = math.inf  # the gap when arcs were last fixed
    logged: LoggedNode | None = None  # if the run writes a certificate


class NodeSolver:
    """One turn of a node. `fate` is STRENGTHENED until the node is closed or has become `pool`."""

    def __init__(self, root: RootSolver, node: RouteNode, generation: ColumnGeneration) -> None:
        self._root, self._node, self._generation = root, node, generation
        self._context, self._bounds, self._heuristic = root.context, root.bounds, root.heuristic
        self._parameters = root.context.parameters.hybrid
        self.too_wide, self.fixed_at = node.too_wide, node.fixed_at
        self.fate = NodeFate.STRENGTHENED
        self.pool: RoutePool | None = None
        self._cheap = False  # whether the heuristic costs little beside this round of pricing

    @property
    def is_open(self) -> bool:
        return self.fate is NodeFate.STRENGTHENED

    def strengthen(self, background: BackgroundSearch | None) -> None:
        """Add cuts while they pay. As the gap narrows, fix arcs and try to enumerate."""
        generation, is_root, rounds = (
            self._generation,
            not self._node.depth,
            self._context.settings.cut_rounds,
        )
        limits = self._parameters.root_cuts if is_root else self._parameters.cuts
        loop, value = CutLoop(limits, math.inf if rounds is None else rounds), -math.inf
        max_work = limits.max_work
        if is_root and isinstance(generation.pricer, OnboardPricer):  # it is dear even with no cuts
            factor = self._context.parameters.onboard.cut_factor
            max_work = max(max_work, factor * generation.exact_work)

        def price_and_fix() -> float | None:
            nonlocal value
            # Exact pricing now and then shows how dear the cuts have made it.
            generation.solve(self._near_enough, exact=loop.rounds > 0 and loop.rounds % 2 == 0)
            value = generation.master.solution.value
            self._search_near(loop.rounds)
            self.fix_and_enumerate(value, last=False)
            if is_root:
                self._root.note(generation, loop.rounds)
            return value if self.is_open else None

        def cut() -> bool:
            # When exact pricing is dear, only a good round earns another.
            if generation.exact_work > max_work * max(1, min(1, loop.share) / 0.05) ** 2:
                return False
            if is_root and loop.rounds:
                self._search_between_rounds(value, loop.rounds, background)
            return generation.add_cuts(limits.cuts_per_round)

        if not loop.run(price_and_fix, cut, lambda before: self._bounds.cutoff):
            return
        self.fix_and_enumerate(value, last=True)
        if is_root:
            self._root.note(generation, loop.rounds)
            if self.is_open:
                if not (background and background.finish()):
                    self._search_afresh(value, 1 + (loop.rounds > 2))
                self.fix_and_enumerate(value, last=True)

    def fix_and_enumerate(self, value: float, *, last: bool) -> None:
        """Prove the bound `value` and use it, if the gap has narrowed enough since the last time.

        After the `last` round of cuts the bound is always proven, and the pool may be larger.
        """
        generation, parameters, bounds = self._generation, self._parameters, self._bounds
        gap = bounds.cutoff - value
        retry = parameters.retry_gap if last else parameters.early_retry_gap
        enumerates = gap < retry * self.too_wide or (last and self._node.depth > 8)
        fixes = gap < parameters.refixing_gap * min(self.fixed_at, self.too_wide)
        due = bounds.has_cutoff and generation.pricer.fixing_is_due and (enumerates or fixes)
        if not (last or due or gap < 0) or not self._price() or not (enumerates or fixes):
            return
        gap = bounds.cutoff - generation.value
        with self._context.monitor.stage("leveraging"):
            completions = generation.fix_if_cheap(bounds.cutoff)
        if completions is not None:
            self.fixed_at = gap
            if enumerates:
                self._enumerate(completions, 1 if last else parameters.early_pool)
        if self.is_open:
            if enumerates or completions is None:
                self.too_wide = min(self.too_wide, gap if last else 1.3 * gap)
            if last:
                self._price()

    def enumerate_at_any_size(self) -> None:
        """For a node with nothing left to branch on, if a certificate must show it closed."""
        generation = self._generation
        if not self._root.converge(generation):
            self.fate = NodeFate.CLOSED
            return
        assert generation.bound is not None
        fixing = Fixing(generation.bound, self._bounds.cutoff)
        with self._context.monitor.stage("leveraging"):
            generation.fix(fixing, completions := generation.pricer.completion_bounds(fixing))
        self._list_routes(completions, self._context.parameters.fragments.max_fragments)

    def close_by_ddd(self) -> None:
        """Solve a node with nothing left to branch on, whatever its size, as variant DFC does."""
        context, generation, monitor = self._context, self._generation, self._context.monitor
        if self._root.converge(generation):
            assert generation.bound is not None
            monitor.emit("left_node_to_ddd")
            parameters, budget = context.parameters.fragments, context.budget
            with monitor.stage("leveraging"):
                completions = generation.pricer.completion_bounds(
                    Fixing(generation.bound, self._bounds.cutoff)
                )
                fragments = enumerate_fragments(
                    completions.graph, [completions], parameters, budget
                )
            with monitor.stage("cere"):
                limit = context.paper.max_increase
                fragments = absorb(
                    fragments, [completions], fragments.nodes, limit, parameters, budget
                )
            with monitor.stage("network"):
                NetworkSolver(context).solve(fragment_problem(generation, completions, fragments))
        self.fate = NodeFate.CLOSED

    def _price(self) -> bool:
        """Prove the master's bound by exact pricing. Returns whether the node stays open."""
        if not self._root.converge(self._generation, self._near_enough):
            self.fate = NodeFate.CLOSED
        return self.is_open

    def _near_enough(self) -> bool:
        """The last steps of column generation raise the bound too little to be worth taking."""
        cutoff, generation = self._bounds.cutoff, self._generation
        value = generation.master.solution.value
        if generation.value > cutoff:
            return True
        if near := generation.is_near(generation.lagrangian_estimate, cutoff):
            self._context.monitor.emit("stopped_pricing_early", bound=generation.value, value=value)
        return near

    def _enumerate(self, completions: CompletionBounds, share: float) -> None:
        """A network with nodes left has a bound well below the route formulation's, so branching
        once more is cheaper than solving it. Only a pool of whole routes will do.
        """
        context, parameters, depth = self._context, self._parameters, self._node.depth
        # Deep in the tree, where branching achieves little, pools may be larger.
        size = int(
            share
            * int(
                parameters.pool_size * (depth >= parameters.pool_depth) + 2.0 ** min(depth - 1, 16)
            )
        )
        if len(completions.backward) > context.parameters.pool.labels_per_route * size:
            return
        self._list_routes(completions, size, size * parameters.work_per_route * (1 + depth))

    def _list_routes(
        self, completions: CompletionBounds, size: int, work: float = math.inf
    ) -> None:
        context = self._context
        at_root = not context.monitor.statistics["branch_nodes"]
        if (
            routes := enumerate_routes(
                self._generation, completions, size, noted=at_root, max_work=work
            )
        ) is not None:
            self.fate, self.pool = (
                NodeFate.ENUMERATED,
                RoutePool.of(self._generation, completions, routes),
            )
            context.monitor.emit("enumerated_pool", pool=self.pool)

    def _search_near(self, rounds: int) -> None:
        is_root, parameters = not self._node.depth, self._heuristic.parameters
        dear = self._generation.exact_work > parameters.very_dear_work
        self._cheap = dear and self._heuristic.failures < parameters.max_failures
        if (rounds and self._cheap) or rounds == (2 if is_root else 0):
            self._heuristic.search_near(self._generation)
        if is_root and rounds in (2, 4):
            self._heuristic.search_short_routes(self._generation)
        self._heuristic.catch_up(self._generation)

    def _search_between_rounds(
        self, value: float, rounds: int, background: BackgroundSearch | None
    ) -> None:
        heuristic, gap = self._heuristic, self._heuristic.parameters.tree_gap
        wanted = self._cheap or (rounds == 3 and heuristic.gap_exceeds(2 * gap, value))
        if background is None:
            self._search_afresh(value, int(wanted))
        elif (wanted or rounds == 1) and heuristic.gap_exceeds(gap, value):
            background.start(heuristic.parameters.fresh_effort)

    def _search_afresh(self, value: float, starts: int) -> None:
        """Many short searches find better solutions than a few long ones."""
        for _ in range(0, starts, self._context.threads):
            if self._heuristic.gap_exceeds(self._heuristic.parameters.tree_gap, value):
                self._heuristic.search_afresh()

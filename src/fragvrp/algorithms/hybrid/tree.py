"""The variant `hybrid`: branch in the route formulation, and close each leaf with fragments.

Every choice rests on counts of work, never on the clock, so a run on one thread repeats exactly.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from weakref import WeakKeyDictionary

from fragvrp.algorithms.hybrid.certifying import CertifyingRoot
from fragvrp.algorithms.hybrid.node import NodeSolver, RouteNode
from fragvrp.algorithms.root import RootSolver
from fragvrp.heuristics.background import background_search
from fragvrp.master.branching import MasterBranching
from fragvrp.master.generation import ColumnGeneration
from fragvrp.model.graph import StateGraph
from fragvrp.pool.proof_tree import LoggedNode, logged_branches
from fragvrp.pool.search import PoolNode, PoolSolver
from fragvrp.pricing.pricer import Pricer
from fragvrp.tree.search import NodeFate, NodeOutcome, TreeSearch
from fragvrp.tree.strong_branching import StrongBrancher

HybridNode = RouteNode | PoolNode


def solve_hybrid(root: RootSolver) -> None:
    """Search one tree for each fleet in turn, until one has a solution."""
    context, bounds, monitor = root.context, root.bounds, root.context.monitor
    graph = root.graphs.graph()
    log = root.log_for(graph) if isinstance(root, CertifyingRoot) else None
    with monitor.stage("column_generation"):
        fleet_bound = root.bound_fleet(root.pricer(graph))
    monitor.note(fleet_bound=bounds.fleet.least, closed_at_root=True, branch_nodes=0)
    while not bounds.finished:
        heavy = graph
        if isinstance(graph, StateGraph) and log is None:
            heavy = graph.for_fleet(bounds.fleet.most, context.parameters.labelling.load_levels)
        if heavy is not graph:
            monitor.emit("barred_light_routes")
        with monitor.stage("column_generation"):
            generation = root.first_bound(whole := root.pricer(heavy), fleet_bound)
        if generation is not None:
            HybridTree(root, whole).search(generation, log.trees[-1][1] if log else None)
        bounds.exhaust_fleet()


class HybridTree:
    """The tree for one fleet. It keeps each open node's solver warm, but can build it afresh."""

    def __init__(self, root: RootSolver, whole: Pricer) -> None:
        self._root, self._whole, self._fleet = root, whole, root.bounds.fleet
        self._context, self._bounds, self._monitor = root.context, root.bounds, root.context.monitor
        self._warm: WeakKeyDictionary[RouteNode, ColumnGeneration] = WeakKeyDictionary()
        self._brancher = StrongBrancher(root.context, root.context.parameters.hybrid.branching)
        self._pools = PoolSolver(root.context)
        self._pause = root.context.parameters.tree.first_pause
        self._until_search, self._searched_with = 0.0, root.bounds.cutoff

    def search(self, generation: ColumnGeneration, logged: LoggedNode | None = None) -> None:
        bound = generation.value
        priority = max(bound, generation.master.solution.value)
        node = RouteNode(generation.subproblem(), bound, priority, logged=logged)
        self._warm[node] = generation
        TreeSearch(self._context, self._process, self._memory, self._interlude).prove(node)

    def _process(self, node: HybridNode) -> NodeOutcome[HybridNode]:
        if isinstance(node, PoolNode):
            with self._monitor.stage("network"):
                return self._pools.process(node)
        with self._monitor.stage("column_generation"):
            outcome = self._process_routes(node)
        if outcome.fate is not NodeFate.CLOSED:
            self._monitor.note(closed_at_root=False)
            self._context.stop_if_after("root")
        if outcome.fate is NodeFate.ENUMERATED:
            self._context.stop_if_after("network")
        if not node.depth and node.strengthened_for is None:
            self._searched_with = self._bounds.cutoff
        return outcome

    def _process_routes(self, node: RouteNode) -> NodeOutcome[HybridNode]:
        generation = self._warm.pop(node, None)
        if generation is None:
            self._monitor.emit("rebuilt_node", node=node)
            generation = ColumnGeneration.of(
                self._context, self._whole, self._fleet, node.subproblem
            )
        solver = NodeSolver(self._root, node, generation)
        if node.logged:
            node.logged.follow(generation)
        if first_turn := node.strengthened_for is None:
            self._monitor.count("branch_nodes", min(1, node.depth))
            with nullcontext() if node.depth else background_search(self._root.heuristic) as beside:
                solver.strengthen(beside)
        elif node.strengthened_for != self._bounds.cutoff:
            solver.fix_and_enumerate(generation.master.solution.value, last=True)
        bound = max(node.bound, generation.value)
        if not solver.is_open:
            return self._end(node, solver, bound)
        if node.logged:
            node.logged.settle(listed=False)
        node = replace(
            node, bound=bound, priority=bound, too_wide=solver.too_wide, fixed_at=solver.fixed_at
        )
        if first_turn:
            waiting = replace(node, strengthened_for=self._bounds.cutoff)
            return NodeOutcome(NodeFate.STRENGTHENED, [self._open(waiting, generation)])
        if children := self._branch(node, generation):
            return NodeOutcome(NodeFate.BRANCHED, children)
        if node.logged:
            node.logged.follow(generation)
            solver.enumerate_at_any_size()
        if solver.is_open:
            solver.close_by_ddd()
        return self._end(node, solver, bound)

    def _end(self, node: RouteNode, solver: NodeSolver, bound: float) -> NodeOutcome[HybridNode]:
        """The node is closed, or its pool takes its place."""
        if node.logged:
            node.logged.settle(listed=solver.pool is not None)
        pools = [PoolNode.top(solver.pool, bound, node.logged)] if solver.pool else []
        return NodeOutcome(solver.fate, pools)

    def _branch(self, node: RouteNode, generation: ColumnGeneration) -> list[RouteNode]:
        heuristic = self._root.heuristic
        if node.depth and heuristic.gap_exceeds(heuristic.parameters.tree_gap, generation.value):
            heuristic.search_short_routes(generation)
        with self._monitor.stage("branching"):
            branches = self._brancher.branch(MasterBranching(generation), node.depth)
        if branches:
            self._monitor.emit("branched", decision=branches[0][0])
        below = replace(node, depth=node.depth + 1, strengthened_for=None)
        children, logs = [], logged_branches(node.logged, [decision for decision, _ in branches])
        for (_, child), logged in zip(branches, logs, strict=True):
            priority = max(node.bound, child.master.solution.value)
            children.append(self._open(replace(below, priority=priority, logged=logged), child))
        return children

    def _open(self, node: RouteNode, generation: ColumnGeneration) -> RouteNode:
        node = replace(node, subproblem=generation.subproblem())
        if self._context.parameters.tree.keep_warm:
            self._warm[node] = generation
        return node

    def _memory(self, node: HybridNode) -> int:
        return self._pools.memory(node) if isinstance(node, PoolNode) else 0

    def _interlude(self, node: HybridNode) -> Callable[[], None] | None:
        """A turn of the heuristic every few nodes, and ever less often while it finds nothing."""
        bounds, parameters = self._bounds, self._context.parameters.tree
        if self._until_search > 0:
            self._until_search -= 0.1 if isinstance(node, PoolNode) else 0.5
            return None
        improved = bounds.cutoff < self._searched_with
        self._pause = parameters.first_pause if improved else parameters.pause_growth * self._pause
        self._until_search = max(self._pause, 0.1) if bounds.has_solution else 1
        self._searched_with = bounds.cutoff
        return self._root.heuristic.search_afresh

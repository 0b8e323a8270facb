"""The nodes of a pool's tree. Pricing is mere inspection, and each bound kills routes."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from weakref import WeakKeyDictionary

import numpy as np

from fragvrp.model.capacity_cuts import CapacityCuts
from fragvrp.model.cuts import Cuts, separate
from fragvrp.model.decisions import Decision, FleetDecision
from fragvrp.model.fleet import Fleet
from fragvrp.model.settings import CUT_SIZES
from fragvrp.model.tolerances import FLOW
from fragvrp.network.relaxation import Relaxation
from fragvrp.network.solve import NetworkSolver
from fragvrp.pool.branching import PoolBranching, obeying
from fragvrp.pool.enumeration import RoutePool
from fragvrp.pool.proof_tree import LoggedNode, logged_branches
from fragvrp.state.context import Context
from fragvrp.tree.cut_loop import CutLoop
from fragvrp.tree.search import NodeFate, NodeOutcome
from fragvrp.tree.strong_branching import StrongBrancher


@dataclass(frozen=True, eq=False)
class PoolNode:
    """Plain data, from which the node's LP can be built."""

    pool: RoutePool
    decisions: tuple[Decision, ...]
    cuts: Cuts
    bound: float
    depth: int = 0
    capacity_cuts: CapacityCuts = field(default_factory=CapacityCuts.none)
    logged: LoggedNode | None = None  # if the run writes a certificate

    @staticmethod
    def top(pool: RoutePool, bound: float, logged: LoggedNode | None = None) -> PoolNode:
        return PoolNode(pool, pool.cutsets, pool.problem.cuts, bound, 0, pool.capacity_cuts, logged)

    @property
    def priority(self) -> float:
        return self.bound

    @property
    def fleet(self) -> Fleet:
        fleets = [step.fleet for step in self.decisions if isinstance(step, FleetDecision)]
        return fleets[-1] if fleets else self.pool.problem.fleet


class PoolSolver:
    """Works on pool nodes. Unless `proving` it only looks for solutions, more hastily."""

    def __init__(self, context: Context, *, proving: bool = True) -> None:
        self._context, self._proving = context, proving
        parameters = context.parameters.pool
        if not proving:
            parameters = replace(
                parameters,
                top_cuts=replace(parameters.top_cuts, patience=1),
                cuts=replace(parameters.cuts, patience=0),
                branching=replace(parameters.branching, candidates=3, regions=1),
            )
        self._parameters = parameters
        self._warm: WeakKeyDictionary[PoolNode, Relaxation] = WeakKeyDictionary()
        self._branchers: WeakKeyDictionary[RoutePool, StrongBrancher] = WeakKeyDictionary()

    def memory(self, node: PoolNode) -> int:
        """The bytes that are kept for an open node."""
        lp = self._warm.get(node)
        return 0 if lp is None else lp.bytes

    def relaxation(self, node: PoolNode) -> Relaxation:
        """The node's LP: the one that its parent left, or else a new one."""
        if (lp := self._warm.get(node)) is None:
            problem = replace(node.pool.problem, cuts=node.cuts)
            formulation = problem.formulate(self._context.budget)
            assert len(formulation.cost) == len(problem.fragments)
            order = np.argsort(problem.starts.reduced_cost, kind="stable")
            lp = Relaxation(self._context, formulation, order[: 3 * len(formulation.lower) + 200])
            self._add_capacity_cuts(node.pool, lp, node.capacity_cuts)
            for decision in node.decisions:
                lp = obeying(node.pool, lp, decision)
        return lp

    def process(self, node: PoolNode) -> NodeOutcome[PoolNode]:
        """Solve, cut and branch. The more promising child comes last."""
        context, branching = self._context, self._parameters.branching
        lp = self.relaxation(node)
        self._warm.pop(node, None)
        if (strong := self._strengthen(node, lp)) is None:
            return NodeOutcome(NodeFate.CLOSED)
        context.monitor.count("mip_nodes")
        context.work += self._parameters.work_per_row * len(lp.duals)
        brancher = self._branchers.setdefault(node.pool, StrongBrancher(context, branching))
        branches = brancher.branch(PoolBranching(node.pool, lp, node.fleet, branching), node.depth)
        if not branches:
            if self._proving:  # rounding leaves the bound just short
                context.monitor.emit("left_pool_to_mip", node=node)
                NetworkSolver(context).solve(node.pool.problem.keep(lp.ids[lp.alive]))
            return NodeOutcome(NodeFate.CLOSED)
        context.monitor.emit("branched_in_pool", decision=branches[0][0])
        children = []
        logs = logged_branches(node.logged, [decision for decision, _ in branches])
        for (decision, child_lp), logged in zip(branches, logs, strict=True):
            bound, decisions = max(node.bound, lp.bound), (*node.decisions, decision)
            children.append(
                replace(
                    strong, decisions=decisions, bound=bound, depth=node.depth + 1, logged=logged
                )
            )
            if context.parameters.tree.keep_warm:
                self._warm[children[-1]] = child_lp
        return NodeOutcome(NodeFate.BRANCHED, children)

    def _strengthen(self, node: PoolNode, lp: Relaxation) -> PoolNode | None:
        """Solve, with cuts while they pay. Returns the node with those, or None if it is closed."""
        context, bounds, problem = self._context, self._context.bounds, node.pool.problem
        cuts, capacity_cuts = node.cuts, node.capacity_cuts
        limits = self._parameters.cuts if node.depth else self._parameters.top_cuts

        def solve() -> float | None:
            nonlocal cuts, capacity_cuts
            alive, cutoff = lp.alive, bounds.cutoff
            lp.solve(cutoff)
            if node.logged:
                fixes = (alive != lp.alive).any() and lp.bound <= cutoff
                node.logged.note_pool(node.pool, lp, cuts, cutoff if fixes else None)
            used = np.flatnonzero(lp.values > FLOW)
            if lp.feasible and np.all(lp.values[used] > 1 - FLOW):
                bounds.offer(problem.columns.take(lp.ids[used]).routes())
            if max(0.0, lp.bound) > bounds.cutoff:
                return None
            lp.compact()
            if (slack := lp.slacks[lp.rows("cuts")] > 1e-6).sum() > 5:
                lp.remove_rows(lp.rows("cuts")[slack])
                cuts = cuts.where(~slack)
            if (slack := lp.slacks[lp.rows("capacity")] > 1e-6).sum() > 5:
                lp.remove_rows(lp.rows("capacity")[slack])
                capacity_cuts = capacity_cuts.where(~slack)
            return lp.bound

        def add_cuts() -> bool:
            nonlocal cuts, capacity_cuts
            room = int(min(limits.cuts_per_round, limits.max_cuts - len(cuts)))
            if room < 5 or (node.depth and lp.alive.sum() < self._parameters.few_routes):
                return False
            graph, used = problem.graph, np.flatnonzero(lp.values > FLOW)
            support = problem.columns.take(lp.ids[used])
            new = separate(
                support,
                lp.values[used],
                graph.requests,
                CUT_SIZES,
                room,
                context.parameters.cuts,
                context.budget,
            )
            if len(new):
                context.monitor.emit("cut_pool")
                lp.add_rows(
                    "cuts", problem.cut_coefficients(new, context.budget, lp.ids), new.limits
                )
                cuts += new
            if context.load_shares is None or not lp.feasible:
                return len(new) > 0
            overloaded = CapacityCuts.violated(
                support,
                lp.values[used],
                context.load_shares,
                context.parameters.capacity_cuts,
                context.budget,
            )
            self._add_capacity_cuts(node.pool, lp, overloaded)
            capacity_cuts += overloaded
            return len(new) + len(overloaded) > 0

        if not CutLoop(limits).run(solve, add_cuts, lambda before: bounds.cutoff):
            return None
        return replace(node, cuts=cuts, capacity_cuts=capacity_cuts)

    def _add_capacity_cuts(self, pool: RoutePool, lp: Relaxation, cuts: CapacityCuts) -> None:
        if len(cuts):
            context, problem = self._context, pool.problem
            context.monitor.emit("cut_pool_by_capacity")
            routes = problem.columns.take(lp.ids)
            edges = cuts.inner_edges(routes, problem.graph.vertices, context.budget)
            lp.add_rows("capacity", edges.counts(len(cuts)), cuts.inner_limits)

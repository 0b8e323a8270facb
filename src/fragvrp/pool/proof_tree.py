"""What a run keeps of its tree, so that it can write a certificate when it ends."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fragvrp.master.generation import ColumnGeneration
from fragvrp.model.cuts import Cuts
from fragvrp.model.cutsets import Cutsets
from fragvrp.model.decisions import Decision
from fragvrp.network.relaxation import Relaxation
from fragvrp.pool.enumeration import RoutePool
from fragvrp.pricing.duals import Bound, Duals, Fixing


@dataclass(frozen=True)
class LoggedStep:
    bound: Bound
    cutoff: float | None = None  # if later steps rely on the routes that this ruled out being gone
    lists: bool = False  # whether the routes that were left became a pool


@dataclass(eq=False)
class LoggedNode:
    """A node with its own steps, in order. Once it is branched on, it has two children."""

    decision: Decision | None = None  # that leads to it
    children: tuple[LoggedNode, ...] = ()
    _steps: list[LoggedStep] = field(default_factory=list)
    _generation: ColumnGeneration | None = None

    @property
    def steps(self) -> list[LoggedStep]:
        """A run may stop at any moment, so a node that is being solved is read as it stands."""
        if (generation := self._generation) is None:
            return self._steps
        bound = generation.bound
        own: list[Fixing] = []  # those since its decision
        for restriction in generation.restrictions:
            own = [*own, restriction] if isinstance(restriction, Fixing) else []
        steps = [LoggedStep(fixing.bound, fixing.cutoff) for fixing in own]
        return steps if bound is None else [*steps, LoggedStep(bound)]

    def follow(self, generation: ColumnGeneration) -> None:
        self._generation = generation

    def settle(self, *, listed: bool) -> None:
        """End a turn of column generation. If `listed`, its last fixing gave a pool."""
        steps = self.steps
        if listed:
            steps = [step for step in steps if step.cutoff is not None]
            steps[-1] = replace(steps[-1], lists=True)
        self._steps, self._generation = steps, None

    def note_pool(self, pool: RoutePool, lp: Relaxation, cuts: Cuts, cutoff: float | None) -> None:
        """After each solution of a pool's LP, which has these cuts and no others. The `cutoff` is
        None if that ruled out no route.
        """
        rows, duals, vertices = lp.rows, lp.duals, pool.problem.graph.vertices
        penalties = -duals[rows("cuts")]
        cutsets = sum((Cutsets.of(d, vertices) for d in pool.cutsets), Cutsets.none(vertices))
        point = Duals(
            cost_weight=1.0,
            requests=duals[rows("requests")],
            fleet=duals[rows("fleet")].item(),
            cuts=cuts.where(penalties > 0),
            penalties=penalties[penalties > 0],
            neighbourhoods=np.zeros((0, 0), bool),
            cutsets=cutsets,
            cutset_penalties=-duals[rows("cutsets")],
        )
        self._steps.append(LoggedStep(Bound(lp.bound, point), cutoff))


def logged_branches(
    parent: LoggedNode | None, decisions: list[Decision]
) -> Sequence[LoggedNode | None]:
    """A child for each decision; or None for each, in a run that writes no certificate."""
    if parent is None:
        return [None] * len(decisions)
    parent.children = tuple(LoggedNode(decision) for decision in decisions)
    return parent.children

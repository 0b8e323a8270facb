"""A bound on the cost while the fleet is in doubt, so that a run cut short has a useful gap."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from contextlib import suppress

from fragvrp.errors import SolverError, TooLarge
from fragvrp.master.generation import ColumnGeneration
from fragvrp.model.columns import Columns
from fragvrp.model.fleet import Fleet
from fragvrp.state.context import Context

CLOSE = 0.99  # of the master's value: a bound this high is not worth another turn


class CostFloor:
    """Column generation for the solutions with no more vehicles than the incumbent.

    It takes turns with the search for the fewest vehicles. Each turn is twice as long as the last.
    """

    def __init__(self, context: Context, start: Callable[[Fleet], ColumnGeneration]) -> None:
        self._bounds, self._monitor, self._start = context.bounds, context.monitor, start
        self._generation: ColumnGeneration | None = None
        self._owed, self._turn = 0, context.parameters.root.floor_work
        self.scale = context.bounds.scale  # of the graph that `start` prices on
        self._busy = threading.Lock()

    @property
    def columns(self) -> Columns:
        """The routes found so far, which give the search for the cost a start."""
        return self._generation.master.columns if self._generation else Columns.none()

    def keep_pace(self, work: int) -> None:
        """Take note of the other search's pricing work."""
        bounds = self._bounds
        if bounds.has_solution or (best := bounds.incumbent) is None:
            return
        self._owed += work
        if self._owed >= self._turn and self._busy.acquire(blocking=False):
            turn, self._owed, self._turn = self._turn, 0, math.inf
            with suppress(TooLarge, SolverError):  # the other search may yet succeed
                if self._raise(Fleet(bounds.fleet.least, len(best.routes)), turn):
                    self._turn = 2 * turn
            self._busy.release()

    def _raise(self, fleet: Fleet, work: float) -> bool:
        """Returns whether another turn may raise the bound further."""
        bounds = self._bounds
        if self._generation is None:
            self._generation = self._start(fleet)
            self._generation.on_bound = lambda value: bounds.raise_floor(value / self.scale)
        generation, master = self._generation, self._generation.master
        master.limit_fleet(fleet)
        until = generation.pricer.work + work

        def close() -> bool:
            return generation.value > CLOSE * master.solution.value and not master.uses_artificials

        generation.solve(lambda: bounds.has_solution or close() or generation.pricer.work > until)
        self._monitor.emit("raised_cost_floor", vehicles=fleet.most, cost=bounds.known.cost_floor)
        if bounds.gap is not None:
            self._monitor.say(f"cost bound: {bounds.known.cost_floor:.10g}, gap {bounds.gap:.2%}")
        return generation.pricer.work > until and not close()

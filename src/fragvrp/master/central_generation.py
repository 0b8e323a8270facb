"""Column generation at central duals, for a listed graph whose master has proven degenerate.

A round takes several times as long as one at a vertex, but with long routes a tenth as many do.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from fragvrp.master.centre import SOLVED, Centre
from fragvrp.pricing.pricer import Level, NegativeCycle

if TYPE_CHECKING:
    from fragvrp.master.generation import ColumnGeneration


class CentralGeneration:
    """One solve of a master. It leaves its routes, box and bound in the `generation`."""

    def __init__(self, generation: ColumnGeneration) -> None:
        self._generation, self._master = generation, generation.master
        parameters = generation.context.parameters
        self._parameters = parameters.stabilisation
        box = replace(
            generation.box, width=max(generation.box.width, self._parameters.central_width)
        )
        self._centre = Centre(self._master, box, parameters.interior)

    def solve(self, enough: Callable[[], bool], *, exact: bool) -> None:
        generation, going = self._generation, True
        generation.context.monitor.emit("centred_duals")
        while going and not enough():
            generation.cut_between_passes()
            try:
                going = self._iterate(generation.levels(exact=exact))
            except NegativeCycle as cycle:
                generation.forbid(cycle)
        generation.box = self._centre.box

    def _iterate(self, levels: list[Level]) -> bool:
        """Price, cheaply first. Returns False if that finds no way to improve the master."""
        generation, master, centre = self._generation, self._master, self._centre
        value, few = master.solution.value, self._parameters.few_routes
        if not master.uses_artificials:
            unproven = (value - generation.value) / max(1e-9, abs(value))
            if unproven <= SOLVED:
                return False
            centre.gap = max(SOLVED, min(centre.gap, unproven / 10))
        point, added = centre.locate(), 0
        for level in levels:
            added += generation.price_sparsely(point, level, central=True)
            if added >= few:
                return True
            priced = generation.price(point, level, last=level is levels[-1], central=True)
            if (added := added + priced.added) >= few:
                break
        exact = level is Level.EXACT
        if not (added or centre.cramped or (exact and centre.binding) or centre.gap > SOLVED):
            centre.settle()
            return False
        estimate = centre.estimate(master.duals(point), priced.least)
        centre.advance(estimate, added=added > 0, exact=exact)
        return True

"""The cut loop: solve, separate and solve again, until the bound tails off."""

from __future__ import annotations

import math
from collections.abc import Callable

from fragvrp.model.parameters import CutLoopParameters


class CutLoop:
    """The callbacks of `run` may read `rounds` and `share` as it goes."""

    def __init__(self, parameters: CutLoopParameters, max_rounds: float = math.inf) -> None:
        self.parameters, self._max_rounds = parameters, max_rounds
        self.rounds = 0  # of separation so far
        self.share = math.inf  # of the gap, that the last round closed

    def run(
        self,
        solve: Callable[[], float | None],
        separate: Callable[[], bool],
        target: Callable[[float], float],
    ) -> bool:
        """Returns whether the node is still open.

        `solve` gives the LP's value, or None once the node needs no more. `separate` adds cuts, and
        says whether it did. `target` takes the value before a round, and gives the far end of the
        gap that the round is measured against.
        """
        parameters, before, slow = self.parameters, -math.inf, 0
        while (value := solve()) is not None:
            if self.rounds:
                widest = parameters.widest_gap * max(1e-9, abs(value))
                self.share = (value - before) / max(1e-9, min(target(before) - before, widest))
            if self.share < parameters.tailing_off:
                slow += 1
            elif parameters.in_a_row:
                slow = 0
            if slow >= parameters.patience or self.rounds >= self._max_rounds or not separate():
                return True
            before, self.rounds = value, self.rounds + 1
        return False

"""Times and loads as whole numbers, so that the engine's sums are exact.

The unit is a power of ten, about 1e-15 of the largest value that matters. Decimal data is then
held without error, and any other value to the precision of a double.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fragvrp.model.arrays import Floats
from fragvrp.problems.common.instance import SLACK

_LARGEST = 2e15  # a few of these add up to less than 2 ** 53
_NOISE = 1e-15  # the relative error of a decimal number after a few operations


@dataclass(frozen=True)
class Ticks:
    per_unit: float
    beyond: float  # an amount this large breaks every limit that can bind
    reach: float  # no route gets as far as this; a limit above it never binds
    loose: float  # limits from here up never bind

    @staticmethod
    def covering(steps: Floats, limits: ArrayLike, end: float, start: float = 0.0) -> Ticks:
        """The unit for a resource that grows by at most each of `steps` from at most `start`."""
        loose = 2 * (start + float(steps.sum())) or 1.0
        binding = np.append(limits, end)
        beyond = 2 * float(binding[binding < loose].max(initial=0.0)) or 1.0
        reach = 2 * (min(start, beyond) + float(np.minimum(steps, beyond).sum())) + beyond
        if end < loose:
            reach = beyond
        exponent = min(300, math.floor(math.log10(_LARGEST / reach)))
        return Ticks(10.0**exponent, beyond, reach, loose)

    def of(self, amounts: ArrayLike) -> Floats:
        """Rounded up by no more than a double's own error, or a sum of amounts such as 2/3 could
        break a limit that it ties. Rounding down loses no route, and the checker sees every one.
        """
        exact = np.minimum(amounts, self.beyond) * self.per_unit
        ticks: Floats = np.minimum(np.rint(exact), np.floor(exact * (1 + _NOISE)))
        return ticks

    def limit(self, limits: ArrayLike) -> Floats:
        """Limits, with the solver's half of the tolerance."""
        ticks = np.where(np.less(limits, self.loose), limits, self.reach) * self.per_unit
        total: Floats = np.rint(ticks) + np.floor(ticks * SLACK / 2)
        return total

"""The extension of time: the one rule by which a clock moves along an arc or a fragment."""

import numpy as np
from numpy.typing import ArrayLike

from fragvrp.model.arrays import Floats


def end_time(start: ArrayLike, duration: ArrayLike, ready: ArrayLike) -> Floats:
    """A step takes its `duration`, and then waits until it is `ready` to end."""
    ends: Floats = np.maximum(np.add(start, duration), ready)
    return ends

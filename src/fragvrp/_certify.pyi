import numpy as np
from numpy.typing import NDArray

from fragvrp.certify.certificate import DualStep
from fragvrp.certify.graph import RouteGraph

def search(
    graph: RouteGraph,
    arcs: NDArray[np.int64],
    alive: NDArray[np.bool_],
    prices: NDArray[np.int64],
    entered: NDArray[np.bool_],
    duals: DualStep,
    limit: int,
    listed: int,
    flag: NDArray[np.int32],
) -> tuple[bytes, bytes, bytes]: ...
def loadings(
    capacity: int,
    load: list[int],
    earliest: list[int],
    latest: list[int],
    duration: list[list[int]],
    shortest: list[list[int]],
    flag: NDArray[np.int32],
    /,
) -> bytes: ...

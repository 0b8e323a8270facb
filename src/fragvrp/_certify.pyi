import numpy as np
from numpy.typing import NDArray

from fragvrp.certify.certificate import DualStep
from fragvrp.certify.graph import RouteGraph

def search(
    graph: RouteGraph,
    alive: NDArray[np.bool_],
    prices: NDArray[np.int64],
    entered: NDArray[np.bool_],
    duals: DualStep,
    limit: int,
    listed: int,
    flag: NDArray[np.int32],
) -> tuple[bytes, bytes, bytes]: ...
def loadings(
    graph: RouteGraph,
    prices: NDArray[np.int64],
    duals: DualStep,
    limit: int | None,
    rigid: list[bool],
    flag: NDArray[np.int32],
) -> bytes: ...

"""Variables for the flow on edges, which give a MIP solver something better to branch on.

Forbidding one fragment of many thousands hardly moves the bound. Forbidding an edge does.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import block_array, csc_array, csr_array, eye_array

from fragvrp.model.arrays import Floats, Indices, padded
from fragvrp.model.graph import FORK
from fragvrp.model.tolerances import VERY_FRACTIONAL
from fragvrp.network.formulation import FragmentProblem
from fragvrp.solvers.mip import MipModel


def with_edge_flows(
    model: MipModel, problem: FragmentProblem, fragment: Indices, flow: Floats, count: int
) -> MipModel:
    """Add a binary column, last, for each of the `count` edges on which `flow` is most fractional.

    A solution travels an edge at most once, unless it runs from depot to depot; so none is lost.
    `fragment` names the fragment of each of the model's first columns.
    """
    graph, paths = problem.graph, problem.fragments.paths
    arcs, steps = graph.arcs, paths.values
    edges = arcs.origin[steps].astype(np.int64) * graph.vertices + arcs.target[steps]
    counted = (arcs.kind[steps] != FORK) & (edges != graph.vertices - 1)
    kinds, edge = np.unique(edges[counted], return_inverse=True)
    places = edge, paths.owners[counted]
    uses = csr_array((np.ones(len(edge)), places), shape=(len(kinds), len(paths)))
    total = np.bincount(edge, flow[places[1]], len(kinds))
    distance = np.minimum(total, 1 - total)
    chosen = np.argsort(-distance, kind="stable")[:count]
    chosen = chosen[distance[chosen] > VERY_FRACTIONAL]
    if not len(chosen):
        return model
    rows = padded(csr_array(uses[chosen].T)[fragment], len(model.cost)).T
    zeros = np.zeros(len(chosen))
    matrix = block_array([[model.matrix, None], [rows, -eye_array(len(chosen))]], format="csc")
    return MipModel(
        np.append(model.cost, zeros),
        csc_array(matrix),
        np.append(model.row_lower, zeros),
        np.append(model.row_upper, zeros),
        np.append(model.binary, zeros == 0),
    )

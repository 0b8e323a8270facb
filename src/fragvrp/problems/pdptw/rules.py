"""The PDPTW's extension rule (Sections 2.1 and 3.1.1).

A state is a vertex and the requests on board, which settles pairing, precedence and capacity.
A fragment ends at the first pickup after a delivery, or at the depot.
"""

import math

import numpy as np

from fragvrp import _kernels
from fragvrp.model.arrays import Ragged
from fragvrp.model.graph import MOVE, Arcs, StateGraph
from fragvrp.model.settings import CUT_SIZES, Parameters
from fragvrp.problems.common.rules import Rules, max_arcs, with_vehicle_cost
from fragvrp.problems.common.ticks import Ticks
from fragvrp.problems.pdptw.heuristic import search
from fragvrp.problems.pdptw.instance import PDPTW
from fragvrp.runtime.budget import Budget


def state_graph(instance: PDPTW, budget: Budget) -> StateGraph:
    n = instance.requests
    travel, cost = instance.roads()
    clock = Ticks.covering_legs(
        [travel], instance.latest, instance.earliest.max(), instance.service
    )
    loads = np.maximum(instance.load, 0)
    scale = Ticks.covering(loads, [], instance.capacity)
    earliest, latest = clock.of(instance.earliest), clock.limit(instance.latest)
    earliest[-1] = 0
    duration = clock.of(travel) + clock.of(instance.service)[:, None]
    capacity = float(scale.limit(instance.capacity))
    vertex, onboard, tail, head = _kernels.onboard_graph(
        n, capacity, duration, earliest, latest, scale.of(loads), max_arcs(budget), budget
    )

    origin, target = vertex[tail], vertex[head]
    picks_up, delivers = target <= n, (target > n) & (target <= 2 * n)
    arcs = Arcs.of(
        Ragged.from_lengths(picks_up.astype(np.int64), target[picks_up] - 1),
        tail=tail,
        head=head,
        origin=origin,
        target=target,
        kind=MOVE,
        ends_fragment=~delivers & ((origin == 0) | (origin > n)),
        cost=cost[origin, target],
        duration=duration[origin, target],
        ready=earliest[target],
        latest=np.minimum(latest[origin], latest[target] - duration[origin, target]),
        load=0,
    )
    return StateGraph(
        requests=n,
        vertices=2 * n + 2,
        opens=float(earliest[0]),
        closes=float(latest[-1]),
        capacity=0.0,
        ticks_per_time=clock.per_unit,
        load_step=math.inf,
        to_join=np.full(len(vertex), -math.inf),
        served=onboard,
        arcs=with_vehicle_cost(arcs, instance),
        ids=np.arange(len(arcs)),
    )


RULES = Rules(
    state_graph=state_graph,
    search=search,
    least_vehicles=lambda instance: 1,
    parameters=Parameters(
        psi=20.0,
        psi_fewer_vehicles=30.0,
        cut_rounds=math.inf,
        cut_sizes=CUT_SIZES,
        max_increase=500,
        max_increase_second=6000,
        time_step=5.0,
    ),
)

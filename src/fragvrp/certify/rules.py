"""The rules of the three problems, as graphs. Compare them with each problem's checker.py."""

from __future__ import annotations

import numpy as np

from fragvrp import _certify
from fragvrp.certify.graph import DRIVE, FLY, MEET, Records, RouteGraph, arc_records
from fragvrp.certify.units import (
    MAX_COST,
    TOO_MUCH,
    Integers,
    Reals,
    Ruler,
    edge_costs,
    longest,
    whole_costs,
)
from fragvrp.problems.common.instance import Instance
from fragvrp.problems.common.road_instance import RoadInstance
from fragvrp.problems.pdptw.instance import PDPTW
from fragvrp.problems.tddrp.instance import TDDRP
from fragvrp.problems.vrptw.instance import VRPTW
from fragvrp.runtime.budget import Budget


def route_graph(instance: Instance, scale: int, budget: Budget) -> RouteGraph:
    """Costs are in units of 2 ** -scale. A route pays for its vehicle on its first arc."""
    if isinstance(instance, TDDRP):
        graph = _with_drones(instance, scale, budget)
    else:
        assert isinstance(instance, PDPTW | VRPTW)
        graph = _on_roads(instance, scale, budget)
    arcs = graph.arcs
    vehicle = (arcs["tail"] == 0) * whole_costs(instance.vehicle_cost, scale)
    arcs["cost"] = np.minimum(arcs["cost"] + vehicle, MAX_COST)
    return graph


def least_vehicles(instance: Instance) -> int:
    """Fewer vehicles cannot carry all that they must take from the depot, or serve anybody."""
    loads, capacity = _depot_loads(instance)
    return max(min(1, instance.requests), -(-sum(loads.tolist()) // max(1, capacity)))


def _depot_loads(instance: Instance) -> tuple[Integers, int]:
    """What each vertex adds to a route's load, and the limit on that sum. Zeros if it is idle."""
    if isinstance(instance, TDDRP):
        loads, capacity = _measured(instance.weight, instance.truck_capacity)
    elif isinstance(instance, VRPTW):
        loads, capacity = _measured(instance.load, instance.capacity)
    else:
        loads, capacity = np.zeros(len(instance.ids), np.int64), 0
    loads[[0, -1]] = 0
    return loads * (sum(loads.tolist()) > capacity), capacity


def _measured(amounts: Reals, limit: float) -> tuple[Integers, int]:
    ruler = Ruler.of(limit, amounts)
    return ruler.down(amounts), int(ruler.up(limit))


def _shortest(durations: Integers, budget: Budget) -> Integers:
    """By Floyd and Warshall's method, as a matrix may break the triangle inequality."""
    shortest = durations.copy()
    np.fill_diagonal(shortest, 0)
    for via in range(len(shortest)):
        budget.check()
        shortest = np.minimum(shortest, shortest[:, via, None] + shortest[via])
    return shortest


def _edges(earliest: Integers, durations: Integers, latest: Integers) -> tuple[Integers, Integers]:
    """The origins and targets of the edges that the time windows allow."""
    possible = (earliest[:, None] + durations <= latest) & ~np.eye(len(latest), dtype=bool)
    possible[:, 0] = possible[-1] = False
    origin, target = np.nonzero(possible)
    return origin, target


def _on_roads(instance: RoadInstance, scale: int, budget: Budget) -> RouteGraph:
    """A state is a vertex and, in the PDPTW, the requests on board. The clock shows when service
    starts.
    """
    size, closes = len(instance.ids), instance.latest[-1]
    travel = np.where(instance.cost < np.inf, instance.travel, np.inf)
    clock = Ruler.of(closes, instance.earliest.max(), instance.service, longest(travel))
    earliest, latest = clock.down(instance.earliest), clock.up(instance.latest)
    earliest[-1] = 0  # nobody waits at the end
    duration = np.minimum(clock.down(travel) + clock.down(instance.service)[:, None], TOO_MUCH)
    if isinstance(instance, PDPTW):
        carried, room = _measured(np.maximum(instance.load, 0), instance.capacity)
        windows = earliest.tolist(), latest.tolist()
        trips = duration.tolist(), _shortest(duration, budget).tolist()
        found = _certify.loadings(room, carried.tolist(), *windows, *trips, budget.flag)
        tail, head, origin, target = np.frombuffer(found, np.int64).reshape(-1, 4).T
        states = int(head.max(initial=0)) + 2
        head = head % states  # the end depot, which was -1, comes last
    else:
        tail, head = origin, target = _edges(earliest, duration, latest)
        states = size
    loads, capacity = _depot_loads(instance)
    arcs = arc_records(
        tail=tail,
        head=head,
        origin=origin,
        target=target,
        kind=DRIVE,
        cost=whole_costs(edge_costs(instance)[0], scale)[origin, target],
        duration=duration[origin, target],
        ready=earliest[target],
        latest=latest[target] - duration[origin, target],
        load=loads[target],
    )
    visits = target.astype(np.int32).reshape(-1, 1)
    times = int(earliest[0]), int(latest[-1])
    graph = RouteGraph(instance.requests, size, clock, *times, capacity, arcs, visits, states)
    return graph.where((origin != 0) | (target != size - 1))  # an empty route is no route


def _with_drones(instance: TDDRP, scale: int, budget: Budget) -> RouteGraph:
    """A state is the truck's stop and where the drone will land: `stop * size + landing`, with the
    landing 0 while it is on board. The clock shows when both have arrived, which may be before the
    stop opens: the drone can take off then, but the truck must wait.
    """
    size, end = len(instance.ids), len(instance.ids) - 1
    legs = longest(instance.truck_time), longest(instance.drone_time)
    clock = Ruler.of(instance.latest[-1], instance.earliest.max(), *legs)
    earliest, latest = clock.down(instance.earliest), clock.up(instance.latest)
    time = clock.down(instance.truck_time)
    shortest = _shortest(time, budget)
    loads, capacity = _depot_loads(instance)
    cost = whole_costs(edge_costs(instance)[0], scale)

    origins, targets = _edges(earliest, time, latest)
    leaves = np.maximum(earliest[origins] + time[origins, targets], earliest[targets])
    parts: list[tuple[Records, Integers]] = []
    for landing in range(size):
        budget.check()
        if landing:
            on_the_way = (targets != end) & (leaves + shortest[targets, landing] <= latest[landing])
            possible = (origins != landing) & (on_the_way | (targets == landing))
        else:
            possible = (origins != 0) | (targets != end)  # an empty route is no route
        origin, target = origins[possible], targets[possible]
        drives = arc_records(
            tail=origin * size + landing,
            head=target * size + np.where(target == landing, 0, landing),
            origin=origin,
            target=target,
            kind=np.where(target == landing, MEET, DRIVE),
            cost=cost[origin, target],
            duration=time[origin, target],
            ready=earliest[origin] + time[origin, target],
            latest=latest[target] - time[origin, target],
            load=loads[target],
        )
        parts.append((drives, target[:, None]))
    parts += _flights(instance, clock, shortest, scale, budget)

    width = max(visited.shape[1] for _, visited in parts)
    visits = [np.pad(v.astype(np.int32), ((0, 0), (0, width - v.shape[1]))) for _, v in parts]
    arcs, times = np.concatenate([arcs for arcs, _ in parts]), (int(earliest[0]), int(latest[-1]))
    states = end * size + 1
    return RouteGraph(size - 2, size, clock, *times, capacity, arcs, np.vstack(visits), states)


def _flights(
    instance: TDDRP, clock: Ruler, by_truck: Integers, scale: int, budget: Budget
) -> list[tuple[Records, Integers]]:
    """Every flight, with its customers in order. `by_truck` has the truck's shortest times."""
    size = len(instance.ids)
    earliest, latest = clock.down(instance.earliest), clock.up(instance.latest)
    time, cost = clock.down(instance.drone_time), whole_costs(edge_costs(instance)[1], scale)
    battery = Ruler.of(instance.max_flight_time, longest(instance.drone_time))
    usage, endurance = battery.down(instance.drone_time), battery.up(instance.max_flight_time)
    weight, payload = _measured(instance.weight, instance.drone_capacity)
    loads = _depot_loads(instance)[0]

    def onward(vertex: int, *, lands: bool) -> tuple[Records, Integers, Integers]:
        """Takes each of the flights `so_far` to one more vertex, if it can go there."""
        budget.check()
        launch, last = so_far["origin"], so_far["target"]
        deadline = latest[-1] if lands else latest[vertex]  # it may land after a stop has closed
        possible = (launch != vertex) & (customers != vertex).all(axis=1)
        possible &= so_far["ready"] + time[last, vertex] <= deadline
        possible &= used + usage[last, vertex] <= endurance
        if lands:
            possible &= earliest[launch] + by_truck[launch, vertex] <= latest[vertex]
        else:
            possible &= weight[customers].sum(axis=1) + weight[vertex] <= payload
        arcs, last = so_far[possible], last[possible]
        arcs["target"] = vertex
        arcs["cost"] = np.minimum(arcs["cost"] + cost[last, vertex], MAX_COST)
        arcs["duration"] += time[last, vertex]
        arcs["ready"] += time[last, vertex]
        arcs["latest"] = np.minimum(arcs["latest"], deadline - arcs["duration"])
        visited = customers[possible]
        if lands:
            arcs["head"] = arcs["tail"] + vertex
        else:
            arcs["ready"] = np.maximum(arcs["ready"], earliest[vertex])
            arcs["load"] = np.minimum(arcs["load"] + loads[vertex], TOO_MUCH)
            visited = np.column_stack([visited, np.full(len(arcs), vertex)])
        return arcs, visited, used[possible] + usage[last, vertex]

    starts = np.arange(size - 1)
    so_far = arc_records(
        tail=starts * size,
        origin=starts,
        target=starts,
        kind=FLY,
        ready=earliest[0] + by_truck[0, starts],  # the truck cannot be there sooner
        latest=latest[-1],
    )
    customers, used = np.zeros((size - 1, 0), np.int64), np.zeros(size - 1, np.int64)
    eligible = [vertex for vertex in range(1, size - 1) if instance.drone_ok[vertex]]
    flights: list[tuple[Records, Integers]] = []
    while len(so_far) and eligible:
        longer = [onward(vertex, lands=False) for vertex in eligible]
        so_far, customers, used = map(np.concatenate, zip(*longer, strict=True))
        if len(so_far):
            flights += [onward(vertex, lands=True)[:2] for vertex in range(1, size)]
    return flights

"""The tests' oracle: routes and optima of small instances, straight from the problems' rules.

It shares no code with the solver or the checkers. Sets of vertices are bit masks.
"""

from collections import defaultdict
from functools import cache
from math import fsum, inf

from fragvrp.model.route import Route
from fragvrp.problems.common.instance import SLACK


def all_routes(instance):
    """Every feasible elementary route that serves something, as (Route in vertex numbers, cost).

    The cost includes that of the vehicle.
    """
    return [(route, cost) for _, route, cost in _routes(instance, prune=False)]


def optimum(instance):
    """The best (vehicles, cost) by the instance's objective, or None if there is no solution."""
    best = best_solution(instance)
    return None if best is None else (len(best), fsum(cost for _, cost in best))


def best_solution(instance, *, prune=True):
    """An optimal list of (Route, cost), or None."""
    cheapest = {}
    for served, route, cost in _routes(instance, prune):
        if served not in cheapest or cost < cheapest[served][1]:
            cheapest[served] = route, cost
    by_first = defaultdict(list)
    for served in cheapest:
        by_first[served & -served].append(served)
    per_route = int(instance.objective == "vehicles")

    @cache
    def cover(left, fleet):
        """The best (vehicles that count, cost, sets) that serve exactly `left` with this fleet."""
        best = (inf, inf, None) if left else (0, 0.0, ())
        for served in by_first[left & -left]:
            if served & left == served and fleet:
                vehicles, cost, sets = cover(left ^ served, fleet - 1)
                option = vehicles + per_route, cost + cheapest[served][1]
                if sets is not None and option < best[:2]:
                    best = (*option, (served, *sets))
        return best

    fleet = inf if instance.max_vehicles is None else instance.max_vehicles
    sets = cover((1 << len(instance.earliest) - 1) - 2, fleet)[2]
    return None if sets is None else [cheapest[served] for served in sets]


def _routes(instance, prune):
    """Yield (served, route, cost), growing each partial route by every legal move.

    With `prune`, one is dropped if another served the same set, ends at the same stop, and is
    neither later nor dearer.
    """
    end = len(instance.earliest) - 1
    moves = (_truck_and_drone_moves if instance.problem == "tddrp" else _vehicle_moves)(instance)
    partial = defaultdict(lambda: defaultdict(list))
    partial[0][0].append((float(instance.earliest[0]), instance.vehicle_cost, (0,), ()))
    for served in range(0, 1 << end, 2):  # a move only adds to the set, so subsets come first
        for here, paths in partial.pop(served, {}).items():
            for time, cost, stops, flights in _undominated(paths) if prune else paths:
                for now_served, arrival, price, leg, flight in moves(served, here, time):
                    if not (arrival < inf and price < inf):  # a forbidden edge
                        continue
                    path = stops + leg, flights + flight
                    if leg[-1] != end:
                        partial[now_served][leg[-1]].append((arrival, cost + price, *path))
                    elif now_served:
                        yield now_served, Route(*path), cost + price


def _undominated(paths):
    least = inf
    for path in sorted(paths):
        if path[1] < least:
            least = path[1]
            yield path


def _limit(value):
    return value + SLACK * abs(value)


def _members(mask):
    return [vertex for vertex in range(mask.bit_length()) if mask >> vertex & 1]


def _vehicle_moves(instance):
    """One more stop of a PDPTW or VRPTW route. Its time is that of the start of service."""
    travel, service, load = (x.tolist() for x in (instance.travel, instance.service, instance.load))
    cost = instance.cost.tolist()
    earliest, latest = instance.earliest.tolist(), _limit(instance.latest).tolist()
    end = len(earliest) - 1
    pairs = (end - 1) // 2 if instance.problem == "pdptw" else 0

    @cache
    def next_stops(served):
        visited = _members(served)
        left = [vertex for vertex in range(1, end) if vertex not in visited]
        if pairs:
            carried = [p for p in visited if p <= pairs and p + pairs not in visited]
            loading = [p for p in left if p <= pairs]
            others = [p + pairs for p in carried] or [end]
        else:
            carried, loading, others = visited, left, [end]
        total = fsum(load[vertex] for vertex in carried)
        return [v for v in loading if total + load[v] <= _limit(instance.capacity)] + others

    def moves(served, here, time):
        for there in next_stops(served):
            start = max(time + service[here] + travel[here][there], earliest[there])
            if start <= latest[there]:
                now_served = served if there == end else served | 1 << there
                yield now_served, start, cost[here][there], (there,), ()

    return moves


def _truck_and_drone_moves(instance):
    """From one stop where truck and drone are together to the next.

    Its time is that at which both have arrived, which may be before the stop's window opens.
    """
    truck, drone = instance.truck_time.tolist(), instance.drone_time.tolist()
    earliest, latest = instance.earliest.tolist(), _limit(instance.latest).tolist()
    end = len(earliest) - 1
    flyable = [vertex for vertex in range(1, end) if instance.drone_ok[vertex]]
    weights = instance.weight.tolist()
    weight = [fsum(weights[vertex] for vertex in _members(mask)) for mask in range(1 << end)]
    truck_capacity = _limit(instance.truck_capacity)
    drone_capacity = _limit(instance.drone_capacity)
    max_flight_time = _limit(instance.max_flight_time)
    truck_rate, drone_rate = instance.truck_rate / 100, instance.drone_rate / 100

    def drives(served, here, time, driven=0.0, leg=()):
        """Each truck path from here, as (served, arrival, time driven, stops)."""
        for there in range(1, end + 1):
            now_served = served if there == end else served | 1 << there
            arrival = max(time, earliest[here]) + truck[here][there]
            if served >> there & 1 or arrival > latest[there]:
                continue
            if weight[now_served] <= truck_capacity:
                step = now_served, arrival, driven + truck[here][there], (*leg, there)
                yield step
                if there != end:
                    yield from drives(now_served, there, *step[1:])

    def sorties(served, time, path, parcels=0, flown=0.0):
        """Each drone path that has yet to land, as (parcels, departure, time flown, stops)."""
        for there in flyable:
            hop, loaded = drone[path[-1]][there], parcels | 1 << there
            if (served | parcels) >> there & 1 or time + hop > latest[there]:
                continue
            if weight[loaded] <= drone_capacity and flown + hop <= max_flight_time:
                leaves, longer = max(time + hop, earliest[there]), (*path, there)
                yield loaded, leaves, flown + hop, longer
                yield from sorties(served, leaves, longer, loaded, flown + hop)

    def moves(served, here, time):
        flights = list(sorties(served, time, (here,)))
        for by_truck, arrival, driven, leg in drives(served, here, time):
            there = leg[-1]
            if len(leg) == 1:
                yield by_truck, arrival, truck_rate * driven, leg, ()
            for parcels, leaves, flown, path in flights:
                if parcels & by_truck or weight[parcels | by_truck] > truck_capacity:
                    continue
                hop = drone[path[-1]][there]
                if flown + hop > max_flight_time or (there == end and leaves + hop > latest[end]):
                    continue
                cost = truck_rate * driven + drone_rate * (flown + hop)
                yield parcels | by_truck, max(arrival, leaves + hop), cost, leg, ((*path, there),)

    return moves

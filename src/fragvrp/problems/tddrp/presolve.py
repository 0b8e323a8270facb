"""A quick proof that one customer makes a TDDRP instance infeasible."""

import numpy as np

from fragvrp.model.arrays import Floats
from fragvrp.problems.common.reach import Roads, loosened, overweight
from fragvrp.problems.tddrp.instance import TDDRP


def presolve(instance: TDDRP) -> str | None:
    """A customer is to blame only if both the truck and the drone fail it."""
    names = instance.names
    if heavy := overweight(instance.weight, instance.truck_capacity):
        return f"customer {names[heavy[0]]} cannot be served: {heavy[1]}"
    roads = Roads(instance.truck_time, np.zeros(len(names)), instance.earliest, instance.latest)
    missed = roads.missed_windows([[customer] for customer in range(1, len(names) - 1)], instance)
    grounded = _beyond_the_drone(instance, roads.from_depot) if missed else {}
    for index, reason in missed.items():
        if index + 1 in grounded:
            return (
                f"customer {names[index + 1]} cannot be served: by truck, {reason}; "
                f"by drone, {grounded[index + 1]}"
            )
    return None


def _beyond_the_drone(instance: TDDRP, truck_arrival: Floats) -> dict[int, str]:
    """The customers that no flight can serve, each with the reason."""
    size, flying = len(instance.ids), instance.drone_time
    zeros, never = np.zeros(size), np.full(size, np.inf)
    earliest, latest = instance.earliest, instance.latest
    light = instance.weight <= loosened(instance.drone_capacity)

    # A flight starts at a stop that the truck reaches in time, without waiting for it to open.
    launch = np.where(truck_arrival <= loosened(latest), truck_arrival, np.inf)
    launch[0], launch[-1] = earliest[0], np.inf
    hops = flying + np.diag(never)
    arrival = Roads(flying, zeros, earliest, latest).arrivals(
        (launch[:, None] + hops).min(axis=0), through=instance.drone_ok & light
    )
    shortest_flight = hops[:-1].min(axis=0) + hops[:, 1:].min(axis=1)

    # On its way home, the drone either flies or rides.
    backwards = np.ascontiguousarray(np.minimum(flying, instance.truck_time).T)
    way_home = Roads(backwards, zeros, zeros, never).arrivals(backwards[-1])
    home = np.maximum(arrival, earliest) + way_home

    faults = [
        (~instance.drone_ok, "it may not be served"),
        (~light, "its weight exceeds the drone's capacity"),
        (shortest_flight > loosened(instance.max_flight_time), "it is beyond the flight time"),
        (arrival > loosened(latest), "it cannot be reached before its time window closes"),
        (home > loosened(latest[-1]), "there is no return before the depot's time window closes"),
    ]
    reasons: dict[int, str] = {}
    for faulty, reason in faults:
        for customer in np.flatnonzero(faulty).tolist():
            reasons.setdefault(customer, reason)
    return reasons

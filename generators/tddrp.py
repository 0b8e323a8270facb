"""Write a truck-and-drone instance, given its name.

A name is SIZE-DEPOT-LAYOUT-INDEX, as in 45-centre-cluster-1. The sizes 20 to 125 with the indices
1 to 3 are the files that Sippel and Forbes published. The ending -qQ gives the hard form of
Table 5: every weight is 10, a truck carries Q, and every customer may go by drone. With -qQ-flags
the same customers as before may go by drone.
"""

import argparse
import math
import os
import random
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

SEED_OFFSETS = {"random-random": 0, "centre-random": 1000, "centre-cluster": 2000}
HORIZON = 48000  # all times are in 1/100 minute
TRUCK_PACE = 300  # time for a unit of distance
DRONE_PACE = 150
NAME = re.compile(
    rf"([1-9][0-9]*)-({'|'.join(SEED_OFFSETS)})-(0|[1-9][0-9]*)(?:-q([1-9][0-9]*)(-flags)?)?"
)

Place = tuple[float, float]


@dataclass(frozen=True)
class Recipe:
    customers: int
    layout: str
    index: int
    hard_capacity: int | None
    keeps_flags: bool


def parse_name(name: str) -> Recipe:
    match = NAME.fullmatch(name)
    if not match:
        raise ValueError(
            f"{name!r} is not the name of a TDDRP instance. Write SIZE-LAYOUT-INDEX, where LAYOUT "
            f"is one of {', '.join(SEED_OFFSETS)}: for example 45-centre-cluster-1, or "
            "45-centre-cluster-1-q120 or 45-centre-cluster-1-q120-flags for a hard form."
        )
    size, layout, index, capacity, flags = match.groups()
    hard_capacity = int(capacity) if capacity else None
    return Recipe(int(size), layout, int(index), hard_capacity, not capacity or bool(flags))


def travel_times(places: list[Place], pace: int) -> list[list[int]]:
    return [
        [0 if i == j else round(pace * math.dist(p, q)) + 1 for j, q in enumerate(places)]
        for i, p in enumerate(places)
    ]


def generate(name: str) -> str:
    """The text of the instance's file. The order of the draws is part of the recipe."""
    recipe = parse_name(name)
    size = recipe.customers
    seed = size + recipe.index + SEED_OFFSETS[recipe.layout]
    uniform = random.Random(seed)
    gaussian = np.random.default_rng(seed)

    def draw_place() -> Place:
        if recipe.layout == "centre-cluster":
            angle = uniform.uniform(0, 2 * math.pi)
            radius = float(gaussian.normal(0, 10))
            return radius * math.cos(angle), radius * math.sin(angle)
        return uniform.randint(0, 30) / 2, uniform.randint(0, 30) / 2

    def draw_window(from_depot: float) -> tuple[int, int]:
        centre = from_depot + uniform.random() * (HORIZON - 2 * from_depot)
        width = 100 * max(0.0, float(gaussian.normal(60, 20)))
        return max(0, math.floor(centre - width / 2)), min(HORIZON, math.floor(centre + width / 2))

    customers = [(draw_place(), uniform.choice([10, 20, 30, 40, 50])) for _ in range(size)]
    places = [place for place, _ in customers]
    depot: Place
    if recipe.layout == "centre-cluster":
        depot = (0, 0)
    elif recipe.layout == "centre-random":
        depot = (sum(x for x, _ in places) / size, sum(y for _, y in places) / size)
    else:
        depot = draw_place()
    by_drone = set(uniform.sample(range(1, size + 1), math.ceil(0.9 * size)))

    nodes = [(0, *depot, 0, HORIZON, 0, False)]
    for customer, (place, weight) in enumerate(customers, 1):
        window = draw_window(TRUCK_PACE * math.dist(depot, place))
        drone_ok = customer in by_drone or not recipe.keeps_flags
        nodes.append((customer, *place, *window, 10 if recipe.hard_capacity else weight, drone_ok))
    nodes.append((size + 1, *depot, 0, HORIZON, 0, False))

    # The published files also hold F, the speeds, a and b, on which no rule depends.
    return repr(
        {
            "nodes": nodes,
            "F": 20.0,
            "ct": 0.083,
            "cd": 0.021,
            "truck_cap": recipe.hard_capacity or 100,
            "drone_cap": 20,
            "truck_speed": 40,
            "drone_speed": 40,
            "a": 1,
            "b": 2,
            "max_flight_time": 3000,
            "ttt": travel_times([depot, *places, depot], TRUCK_PACE),
            "ttd": travel_times([depot, *places, depot], DRONE_PACE),
        }
    )


def write(name: str, output: str | Path) -> None:
    """Write the instance's file, whole or not at all."""
    text = generate(name)
    path = Path(output)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.parent / f".{path.name}.{os.getpid()}.partial"
    try:
        partial.write_bytes(text.encode())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", help="for example 45-centre-cluster-1")
    parser.add_argument("--output", required=True, metavar="FILE", help="the file to write")
    arguments = parser.parse_args()
    try:
        write(arguments.name, arguments.output)
    except ValueError as error:
        parser.error(str(error))
    except OSError as error:
        parser.error(f"cannot write {arguments.output}: {error.strerror}. Choose another --output.")


if __name__ == "__main__":
    main()

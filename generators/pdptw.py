"""Write a pickup and delivery instance in Ropke's format, given its name.

A name is gen-CLASSPAIRS-INDEX, as in gen-CC20-1: class CC, 20 requests, the first of its kind.
These are stand-ins, drawn in the manner of Ropke and Cordeau's (2009) instances. They are not the
published files.
"""

import argparse
import math
import os
import random
import re
from pathlib import Path

CLASSES = {"AA": (15, 60), "BB": (20, 60), "CC": (15, 120), "DD": (20, 120)}  # capacity, window
SIDE = 50
DEPOT = (SIDE / 2, SIDE / 2)
HORIZON = 1000
LAST_OPENING = 600
NAME = re.compile(rf"gen-({'|'.join(CLASSES)})([1-9][0-9]*)-(?:0|[1-9][0-9]*)")

Place = tuple[float, float]
Stop = tuple[Place, int, int, int]  # place, load, earliest, latest


def draw_request(rng: random.Random, capacity: int, width: int) -> tuple[Stop, Stop]:
    """Draw a pickup and its delivery that a vehicle can serve on their own.

    The depot is nearer to every place than a window is wide, and the horizon is long.
    """
    source, target = (
        (round(rng.uniform(0, SIDE), 3), round(rng.uniform(0, SIDE), 3)) for _ in range(2)
    )
    load = rng.randint(5, capacity)
    direct = math.dist(source, target)
    pickup = math.floor(rng.uniform(0, LAST_OPENING - direct))
    delivery = math.floor(pickup + direct)
    return (source, load, pickup, pickup + width), (target, -load, delivery, delivery + width)


def generate(name: str) -> str:
    """The text of the instance's file. The name is the seed."""
    match = NAME.fullmatch(name)
    if not match:
        raise ValueError(
            f"{name!r} is not the name of a generated PDPTW instance. Write gen-CLASSPAIRS-INDEX, "
            f"where CLASS is one of {', '.join(CLASSES)}: for example gen-CC20-1."
        )
    capacity, width = CLASSES[match[1]]
    pairs = int(match[2])
    rng = random.Random(name)
    pickups, deliveries = zip(
        *(draw_request(rng, capacity, width) for _ in range(pairs)), strict=True
    )
    depot: Stop = (DEPOT, 0, 0, HORIZON)
    lines = [f"{pairs} {pairs} {HORIZON} {capacity} {HORIZON}"]
    for vertex, ((x, y), load, opens, closes) in enumerate([depot, *pickups, *deliveries, depot]):
        lines.append(f"{vertex:3} {x:7.3f} {y:7.3f} {0:3} {load:3} {opens:4} {closes:4}")
    return "\n".join(lines) + "\n"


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
    parser.add_argument("name", help="for example gen-CC20-1")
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

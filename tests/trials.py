"""Solving with parts of the solver held back, and judging a result against the true optimum."""

import math
import random
import runpy
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest.mock import patch

from random_instances import fractional_instance, random_instance

import fragvrp
from fragvrp import leaf, root
from fragvrp.errors import InputError
from fragvrp.master.generation import ColumnGeneration
from fragvrp.run import Run
from fragvrp.settings import VARIANTS
from fragvrp.solvers import choose

TOP = Path(__file__).parents[1]
PROBLEMS = ("tddrp", "pdptw", "vrptw")
PAIRS = [
    (variant, solver)
    for variant in VARIANTS
    for solver in ("highs", "scip", "gurobi")
    if solver != "highs" or not variant.startswith("B")
]
REQUESTS = {"tddrp": 5, "pdptw": 5, "vrptw": 6}
PLAIN_REQUESTS = {"tddrp": 4, "pdptw": 3, "vrptw": 5}  # for B and D, whose MIPs are far larger
PRECISION = 1e-6  # of a cost that is called optimal


def generated(problem, name, folder):
    """The path of a file from the generator of this problem."""
    path = folder / f"{name}.txt"
    runpy.run_path(str(TOP / "generators" / f"{problem}.py"))["write"](name, path)
    return path


def installed(solver):
    try:
        choose(solver, lazy=False)
    except InputError:
        return False
    return True


@contextmanager
def held_back(*, heuristic="off", whole_lp=True, branching=False):
    """On a small instance the heuristic or the root LP finds the optimum, and leaves the exact
    steps nothing to get wrong. So the `heuristic` is "off", "greedy" or "on"; `whole_lp` says
    whether an LP solution in whole numbers counts; `branching` denies hybrid a leaf at the root.
    """
    search = Run.search
    searches = {"off": lambda *_, **__: None, "greedy": lambda run, *_, **__: search(run, 0)}
    with ExitStack() as stack:

        def replace(owner, name, value):
            stack.enter_context(patch.object(owner, name, value))

        if heuristic != "on":
            replace(Run, "search", searches[heuristic])
            replace(root, "search_leaf", lambda *_: None)
        if not whole_lp:
            replace(ColumnGeneration, "integer_solution", lambda *_: None)
        if branching:
            replace(leaf, "FIRST_SIZE", 0)
        yield


def solve(instance, *, heuristic="off", whole_lp=True, branching=False, **settings):
    """`fragvrp.solve`, by default without its heuristic. The time limit only ends a hang."""
    settings = {"time_limit": 120} | ({"cut_rounds": 0} if branching else {}) | settings
    with held_back(heuristic=heuristic, whole_lp=whole_lp, branching=branching):
        return fragvrp.solve(instance, **settings)


@contextmanager
def watching_stages(on_entry=lambda run, name: None):
    """Gives the stack of stages under way, and calls `on_entry` at the start of each."""
    stack, stage = [], Run.stage

    @contextmanager
    def watched(run, name):
        with stage(run, name):
            stack.append(name)
            try:
                on_entry(run, name)
                yield
            finally:
                stack.pop()

    with patch.object(Run, "stage", watched):
        yield stack


def draw(problem, variant, seed):
    """A seeded instance, and options for `solve` that steer the variant down its rarer paths."""
    rng = random.Random(f"{problem} {variant} {seed}")
    options = {
        "variant": variant,
        "heuristic": rng.choice(["off", "off", "greedy", "greedy", "on"]),
    }
    plain = variant in ("B", "D")
    most = (PLAIN_REQUESTS if plain else REQUESTS)[problem]
    if rng.random() < (0.4 if variant == "hybrid" else 0.2):
        requests = rng.choice([3, 4] if plain else [5, 6, 6])
        instance = fractional_instance(problem, seed, requests, apart=rng.random() < 0.25)
    else:
        requests = rng.randint(0 if rng.random() < 0.3 else most - 1, most)
        instance = random_instance(problem, seed, requests)
    if not plain:
        options["whole_lp"] = rng.random() < 0.6
        options["cut_rounds"] = rng.choice([0, 0, 1, None])
        options["psi"] = rng.choice([None, 1e-3, 2])
        options["max_increase"] = rng.choice([None, 0, 3])
        options["max_increase_second"] = rng.choice([None, 0, 3])
    if variant.startswith("B"):
        options["time_step"] = rng.choice([None, 1e12])
    if variant == "hybrid":
        options["branching"] = rng.random() < 0.6
        options["threads"] = rng.choice([1, 1, 2])
    return instance, options


def false_claim(instance, result, optimum):
    """What the result says that is untrue, or None. `optimum` is (vehicles, cost), or None."""
    if result.status != "optimal" and not result.reason:
        return f"{result.status} without a reason"
    if optimum is None:
        return None if result.routes is None else "a solution of an infeasible instance"
    if result.status == "infeasible":
        return f"infeasible, but the optimum is {optimum}"
    vehicles, cost = optimum
    free_fleet = instance.problem == "vrptw"
    if result.vehicles_bound > vehicles:
        return f"a bound of {result.vehicles_bound} vehicles, but the optimum is {optimum}"
    applies = free_fleet or result.vehicles_bound == vehicles
    if applies and not result.cost_bound <= cost * (1 + PRECISION):
        return f"a bound of {result.cost_bound}, but the optimum is {optimum}"
    if result.routes is None:
        return None if result.status == "unknown" else f"{result.status} without routes"
    if not math.isclose(fragvrp.check(instance, result.routes), result.cost, rel_tol=1e-9):
        return f"a cost of {result.cost}, which is not that of its routes"
    found, best = (
        (0 if free_fleet else v, c) for v, c in ((result.vehicles, result.cost), optimum)
    )
    equal = found[0] == best[0] and math.isclose(found[1], cost, rel_tol=PRECISION)
    if not equal and (result.status == "optimal" or found < best):
        return f"{result.status} at {result.vehicles, result.cost}, but the optimum is {optimum}"
    return None


def is_proof(result):
    return result.status in ("optimal", "infeasible")


def assert_proves(instance, result, optimum):
    claim = false_claim(instance, result, optimum)
    assert claim is None, f"{instance.name}: {claim}"
    assert is_proof(result), f"{instance.name}: no proof, as {result.reason}"

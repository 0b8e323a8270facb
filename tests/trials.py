"""Solving with parts of the solver held back, and judging a result against the true optimum."""

import math
import random
import runpy
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from unittest.mock import patch

from brute_force import optimum as true_optimum
from random_instances import fractional_instance, random_instance

import fragvrp
from fragvrp.algorithms.hybrid import node as hybrid
from fragvrp.errors import InputError
from fragvrp.heuristics import upper_bounds
from fragvrp.master.branching import Brancher
from fragvrp.master.generation import ColumnGeneration
from fragvrp.master.pricing import HASTY, Labeller
from fragvrp.master.questions import KINDS, open_questions
from fragvrp.model.graph import StateGraph
from fragvrp.network import solve as network_solve
from fragvrp.pool import leaf, pool
from fragvrp.pool.pool import PoolNode
from fragvrp.settings import VARIANTS
from fragvrp.solvers import choose
from fragvrp.state.run import Run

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


def _border_first(node, _count, _rival, split=PoolNode._split_border):
    return split(node, 3, -1.0)


def _forgetting_failures(node, searches, strengthen=hybrid.Node._strengthen):
    node.too_wide = math.inf
    return strengthen(node, searches)


# Changes to the solver's thresholds that take a small instance down the paths of a large one.
TUNINGS = {
    "no pool cuts": {"pool.pool.MAX_CUTS": 0},
    "no network cuts": {"network.tightening.MAX_CUTS": 0},
    "few columns": {"network.relaxation.BATCH": 0, "network.relaxation.KEEP": 0.5},
    "deep pools": {"pool.pool.FEW_ROUTES": 0, "algorithms.hybrid.tree.POOL_BYTES": 0},
    "shallow tree": {
        "algorithms.hybrid.node.leaf_size": lambda depth: (
            leaf.leaf_size(depth) + 10**5 * (depth > 1)
        )
    },
    "early pools": {
        "algorithms.hybrid.node.leaf_size": lambda depth: (
            leaf.leaf_size(depth) + 10**5 * (depth > 0)
        ),
        "algorithms.hybrid.node.Node._strengthen": _forgetting_failures,
    },
    "pool borders": {"pool.pool.PoolNode._split_border": _border_first},
    "early dives": {"network.solve.NODES_BEFORE_DIVING": 0, "network.solve.DIVE_STEPS": 5},
    "no pairs": {"pool.pool.CANDIDATES": 0},
    "rough pricing": {"master.generation.CHEAP_WORK": 0},
    "core pricing": {"master.generation.CORE_WORK": 0, "master.core.MAX_SHARE": 1},
    "smoothing": {"master.stabilisation.PATIENCE": 0, "master.stabilisation.SMOOTHING": 0.3},
    "early stop": {"algorithms.hybrid.node.NEAR": 100},
    "overloads": {"algorithms.root.ROOMY": math.inf},
    "tight fleet": {"algorithms.root.TIGHT_FLEET": math.inf},
    "parallel labels": {"master.pricing.THREAD_WORK": 0},
}
# How often `draw` takes a tuning, if not half of the time.
CHANCES = {
    "no pool cuts": 0.7,
    "shallow tree": 0.7,
    "early pools": 0.3,
    "no pairs": 0.15,
    "early stop": 0.3,
}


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
def held_back(*, heuristic="off", whole_lp=True, branching=False, ask=None, tunings=()):
    """On a small instance the heuristic or the root LP finds the optimum, and leaves the exact
    steps nothing to get wrong. So the `heuristic` is "off", "greedy" or "on"; `whole_lp` says
    whether an LP solution in whole numbers counts; `branching` denies hybrid a leaf at the root.
    If `ask` names a kind of question, hybrid takes the first of that kind without comparing any.
    """
    search = Run.search
    searches = {"off": lambda *_, **__: None, "greedy": lambda run, *_, **__: search(run, 0)}
    with ExitStack() as stack:

        def replace(owner, name, value):
            stack.enter_context(patch.object(owner, name, value))

        if heuristic != "on":
            replace(Run, "search", searches[heuristic])
            replace(upper_bounds, "search_leaf", lambda *_: None)
        if not whole_lp:
            replace(ColumnGeneration, "integer_solution", lambda *_: None)
        if branching:
            replace(leaf, "FIRST_SIZE", 0)
        if ask:
            stack.enter_context(
                patch("fragvrp.master.branching.open_questions", partial(_one_question, ask))
            )
        for tuning in tunings:
            for name, value in TUNINGS[tuning].items():
                stack.enter_context(patch(f"fragvrp.{name}", value))
        yield


def _one_question(kind, master):
    questions = [question for some in open_questions(master) for question in some]
    return [sorted(questions, key=lambda question: question.kind != kind)[:1]]


def solve(
    instance, *, heuristic="off", whole_lp=True, branching=False, ask=None, tunings=(), **settings
):
    """`fragvrp.solve`, by default without its heuristic. The time limit only ends a hang."""
    settings = {"time_limit": 120} | ({"cut_rounds": 0} if branching else {}) | settings
    with held_back(
        heuristic=heuristic, whole_lp=whole_lp, branching=branching, ask=ask, tunings=tunings
    ):
        return fragvrp.solve(instance, **settings)


@contextmanager
def noting_steps():
    """Gives the set of the steps taken meanwhile, of those that no statistic of a result shows."""
    steps = set()
    with ExitStack() as stack:

        def watch(owner, name, step, happened):
            """Note the step if `happened` holds for a call's result and arguments."""
            function = getattr(owner, name)

            def watched(*arguments, **options):
                result = function(*arguments, **options)
                if happened(result, *arguments, **options):
                    steps.add(step)
                return result

            stack.enter_context(patch.object(owner, name, watched))

        for kind in KINDS:
            watch(Brancher, "branch", f"branched on {kind}", partial(_has_won, kind))
        for owner, name, step, happened in (
            (PoolNode, "_split_pair", "split a pool on a pair", lambda sides, *_: sides),
            (PoolNode, "_split_border", "split a pool on a border", lambda sides, *_: sides),
            (pool.Pool, "top", "gave a pool its node's borders", lambda *call: call[-1]),
            (StateGraph, "for_fleet", "barred light routes", lambda a, b, _: a is not b),
            (PoolNode, "_split_fleet", "split a pool on the fleet", lambda sides, *_: sides),
            (pool, "separate", "cut a pool", lambda cuts, *_: len(cuts)),
            (pool, "solve_by_ddd", "left a pool to the MIP", lambda *_: True),
            (hybrid, "close_by_ddd", "left a node to DDD", lambda *_: True),
            (hybrid.Node, "_near_enough", "stopped pricing early", _is_early),
            (Labeller, "price", "priced hastily", lambda *call: call[4] == HASTY),
            (Labeller, "price", "ignored load", lambda *call: not call[3].counts_load),
            (ColumnGeneration, "_price", "were misled by ignoring load", _was_misled()),
            (ColumnGeneration, "_price_smoothed", "smoothed the duals", lambda added, *_: added),
            (Labeller, "cheap_lens", "narrowed by the fleet", _is_by_fleet),
            (network_solve, "with_edge_flows", "added edge columns", lambda a, b, *_: a is not b),
            (Run, "search", "searched from the LP's routes", lambda *_, start=None, **__: start),
        ):
            watch(owner, name, step, happened)
        yield steps


def _has_won(kind, _children, brancher, *_):
    return brancher._wins[kind] > 1


def _is_early(enough, node):
    generation = node.generation
    value = generation.master.solution.value
    return enough and generation.value < min(node.run.cutoff, 0.999 * value)


def _was_misled():
    """Each time that it is misled, column generation allows itself one overload fewer."""
    allowed = {}

    def happened(_result, generation, *_):
        now = generation.overloads_allowed
        before, allowed[generation] = allowed.get(generation, now), now
        return now < before

    return happened


def _is_by_fleet(lens, _labeller, _graph, bound, _cutoff):
    return lens is not None and not bound.duals.cost_weight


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
    if rng.random() < (0.5 if variant == "hybrid" else 0.2):
        requests = rng.choice([3, 4] if plain else [5, 6, 6])
        apart, hurried = rng.random() < 0.25, rng.random() < 0.5
        instance = fractional_instance(problem, seed, requests, apart=apart, hurried=hurried)
    else:
        requests = rng.randint(0 if rng.random() < 0.3 else most - 1, most)
        instance = random_instance(problem, seed, requests)
    if not plain:
        options["whole_lp"] = rng.random() < 0.6
        options["cut_rounds"] = rng.choice([0, 0, 1, None])
        options["psi"] = rng.choice([None, 1e-3, 2])
        options["max_increase"] = rng.choice([None, 0, 3])
        options["max_increase_second"] = rng.choice([None, 0, 3])
    if variant != "hybrid" and random.Random(f"protocol {seed}").random() < 0.5:
        options |= _papers_protocol(random.Random(f"known {seed}"), instance)
    if variant.startswith("B"):
        options["time_step"] = rng.choice([None, 1e12])
    if variant == "hybrid":
        options["branching"] = rng.random() < 0.5
        options["threads"] = rng.choice([1, 1, 2])
        options["ask"] = rng.choice([None, "time", "time", *KINDS])
    options["tunings"] = [name for name in TUNINGS if rng.random() < CHANCES.get(name, 0.5)]
    return instance, options


def _papers_protocol(rng, instance):
    """The published solution that it takes may be missing, right, or wrong in either direction."""
    options, best = {"protocol": "paper"}, true_optimum(instance)
    if best is not None and rng.random() < 0.5:
        options["known_vehicles"] = best[0] + rng.choice([0, 0, 1])
        options["known_cost"] = best[1] * rng.choice([0, 0.99, 1, 1.01, 2])
    return options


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


def assert_proves_by(step, instances, **options):
    """Prove each instance's optimum in turn, until a proof has taken this step."""
    for instance in instances:
        with noting_steps() as steps:
            result = solve(instance, **options)
        assert_proves(instance, result, true_optimum(instance))
        if step in steps:
            return
    raise AssertionError(f"none of the runs {step}")

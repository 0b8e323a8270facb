from __future__ import annotations
import math, time
import numpy as np
from fragvrp.errors import TooLarge
from fragvrp.fragments.cere import absorb
from fragvrp.fragments.leveraging import enumerate_fragments, start_ranges
from fragvrp.network.formulation import FragmentProblem
from fragvrp.network.grid import Grid
from fragvrp.network.solve import solve_by_ddd


def close_leaf(run, lens, bound, fleet, size):
    graph = lens.graph; t=time.time()
    try:
        with run.stage("leveraging"):
            fragments = enumerate_fragments(graph, [lens], run.budget, limit=int(size))
    except TooLarge:
        run.say(f"  leaf gap {lens.gap/run.ledger.scale:.3f} too many {time.time()-t:.2f}")
        return False
    first=len(fragments), len(fragments.nodes)
    with run.stage("cere"):
        fragments = absorb(fragments, [lens], fragments.nodes, math.inf, run.budget, max_size=size, give_up=True)
    run.say(f"  leaf gap {lens.gap/run.ledger.scale:.3f} {first} -> {len(fragments)} {len(fragments.nodes)} {time.time()-t:.2f}")
    if len(fragments.nodes) > float(__import__('os').environ.get("HN",0)):
        return False
    starts = start_ranges(graph, fragments, lens, run.budget)
    problem = FragmentProblem(graph, fleet, fragments, starts, Grid(graph, (math.inf, graph.load_step)), bound.duals.cuts)
    problem = problem.keep(np.flatnonzero(starts.first_time <= starts.last_time))
    with run.stage("network"):
        solve_by_ddd(run, problem, lambda bound: None)
    return True

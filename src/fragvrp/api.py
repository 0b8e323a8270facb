"""`fragvrp.solve`: the four stages in a row, under one budget."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from fragvrp.algorithms.outcome import result_of
from fragvrp.algorithms.paper.steps import absorb_nodes, leverage, solve_network, solve_root
from fragvrp.algorithms.watch import budget_for, supervise
from fragvrp.errors import InputError
from fragvrp.io.record import Result
from fragvrp.model.settings import Settings
from fragvrp.problems.common.instance import Instance
from fragvrp.state.run import Run


def solve(
    instance: Instance,
    settings: Settings | None = None,
    *,
    progress: Callable[[str], None] | None = None,
    **overrides: Any,
) -> Result:
    """Solve an instance to proven optimality, or as far as the limits allow.

    Keywords are the fields of `Settings`, and override `settings`. `progress` gets a line of text
    at each step. At a limit, on Ctrl-C and on a solver's failure, the result holds the best
    solution and bound so far, and its `reason` says what happened.
    """
    if not isinstance(instance, Instance):
        raise InputError("solve needs an instance: get one from fragvrp.read")
    if settings is not None and not isinstance(settings, Settings):
        raise InputError("settings must be a fragvrp.Settings; or give them as keywords")
    settings = Settings.of(asdict(settings or Settings()) | overrides)
    run = Run(instance, settings, budget_for(settings), progress)
    run.say(f"variant {settings.variant}, MIP solver {run.solver.name} {run.solver.version}")
    supervise(run, lambda: solve_network(run, absorb_nodes(run, leverage(run, solve_root(run)))))
    return result_of(run)

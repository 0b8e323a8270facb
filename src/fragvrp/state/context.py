"""What every part of the engine is handed: the problem, the parameters and the run's state."""

from __future__ import annotations

from functools import cached_property

from fragvrp.errors import Stopped
from fragvrp.model.arrays import Floats
from fragvrp.model.parameters import PAPER_PROTOCOL, EngineParameters
from fragvrp.model.settings import Settings
from fragvrp.problems.common.instance import Instance
from fragvrp.problems.common.rules import rules_of
from fragvrp.runtime.budget import Budget
from fragvrp.runtime.monitor import Monitor
from fragvrp.solvers import choose
from fragvrp.state.bounds import Bounds, Knowledge


class Context:
    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        monitor: Monitor | None = None,
        known: Knowledge | None = None,
    ) -> None:
        """A run that goes on from an earlier stage brings its `monitor` and what is `known`."""
        self.instance, self.settings = instance, settings
        self.rules = rules_of(instance)
        self.paper = settings.over(self.rules.parameters)  # the parameters that the paper names
        changes = dict(self.rules.tuning(instance))
        if settings.follows_paper:
            changes |= {**PAPER_PROTOCOL, **self.rules.paper_tuning}
        self.parameters = EngineParameters().changed({**changes, **settings.parameters})
        self.monitor = monitor or Monitor()
        seconds = settings.time_limit
        seconds = None if seconds is None else seconds - self.monitor.seconds
        self.budget = Budget.of(seconds, settings.memory_limit)
        self.mip = choose(settings.solver, lazy=not settings.uses_ddd)
        self.bounds = Bounds(instance, settings, self.monitor, known)
        self.work = 0.0  # roughly that of the exact method so far, by which the heuristic is paced

    @property
    def max_threads(self) -> int:
        """For all but the MIP solver. The paper gives its further threads to that alone."""
        return 1 if self.settings.follows_paper else self.settings.threads

    @property
    def threads(self) -> int:
        """How many the calling task may use at present."""
        return self.budget.share(self.max_threads)

    @cached_property
    def load_shares(self) -> Floats | None:
        """As in `Rules`, or None if this run makes no capacity cuts."""
        wanted = self.settings.variant == "hybrid" and self.parameters.capacity_cuts.enabled
        return self.rules.load_shares(self.instance) if wanted else None

    def stop_if_after(self, step: str) -> None:
        """End the run, if its settings ask for no more than this step."""
        if self.settings.stop_after == step:
            raise Stopped(f"stopped after the {step}")

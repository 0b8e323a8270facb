"""When and where to look for better solutions. The paper borrows its upper bounds instead."""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence

import numpy as np

from fragvrp.heuristics.restricted_pool import search_restricted_pool
from fragvrp.master.generation import ColumnGeneration
from fragvrp.model.arrays import Floats
from fragvrp.model.columns import Columns
from fragvrp.model.route import Route
from fragvrp.runtime.budget import Budget
from fragvrp.state.context import Context


class HeuristicScheduler:
    def __init__(self, context: Context, searches: int = 0) -> None:
        self.context, self.parameters = context, context.parameters.heuristic
        self.searches = searches  # so far; each has the next seed
        self.failures = 0  # searches since the last that improved the solution
        self._paced_effort, self._idle_turns = 0.0, 0
        self._owed, self._pace = 0, self.parameters.pricing_work
        self._bounds, self._lock = context.bounds, threading.Lock()

    def search(
        self,
        effort: float,
        *,
        afresh: bool = False,
        start: Sequence[Route] | None = None,
        until: Budget | None = None,
    ) -> None:
        """Run the problem's heuristic, by default from the incumbent.

        With threads to spare, each makes a search of its own. `until` replaces the run's budget as
        the signal to stop.
        """
        if not self.parameters.enabled:
            return
        context, bounds, best = self.context, self._bounds, self._bounds.incumbent
        iterations = int(
            min(2**31 - 1, effort * self.parameters.iterations * context.instance.requests)
        )
        threads = context.threads if iterations else 1
        with self._lock:
            first = self._seed
            self.searches += threads

        def attempt(seed: int) -> None:
            routes = context.rules.search(
                context.instance,
                until or context.budget,
                iterations=iterations,
                seed=seed,
                start=start or (None if afresh or best is None else best.routes),
                min_vehicles=bounds.fleet.least,
            )
            if routes is not None:
                bounds.offer(routes)

        with context.monitor.stage("heuristic"):
            context.budget.each(attempt, range(first, first + threads), threads)
        self.failures = self.failures + 1 if bounds.incumbent is best else 0
        context.budget.check()

    @property
    def _seed(self) -> int:
        return (int(self.context.settings.seed) << 32) + self.searches

    def gap_exceeds(self, share: float, value: float) -> bool:
        """Whether the cutoff lies more than this share above a bound."""
        return self._bounds.cutoff > (1 + share) * value

    def search_first(self) -> None:
        """A greedy solution at once, and then a short search from it."""
        self.search(0)
        self.search(1)

    def search_afresh(self) -> None:
        """A full search may take longer than an easy proof, so it gets only what is earned."""
        effort, earned = self.parameters.fresh_effort, self._earned
        if earned >= min(effort, self.parameters.least_fresh_effort):
            self._paced_effort += min(effort, earned)
            self.search(min(effort, earned), afresh=True)

    @property
    def _earned(self) -> float:
        """The effort that the exact method's work has paid for, and that is yet to be spent."""
        context, parameters = self.context, self.parameters
        unit = parameters.work_per_iteration * parameters.iterations * context.instance.requests
        if not (unit and self._bounds.has_solution and parameters.paced_share < math.inf):
            return math.inf
        return parameters.paced_share * context.work / unit - self._paced_effort

    def catch_up(self, generation: ColumnGeneration) -> None:
        """Spend what a long solve of the master has earned: on a search from scratch, and on as
        much again near the master's solution. The more have failed, the more these count for.
        """
        parameters, master = self.parameters, generation.master
        effort = parameters.fresh_effort
        while (
            parameters.enabled
            and 0 < effort <= self._earned < math.inf
            and self.gap_exceeds(parameters.narrow_gap, master.solution.value)
        ):
            cutoff = self._bounds.cutoff
            self.search(effort, afresh=True)
            for _ in range(0, int(effort), self.context.threads):
                self.search_from(*master.support)
            self._idle_turns = 0 if self._bounds.cutoff < cutoff else self._idle_turns + 1
            self._paced_effort += 2 * effort * (1 + self._idle_turns / 2)

    def keep_pace(self, work: int) -> None:
        """Take note of pricing work. Now and then that earns a search: ever less often while they
        find nothing, but often enough that a long root does not end with its first solution.
        """
        self._owed += work
        if self._owed >= self._pace:
            self._owed = 0
            self._search_again()
            self._pace = 1.15 * self._pace if self.failures else self.parameters.pricing_work

    def use_remaining_time(self) -> None:
        """When no proof is in reach, search until the time is up or the searches stop paying."""
        parameters, timed = self.parameters, self.context.settings.time_limit is not None
        patience, self.failures = (
            parameters.last_failures_timed if timed else parameters.last_failures,
            0,
        )
        while parameters.enabled and self.failures < patience:
            self._search_again()

    def _search_again(self) -> None:
        """From the incumbent and from scratch in turn."""
        turn = self.searches // self.context.threads
        self.search(self.parameters.fresh_effort, afresh=turn % 2 == 1)

    def search_from(self, columns: Columns, weights: Floats) -> None:
        """Keep some disjoint routes of these, the heavier the likelier, and serve the rest anew.

        Long routes nearly all overlap. So if the problem allows it, one that is mostly new is kept
        in part.
        """
        requests = columns.served(self.context.instance.requests)
        chance = np.random.default_rng(self._seed).uniform(0.3, 1, len(weights))
        served: set[int] = set()
        start, shortened, parameters = [], self.context.rules.shortened, self.parameters
        for index in np.argsort(-weights * chance).tolist():
            own = set(requests[index].tolist())
            if len(own) == len(requests[index]) and not own & served:
                start.append(columns.route(index))
            elif shortened and len(own - served) > max(
                parameters.short_route, parameters.least_new_share * len(own)
            ):
                start.append(shortened(columns.route(index), served))
            else:
                continue
            served |= own
        self.context.monitor.emit("searched_from_routes", routes=start)
        self.search(1, start=start[: self._bounds.fleet.most])

    def search_near(self, generation: ColumnGeneration) -> None:
        """Search near the master's solution. Success earns more tries."""
        master, parameters = generation.master, self.parameters
        tries = 2 if generation.exact_work > parameters.dear_work else 1
        while tries > 0 and self.gap_exceeds(parameters.narrow_gap, master.solution.value):
            cutoff = self._bounds.cutoff
            self.search_from(*master.support)
            tries = 2 if self._bounds.cutoff < cutoff else tries - self.context.threads

    def search_short_routes(self, generation: ColumnGeneration) -> None:
        """Where routes are short the heuristic is weakest, and listing the best ones is cheap."""
        master, parameters = generation.master, self.parameters
        short = master.requests < parameters.short_route * master.support[1].sum()
        if short and self.gap_exceeds(parameters.narrow_gap, generation.value):
            self._search_pool(generation)

    def after_first_bound(self, generation: ColumnGeneration) -> None:
        """The wider the gap and the dearer the pricing, the more effort."""
        parameters = self.parameters
        if not self._bounds.has_solution:
            self.search(parameters.fresh_effort)
        self.search_near(generation)
        self.search_short_routes(generation)
        dear = generation.exact_work > parameters.dear_work
        if self.gap_exceeds(
            3 * parameters.narrow_gap if dear else parameters.wide_gap, generation.value
        ):
            self.search_afresh()

    def before_fragments(self, generation: ColumnGeneration) -> None:
        """The last effort at the root, as the size of the network turns on the gap."""
        bounds, parameters, threads = self._bounds, self.parameters, self.context.threads
        self._search_pool(generation)
        for _ in range(0, parameters.cost_searches, threads):
            if bounds.cutoff - generation.value > 0.25 * self.context.paper.psi * bounds.scale:
                self.search_afresh()
        for _ in range(0, parameters.fleet_searches, threads):
            if not bounds.has_solution:
                self.search(2 * parameters.fresh_effort, afresh=True)

    def _search_pool(self, generation: ColumnGeneration) -> None:
        if self.parameters.enabled:
            with self.context.monitor.stage("heuristic"):
                search_restricted_pool(generation)

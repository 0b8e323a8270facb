"""The linear relaxation of RFN, solved on a few of its columns at a time."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from fragvrp.arrays import Bools, Floats, Indices
from fragvrp.budget import Budget
from fragvrp.network.formulation import Formulation
from fragvrp.solvers.lp import LinearProgram

ROUNDING = 1e-6


class Relaxation:
    """After `solve`, every solution costs at least `bound`, and at least `bound` plus the reduced
    cost of any column that it uses. That follows from the duals alone, whether or not they are
    optimal, as every variable lies between 0 and 1.
    """

    def __init__(
        self, formulation: Formulation, first: Indices, penalty: float, budget: Budget
    ) -> None:
        """Start from the columns `first`. Artificials at cost `penalty` keep the LP feasible."""
        self.formulation, self.budget = formulation, budget
        self.alive = np.ones(len(formulation.cost), bool)
        self.bound, self.feasible = -math.inf, False
        self.values = self.reduced_costs = np.zeros(len(self.alive))
        self.duals = np.zeros(len(formulation.lower))
        self._lp = LinearProgram(formulation.lower, formulation.upper)
        unit = eye_array(len(formulation.lower), format="csr")[formulation.lower > 0]
        self._artificials = unit.shape[0]
        self._lp.add_columns(np.full(self._artificials, penalty), csr_array(unit))
        self._columns = np.zeros(0, np.int64)
        self._bring(np.union1d(first, np.arange(len(formulation.network), len(self.alive))))

    def _bring(self, columns: Indices) -> None:
        self._lp.add_columns(self.formulation.cost[columns], self.formulation.entries[columns])
        self._columns = np.append(self._columns, columns)

    def add_cuts(self, entries: csr_array, limits: Floats) -> None:
        """`entries` has one row for each resourced fragment."""
        old = self.formulation
        entries = csr_array(
            vstack(
                [entries, csr_array((len(old.cost) - entries.shape[0], len(limits)))], format="csr"
            )
        )
        lower = np.full(len(limits), -math.inf)
        present = hstack([csr_array((len(limits), self._artificials)), entries[self._columns].T])
        self._lp.add_rows(lower, limits, csr_array(present))
        self.formulation = replace(
            old,
            entries=csr_array(hstack([old.entries, entries], format="csr")),
            lower=np.append(old.lower, lower),
            upper=np.append(old.upper, limits),
        )

    def solve(self, cutoff: float) -> None:
        """Solve, then mark as dead the columns that no solution within the cutoff uses."""
        form = self.formulation
        batch = len(form.lower) // 2 + 200
        while True:
            solution = self._lp.solve(self.budget)
            duals = np.where(form.lower > -math.inf, solution.duals, np.minimum(solution.duals, 0))
            duals = np.where(form.upper < math.inf, duals, np.maximum(duals, 0))
            reduced = np.where(self.alive, form.cost - form.entries @ duals, math.inf)
            sides = np.where(duals > 0, form.lower, np.where(duals < 0, form.upper, 0))
            self.bound = float(duals @ sides + np.minimum(reduced, 0).sum()) - ROUNDING
            wanted = reduced < -ROUNDING
            wanted[self._columns] = False
            if self.bound > cutoff or not wanted.any():
                break
            columns = np.flatnonzero(wanted)
            if len(columns) > batch:
                columns = np.sort(columns[np.argpartition(reduced[columns], batch)[:batch]])
            self._bring(columns)
        self.duals, self.reduced_costs = duals, reduced
        self.feasible = bool(solution.values[: self._artificials].sum() < 1e-6)
        self.values = np.zeros(len(self.alive))
        self.values[self._columns] = solution.values[self._artificials :]
        self.alive &= self.bound + reduced <= cutoff
        if self.bound <= cutoff:
            self._dismiss(reduced[self._columns], 3 * batch)

    def _dismiss(self, reduced: Floats, keep: int) -> None:
        """Take dead columns, and the dearest of the others, out of the LP. None is basic."""
        unwanted: Bools = ~self.alive[self._columns]
        if len(reduced) > 2 * keep:
            unwanted |= reduced > np.partition(reduced, keep)[keep]
        unwanted &= reduced > 10 * ROUNDING
        if unwanted.any():
            self._lp.delete_columns(self._artificials + np.flatnonzero(unwanted))
            self._columns = self._columns[~unwanted]

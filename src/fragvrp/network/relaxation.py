"""The linear relaxation of RFN, solved on a few of its columns at a time."""

from __future__ import annotations

import math
from copy import copy

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from fragvrp.model.arrays import Bools, Floats, Indices, padded
from fragvrp.network.formulation import Formulation
from fragvrp.runtime.budget import Budget
from fragvrp.solvers.lp import LinearProgram

ROUNDING = 1e-6
BATCH, KEEP = 100, 3  # columns brought in at once; batches of them kept


class Relaxation:
    """After `solve`, every solution costs at least `bound`, and at least `bound` plus the reduced
    cost of any column that it uses. That follows from the duals alone, whether or not they are
    optimal, as every variable lies between 0 and 1.
    """

    def __init__(
        self, formulation: Formulation, first: Indices, penalty: float, budget: Budget
    ) -> None:
        """Start from the columns `first`. Artificials at cost `penalty` keep the LP feasible."""
        self.budget = budget
        self.cost, self.entries = formulation.cost, formulation.entries
        self.lower, self.upper = formulation.lower, formulation.upper
        self.ids = np.arange(len(self.cost))  # each column's place in the formulation
        self.alive = np.ones(len(self.cost), bool)
        self.bound, self.feasible = -math.inf, False
        self.values = self.reduced_costs = np.zeros(len(self.cost))
        self.duals = self.slacks = np.zeros(len(self.lower))
        self.lasting = np.zeros(len(self.lower), bool)  # rows that came from branching
        self._lp = LinearProgram(self.lower, self.upper)
        unit = eye_array(len(self.lower), format="csr")[self.lower > 0]
        self._artificials = unit.shape[0]
        self._lp.add_columns(np.full(self._artificials, penalty), csr_array(unit))
        self.present = np.zeros(0, np.int64)  # the columns in the LP
        self._bring(np.union1d(first, self.ids[len(formulation.network) :]))

    def _bring(self, columns: Indices) -> None:
        self._lp.add_columns(self.cost[columns], self.entries[columns])
        self.present = np.append(self.present, columns)

    @property
    def bytes(self) -> int:
        """Roughly the memory held."""
        return 12 * int(self.entries.nnz) + 500_000

    def add_cuts(self, entries: csr_array, limits: Floats, *, lasting: bool = False) -> None:
        """`entries` has one row for each of the first columns. The others have none."""
        entries = padded(entries, len(self.cost))
        lower = np.full(len(limits), -math.inf)
        rows = entries[self.present].T.tocsr()
        shifted = rows.data, rows.indices + self._artificials, rows.indptr
        shape = len(limits), self._artificials + len(self.present)
        self._lp.add_rows(lower, limits, csr_array(shifted, shape=shape))
        self.entries = csr_array(hstack([self.entries, entries], format="csr"))
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, limits)
        self.lasting = np.append(self.lasting, np.full(len(limits), lasting))

    def remove_rows(self, unwanted: Bools) -> None:
        self._lp.delete_rows(np.flatnonzero(unwanted))
        kept = np.flatnonzero(~unwanted)
        self.entries, self.duals = self.entries[:, kept], self.duals[kept]
        self.lasting = self.lasting[kept]
        self.lower, self.upper, self.slacks = self.lower[kept], self.upper[kept], self.slacks[kept]

    def limit_row(self, row: int, lower: float, upper: float) -> None:
        self.lower, self.upper = self.lower.copy(), self.upper.copy()
        self.lower[row], self.upper[row] = lower, upper
        self._lp.set_row(row, lower, upper)

    def without(self, lost: Bools) -> Relaxation:
        """A copy in which these columns are dead too."""
        other = copy(self)
        other._lp, other.alive = self._lp.copy(), self.alive & ~lost
        other._lp.set_upper(self._artificials + np.flatnonzero(lost[self.present]), 0.0)
        return other

    def estimate_without(self, lost: Bools, pivots: int) -> float:
        """Roughly the value without some of the columns that are `present`."""
        columns = self._artificials + np.flatnonzero(lost & self.alive[self.present])
        return self._lp.estimate_without(columns, self.budget, pivots)

    def estimate_with(self, coefficients: Floats, limit: float, pivots: int) -> float:
        """Roughly the value with one more cut, given for the columns that are `present`."""
        row = csr_array(np.append(np.zeros(self._artificials), coefficients)[None])
        return self._lp.estimate_with(row, limit, self.budget, pivots)

    def compact(self) -> None:
        """Forget the dead columns, and number the others afresh."""
        wanted = self.alive.copy()
        wanted[self.present] = True
        if wanted.mean() < 0.8:
            kept = np.flatnonzero(wanted)
            self.present = np.searchsorted(kept, self.present)
            for name in ("cost", "entries", "ids", "alive", "values", "reduced_costs"):
                setattr(self, name, getattr(self, name)[kept])

    def solve(self, cutoff: float) -> None:
        """Solve, then mark as dead the columns that no solution within the cutoff uses."""
        batch = len(self.lower) // 2 + BATCH
        while True:
            solution = self._lp.solve(self.budget)
            duals = np.where(self.lower > -math.inf, solution.duals, np.minimum(solution.duals, 0))
            duals = np.where(self.upper < math.inf, duals, np.maximum(duals, 0))
            reduced = np.where(self.alive, self.cost - self.entries @ duals, math.inf)
            sides = np.where(duals > 0, self.lower, np.where(duals < 0, self.upper, 0))
            noise = ROUNDING + 1e-13 * np.abs(duals).sum()
            self.bound = float(duals @ sides + np.minimum(reduced, 0).sum() - noise)
            wanted = reduced < -ROUNDING
            wanted[self.present] = False
            if self.bound > cutoff or not wanted.any():
                break
            columns = np.flatnonzero(wanted)
            if len(columns) > batch:
                columns = np.sort(columns[np.argpartition(reduced[columns], batch)[:batch]])
            self._bring(columns)
        self.duals, self.reduced_costs = duals, reduced
        self.slacks = self.upper - solution.activities
        self.feasible = bool(solution.values[: self._artificials].sum() < 1e-6)
        self.values = np.zeros(len(self.cost))
        self.values[self.present] = solution.values[self._artificials :]
        self.alive = self.alive & (self.bound + reduced <= cutoff)
        if self.bound <= cutoff:
            self._dismiss(np.abs(solution.reduced_costs[self._artificials :]), int(KEEP * batch))

    def _dismiss(self, reduced: Floats, keep: int) -> None:
        """Take dead columns, and the dearest of the others, out of the LP, but no basic one."""
        unwanted: Bools = ~self.alive[self.present]
        if len(others := reduced[~unwanted]) > 1.5 * keep:
            unwanted |= reduced > np.partition(others, keep)[keep]
        unwanted &= reduced > 10 * ROUNDING
        if unwanted.any():
            self._lp.delete_columns(self._artificials + np.flatnonzero(unwanted))
            self.present = self.present[~unwanted]

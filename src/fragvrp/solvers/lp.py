"""A linear program that changes between solves, kept warm in HiGHS."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csr_array

from fragvrp.errors import SolverError
from fragvrp.model.arrays import Floats, Indices
from fragvrp.runtime.budget import Budget

_DUAL, _PRIMAL = 1, 4
_NO_ROWS = np.zeros(0, np.int64)


@dataclass(frozen=True)
class LpSolution:
    """No proof rests on this being optimal: bounds are worked out afresh from the duals."""

    value: float
    values: Floats
    duals: Floats
    reduced_costs: Floats
    activities: Floats


class LinearProgram:
    """Minimise over columns that are at least zero. The caller keeps it feasible.

    Each row belongs to a named block, and `rows` says where a block's rows now lie.
    """

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "presolve": "off", "solver": "simplex"}
        options["simplex_scale_strategy"] = 0  # the entries are small whole numbers
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
        self._strategy = _DUAL
        self._blocks: dict[str, Indices] = {}
        self.lower = self.upper = np.zeros(0)  # by row

    def rows(self, block: str) -> Indices:
        """In the order in which they were added."""
        return self._blocks.get(block, _NO_ROWS)

    def add_columns(self, cost: Floats, entries: csr_array) -> None:
        """`entries` has one row for each new column."""
        bounds = np.zeros(len(cost)), np.full(len(cost), math.inf)
        self._require(self._highs.addCols(len(cost), cost, *bounds, *_parts(entries)))

    def add_rows(
        self, block: str, lower: Floats, upper: Floats, entries: csr_array | None = None
    ) -> None:
        """`entries` has one row for each new row. It may be left out while there is no column."""
        entries = csr_array((len(lower), 0)) if entries is None else entries
        self._require(self._highs.addRows(len(lower), lower, upper, *_parts(entries)))
        self._blocks[block] = np.append(self.rows(block), len(self.lower) + np.arange(len(lower)))
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        self._strategy = _DUAL

    def delete_columns(self, columns: Indices) -> None:
        self._require(self._highs.deleteCols(len(columns), columns.astype(np.int32)))

    def delete_rows(self, rows: Indices) -> None:
        self._require(self._highs.deleteRows(len(rows), rows.astype(np.int32)))
        kept = np.ones(len(self.lower), bool)
        kept[rows] = False
        places = np.cumsum(kept) - 1
        self._blocks = {name: places[old[kept[old]]] for name, old in self._blocks.items()}
        self.lower, self.upper = self.lower[kept], self.upper[kept]

    def set_costs(self, columns: Indices, cost: Floats) -> None:
        self._require(self._highs.changeColsCost(len(columns), columns.astype(np.int32), cost))

    def set_upper(self, columns: Indices, upper: float) -> None:
        bounds = np.zeros(len(columns)), np.full(len(columns), upper)
        self._require(self._highs.changeColsBounds(len(columns), columns.astype(np.int32), *bounds))
        self._strategy = _DUAL

    def set_row(self, block: str, lower: float, upper: float) -> None:
        """Change the limits of a block that is one row."""
        (row,) = self.rows(block).tolist()
        self._require(self._highs.changeRowBounds(row, lower, upper))
        self.lower, self.upper = self.lower.copy(), self.upper.copy()
        self.lower[row], self.upper[row] = lower, upper
        self._strategy = _DUAL

    def _start_from(self, basis: Any) -> None:
        if basis.valid:
            self._highs.setBasis(basis)
        self._strategy = _DUAL

    def copy(self) -> LinearProgram:
        other = LinearProgram()
        other._blocks, other.lower, other.upper = dict(self._blocks), self.lower, self.upper
        other._require(other._highs.passModel(self._highs.getLp()))
        other._start_from(self._highs.getBasis())
        return other

    def estimate_without(self, columns: Indices, budget: Budget, pivots: int) -> float:
        """The value that the dual simplex method reaches in a few pivots, without these columns."""
        budget.check()
        highs, basis = self._highs, self._highs.getBasis()
        self.set_upper(columns, 0.0)
        highs.setOptionValue("simplex_strategy", _DUAL)
        highs.setOptionValue("simplex_iteration_limit", pivots)
        highs.run()
        highs.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
        value = float(highs.getObjectiveValue())
        self.set_upper(columns, math.inf)
        self._start_from(basis)
        return value

    def estimate_within(
        self, block: str, lower: float, upper: float, budget: Budget, pivots: int
    ) -> float:
        """Likewise with other limits on a block that is one row."""
        (row,) = self.rows(block)
        before = self.lower[row], self.upper[row]
        self.set_row(block, lower, upper)
        value = self.estimate_without(_NO_ROWS, budget, pivots)
        self.set_row(block, *before)
        return value

    def estimate_with(self, row: csr_array, limit: float, budget: Budget, pivots: int) -> float:
        """Likewise with one more row, which has an upper limit."""
        self.add_rows("trial", np.array([-math.inf]), np.array([limit]), row)
        value = self.estimate_without(_NO_ROWS, budget, pivots)
        self.delete_rows(self.rows("trial"))
        return value

    def solve(self, budget: Budget) -> LpSolution:
        """Start from the last basis; should that fail, start afresh."""
        highs = self._highs
        for strategy in (self._strategy, _DUAL, _PRIMAL):
            budget.check()
            highs.setOptionValue("simplex_strategy", strategy)
            highs.setOptionValue("time_limit", highs.getRunTime() + budget.remaining())
            highs.run()
            if (status := highs.getModelStatus()) == highspy.HighsModelStatus.kOptimal:
                break
            highs.clearSolver()
        else:
            budget.check()
            raise SolverError(f"HiGHS could not solve an LP: {highs.modelStatusToString(status)}")
        self._strategy = _PRIMAL
        found = highs.getSolution()
        parts = [
            np.array(p) for p in (found.col_value, found.row_dual, found.col_dual, found.row_value)
        ]
        if not all(np.isfinite(part).all() for part in parts):
            raise SolverError("HiGHS gave an LP solution that is not finite")
        return LpSolution(highs.getObjectiveValue(), *parts)

    def central_duals(self, budget: Budget, gap: float) -> Floats | None:
        """Duals from the inside of those that are within a relative `gap` of the optimum.

        They come from an interior point method that stops early. None if that fails.
        """
        budget.check()
        highs = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "presolve": "off", "solver": "ipx"}
        options |= {"run_crossover": "off", "time_limit": budget.remaining()}
        for name, value in (options | {"ipm_optimality_tolerance": gap}).items():
            highs.setOptionValue(name, value)
        self._require(highs.passModel(self._highs.getLp()))
        highs.run()
        found = highs.getSolution()
        duals = np.array(found.row_dual)
        return duals if found.dual_valid and np.isfinite(duals).all() else None

    @staticmethod
    def _require(status: object) -> None:
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused a change to an LP")


def _parts(entries: csr_array) -> tuple[object, ...]:
    starts, indices = entries.indptr[:-1].astype(np.int32), entries.indices.astype(np.int32)
    return len(indices), starts, indices, entries.data

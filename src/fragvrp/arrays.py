"""Array types, and rows of unequal length stored as two flat arrays."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Indices = NDArray[np.int64]
Bools = NDArray[np.bool_]


def ranges(first: Indices, counts: Indices) -> Indices:
    """Concatenate `range(first[i], first[i] + counts[i])` over all i."""
    ends = np.cumsum(counts)
    steps: Indices = np.arange(counts.sum()) + np.repeat(first - ends + counts, counts)
    return steps


@dataclass(frozen=True)
class Ragged:
    """Row i is `values[starts[i]:starts[i + 1]]`."""

    starts: Indices
    values: Ints

    @staticmethod
    def from_lengths(lengths: Indices, values: Ints) -> Ragged:
        starts = np.zeros(len(lengths) + 1, np.int64)
        np.cumsum(lengths, out=starts[1:])
        return Ragged(starts, np.ascontiguousarray(values, np.int32))

    @staticmethod
    def of(rows: Iterable[Sequence[int] | Ints]) -> Ragged:
        arrays = [np.asarray(row, np.int32) for row in rows]
        lengths = np.array([len(row) for row in arrays], np.int64)
        return Ragged.from_lengths(lengths, np.concatenate([np.zeros(0, np.int32), *arrays]))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, row: int) -> Ints:
        return self.values[self.starts[row] : self.starts[row + 1]]

    def __add__(self, other: Ragged) -> Ragged:
        starts = np.concatenate([self.starts, other.starts[1:] + self.starts[-1]])
        return Ragged(starts, np.concatenate([self.values, other.values]))

    @property
    def lengths(self) -> Indices:
        return np.diff(self.starts)

    @property
    def owners(self) -> Indices:
        """The row of each value."""
        return np.repeat(np.arange(len(self)), self.lengths)

    @property
    def pair(self) -> tuple[Indices, Ints]:
        """The form that the kernels take."""
        return self.starts, self.values

    def take(self, rows: Indices | Ints) -> Ragged:
        first = self.starts[rows]
        lengths = self.starts[rows + 1] - first
        return Ragged.from_lengths(lengths, self.values[ranges(first, lengths)])

    def expand(self, table: Ragged) -> Ragged:
        """Replace each value by its row of `table`."""
        pieces = table.take(self.values)
        return Ragged(pieces.starts[self.starts], pieces.values)

    def sums(self, table: Floats | Bools) -> Floats:
        """Add up each row's entries of `table`."""
        return np.bincount(self.owners, table[self.values], len(self)).astype(np.float64)

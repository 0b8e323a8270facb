"""What the claims of Section 5 share: the TDDRP's instances by their number of customers."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from artifact import published
from artifact.cases import Case
from artifact.claims.verdict import (
    NOT_COVERED,
    papers_cases,
)

T = TypeVar("T")


def size(case: Case) -> str:
    return case.name.split("-")[0]


def by_size(values: Mapping[Case, T]) -> dict[str, dict[Case, T]]:
    sizes: dict[str, dict[Case, T]] = {}
    for case, value in values.items():
        if case.source == "tddrp":
            sizes.setdefault(size(case), {})[case] = value
    return sizes


def unless_whole(experiment: str, n: str, cases: Iterable[Case]) -> str:
    """A doubt, unless these are all of the paper's instances with n customers."""
    wanted = {case for case in papers_cases(experiment) if size(case) == n}
    return "" if wanted and set(cases) == wanted else NOT_COVERED


def span(table: str, column: str) -> str:
    values = sorted((row[column] for row in published.rows(table) if row[column]), key=float)
    return f"{values[0]} to {values[-1]}"

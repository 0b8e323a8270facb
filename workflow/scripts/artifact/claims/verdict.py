"""A claim, what the records say about it, and the verdict that follows."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache

from artifact import cells
from artifact.records import Evidence, Outcome
from artifact.study import Case, load_study

HOLDS, FAILS, OPEN = "holds", "does not hold", "not decided"


@dataclass(frozen=True)
class Finding:
    ours: str
    agrees: bool | None = None  # None if the records point neither way
    settled: bool = False  # by all of the paper's instances, or by an example that suffices

    @property
    def verdict(self) -> str:
        if self.agrees is None or not self.settled:
            return OPEN
        return HOLDS if self.agrees else FAILS

    @property
    def text(self) -> str:
        if self.agrees is None or self.settled:
            return self.ours
        lean = "agrees" if self.agrees else "disagrees"
        return f"{self.ours}. This {lean}, but does not cover the paper's instances"


NO_RECORDS = Finding("no records to judge by")


@dataclass(frozen=True)
class Claim:
    key: str
    statement: str  # with the threshold, where the paper's words leave one to us
    paper: str
    test: Callable[[Evidence], Finding]


@cache
def papers_cases(experiment: str) -> frozenset[Case]:
    return frozenset(run.case for run in load_study("paper").runs if run.experiment == experiment)


def covers(experiment: str, *groups: Iterable[Outcome]) -> bool:
    """Has each group been run on exactly the paper's instances?"""
    return all({o.case for o in group if o.ran} == papers_cases(experiment) for group in groups)


def all_of(findings: Sequence[Finding]) -> Finding:
    """A claim with several parts fails with any one of them."""
    ours = "; ".join(dict.fromkeys(finding.ours for finding in findings))
    if against := [finding for finding in findings if finding.agrees is False]:
        return Finding(ours, False, any(finding.settled for finding in against))
    if not findings or any(finding.agrees is None for finding in findings):
        return Finding(ours or NO_RECORDS.ours)
    return Finding(ours, True, all(finding.settled for finding in findings))


def solves(outcomes: Sequence[Outcome], experiment: str, count: int, limit: float) -> Finding:
    """Are `count` solved within `limit`? A run stopped earlier than that refutes nothing."""
    if not any(outcome.ran for outcome in outcomes):
        return NO_RECORDS
    ours = f"{cells.solved_count(outcomes)}, with the limit {cells.time_limits(outcomes)}"
    on_paper = [outcome for outcome in outcomes if outcome.case in papers_cases(experiment)]
    solved = sum(outcome.seconds <= limit for outcome in on_paper)
    failed = sum(o.ran and o.seconds > limit and o.time_limit >= limit for o in on_paper)
    if solved >= count:
        return Finding(ours, True, True)
    return Finding(ours, False if failed > len(papers_cases(experiment)) - count else None, True)

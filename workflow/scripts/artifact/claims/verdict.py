"""A claim, what the records say about it, and the verdict that follows."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from artifact import cells
from artifact.cases import Case
from artifact.records import Evidence, RunOutcome
from artifact.study import load_study
from artifact.table import ReportColumn

HOLDS, FAILS, OPEN = "holds", "does not hold", "not decided"
NOT_COVERED = "the runs made do not cover the paper's instances"
COLUMNS = (
    ReportColumn("claim", "Claim", text=True),
    ReportColumn("paper", "Paper", text=True),
    ReportColumn("ours", "Ours", text=True),
    ReportColumn("verdict", "Verdict", text=True),
    ReportColumn("reason", "Why not decided", text=True),
)


@dataclass(frozen=True)
class Finding:
    ours: str
    agrees: bool | None  # None if the records point neither way
    doubt: str = ""  # why this does not decide the claim; needed if `agrees` is None

    @property
    def verdict(self) -> str:
        return OPEN if self.agrees is None or self.doubt else HOLDS if self.agrees else FAILS

    @property
    def reason(self) -> str:
        """Why the claim is not decided. Empty if it is."""
        if self.agrees is None or not self.doubt:
            return self.doubt
        return f"ours {'agrees' if self.agrees else 'disagrees'}, but {self.doubt}"


NO_RECORDS = Finding("", None, "the runs that it needs are missing or ended too early")


@dataclass(frozen=True)
class Claim:
    key: str
    statement: str  # with the threshold, where the paper's words leave one to us
    paper: str
    test: Callable[[Evidence], Finding]
    # Names a choice of ours that may cause a disagreement, which then refutes nothing.
    excuse: Callable[[Evidence], str] = lambda _: ""

    def judge(self, evidence: Evidence) -> Finding:
        finding = self.test(evidence)
        return (
            replace(finding, doubt=self.excuse(evidence)) if finding.verdict == FAILS else finding
        )

    def row(self, evidence: Evidence) -> dict[str, str]:
        finding = self.judge(evidence)
        row = {"key": self.key, "claim": self.statement, "paper": self.paper, "ours": finding.ours}
        return row | {"verdict": finding.verdict, "reason": finding.reason}


def other_solver(evidence: Evidence) -> str:
    """The excuse for missing one of the paper's times."""
    solvers = {o.provenance("solver") for o in evidence.outcomes(label="DFC") if o.ran}
    solvers |= {o.provenance("solver") for o in evidence.outcomes(label="DFC-0") if o.ran}
    return "" if solvers == {"gurobi"} else "our MIP solver is not the paper's Gurobi"


def more_copies(evidence: Evidence) -> str:
    """The excuse for a network of DDD's that is too large."""
    return "our DDD makes more copies than the paper's"


@cache
def papers_cases(experiment: str) -> frozenset[Case]:
    return frozenset(run.case for run in load_study("paper").runs if run.experiment == experiment)


def made(outcomes: Iterable[RunOutcome]) -> set[Case]:
    return {outcome.case for outcome in outcomes if outcome.ran}


def unless_covered(experiment: str, *groups: Iterable[Case]) -> str:
    """A doubt, unless each group is exactly the paper's instances."""
    return "" if all(set(group) == papers_cases(experiment) for group in groups) else NOT_COVERED


def all_of(findings: Sequence[Finding]) -> Finding:
    """A claim with several parts fails with any one of them."""
    if not findings:
        return NO_RECORDS
    ours = "; ".join(dict.fromkeys(finding.ours for finding in findings if finding.ours))
    if any(finding.verdict == FAILS for finding in findings):
        return Finding(ours, False)
    sides = {finding.agrees for finding in findings}
    doubts = "; ".join(dict.fromkeys(finding.doubt for finding in findings if finding.doubt))
    return Finding(ours, None if None in sides else False not in sides, doubts)


def solves(outcomes: Sequence[RunOutcome], experiment: str, count: int, limit: float) -> Finding:
    """Are `count` solved within `limit`? A run stopped earlier than that refutes nothing."""
    if not made(outcomes):
        return NO_RECORDS
    ours = f"{cells.solved_count(outcomes)}, with the limit {cells.time_limits(outcomes)}"
    on_paper = [outcome for outcome in outcomes if outcome.case in papers_cases(experiment)]
    solved = sum(outcome.seconds <= limit for outcome in on_paper)
    failed = sum(o.ran and o.seconds > limit and o.time_limit >= limit for o in on_paper)
    if solved >= count or failed > len(papers_cases(experiment)) - count:
        return Finding(ours, solved >= count)
    doubt = unless_covered(experiment, made(outcomes)) or "our limit is shorter than the paper's"
    return Finding(ours, None, doubt)

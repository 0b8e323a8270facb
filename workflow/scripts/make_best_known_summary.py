"""hybrid on public sets: what it proves of each set, and where it differs from the literature."""

from collections.abc import Sequence

from artifact import cells
from artifact.building import make
from artifact.literature import ReferencedRun, by_set, percent, referenced_runs, shared_notes
from artifact.records import Evidence
from artifact.table import ReportColumn, ReportTable
from fragvrp.result import Result

COLUMNS = (
    ReportColumn("set", "Set", text=True),
    ReportColumn("proven", "Instances", "Proven"),
    ReportColumn("longest_seconds", "Longest (s)", "Proven"),
    ReportColumn("open_limits", "Time limits", "Left open", text=True),
    ReportColumn("open_gap_percent", "Mean gap (%)", "Left open"),
    ReportColumn("gap_percent", "Mean gap (%)", "All runs"),
    ReportColumn("no_solution", "No solution", "All runs"),
    ReportColumn("zero_bound", "Bound 0", "All runs"),
    ReportColumn("better", "Better", "Against the literature"),
    ReportColumn("contradictions", "Contradictions", "Against the literature"),
)


def build(evidence: Evidence) -> ReportTable:
    runs = referenced_runs(evidence)
    rows = [set_row(name, members) for name, members in {**by_set(runs), "All": runs}.items()]
    notes = [
        "An instance counts as proven only within the time limit that its own run had. A run "
        "without a solution has no gap, and is in no mean.",
        "Better counts our solutions that beat the best known. A contradiction is a solution of "
        "ours below a published lower bound, or a bound of ours above a published solution.",
        *shared_notes(runs),
    ]
    return ReportTable(evidence.study.name, "What is proven, by set", COLUMNS, rows, notes)


def set_row(name: str, runs: Sequence[ReferencedRun]) -> dict[str, str]:
    outcomes = [run.outcome for run in runs]
    row = {"set": name, "proven": cells.solved_count(outcomes)}
    results = [outcome.result for outcome in outcomes if outcome.result]
    if not results:
        return row
    left = [outcome for outcome in outcomes if outcome.ran and not outcome.finished]
    longest = max((outcome.seconds for outcome in outcomes if outcome.solved), default=None)
    return row | {
        "longest_seconds": cells.seconds(longest),
        "open_limits": cells.time_limits(left),
        "open_gap_percent": percent(cells.mean(o.result.gap for o in left if o.result)),
        "gap_percent": percent(cells.mean(result.gap for result in results)),
        "no_solution": str(sum(result.cost is None for result in results)),
        "zero_bound": str(sum(map(has_zero_bound, results))),
        "better": str(sum(run.improves for run in runs)),
        "contradictions": str(sum(run.contradicts for run in runs)),
    }


def has_zero_bound(result: Result) -> bool:
    """While the fleet is in doubt, only the gap tells the bound for our number of vehicles."""
    if result.gap is not None:
        return result.gap >= 1
    return result.status != "infeasible" and not result.cost_bound


if __name__ == "__main__":
    make("best_known_summary")

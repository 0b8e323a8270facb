"""How many optima are certified, and what their certificates cost to keep and to check."""

from collections.abc import Iterator, Sequence
from statistics import geometric_mean

from artifact import cells
from artifact.building import make
from artifact.certificates import certificate_hash
from artifact.records import Evidence, RunOutcome
from artifact.table import ReportColumn, ReportTable

COLUMNS = (
    ReportColumn("experiment", "Experiment", text=True),
    ReportColumn("certified", "Certified"),
    ReportColumn("solving_seconds", "Solving (s)", "Geometric mean"),
    ReportColumn("checking_seconds", "Checking (s)", "Geometric mean"),
    ReportColumn("ratio", "Ratio", "Geometric mean"),
    ReportColumn("longest_seconds", "Time (s)", "The checker's most"),
    ReportColumn("peak_memory_gib", "Memory (GiB)", "The checker's most"),
    ReportColumn("megabytes", "Size (MB)"),
)


def build(evidence: Evidence) -> ReportTable:
    outcomes = [outcome for outcome in evidence.outcomes() if outcome.run.certifies]
    rows = [
        group_row(name, [outcome for outcome in outcomes if outcome.run.experiment == name])
        for name in dict.fromkeys(outcome.run.experiment for outcome in outcomes)
    ]
    notes = [
        "An optimum is certified once the checker has accepted its certificate, and the bounds "
        "thus proven meet the record's solution to a relative 1e-6.",
        "The means are over the certified runs. Solving includes writing the proof down, and the "
        "ratio is of checking to solving. The memory is that of the checker's whole process. The "
        "size is that of all the certificates, gzipped.",
        *uncertified(outcomes),
    ]
    rows.append(group_row("All", outcomes))
    return ReportTable(evidence.study.name, "Certificates of optimality", COLUMNS, rows, notes)


def group_row(name: str, outcomes: Sequence[RunOutcome]) -> dict[str, str]:
    certified = [outcome for outcome in outcomes if outcome.certified]
    checks = [outcome.check for outcome in outcomes if outcome.check]
    size = sum(outcome.provenance("certificate_bytes") or 0 for outcome in outcomes)
    peaks = [check.peak_memory_gib for check in checks if check.peak_memory_gib]
    times = [check.seconds for check in checks if check.seconds]
    row = {
        "experiment": name,
        "certified": f"{len(certified)} of {len(outcomes)}",
        "longest_seconds": cells.seconds(max(times, default=None)),
        "peak_memory_gib": cells.number(max(peaks, default=None), 2),
        "megabytes": cells.number(size / 1e6 or None, 3),
    }
    pairs = [(o.result.seconds, o.check.seconds or 0) for o in certified if o.result and o.check]
    if pairs:
        solving, checking = map(geometric_mean, zip(*pairs, strict=True))
        row["solving_seconds"] = cells.seconds(solving)
        row["checking_seconds"] = cells.seconds(checking)
        row["ratio"] = cells.number(checking / solving, 2)
    return row


def uncertified(outcomes: Sequence[RunOutcome]) -> Iterator[str]:
    """Why each of the others is not certified. Only runs with a certificate are named."""
    left = [outcome for outcome in outcomes if not outcome.certified]
    written = [outcome for outcome in left if certificate_hash(outcome.result)]
    if missing := len(left) - len(written):
        yield f"{missing} runs have not been made, or were made without a certificate."
    for cause in dict.fromkeys(map(cause_of, written)):
        yield f"{cause}: {cells.listing(o.case.title for o in written if cause_of(o) == cause)}."


def cause_of(outcome: RunOutcome) -> str:
    if outcome.check is None:
        return "No check of the certificate has passed"
    if outcome.check.proven is None:
        return f"The check was not finished ({outcome.check.reason})"
    if outcome.check.proven.infeasible:
        return "Certified to have no solution"
    if outcome.finished:
        return "The certificate holds, but proves less than the run did"
    return "The run reached a limit, and its certificate proves a bound"


if __name__ == "__main__":
    make("certificates")

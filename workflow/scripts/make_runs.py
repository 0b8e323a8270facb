"""For a study of one's own: a row for every run."""

from dataclasses import replace

from artifact import cells
from artifact.building import make
from artifact.cases import Case
from artifact.records import Evidence, RunOutcome
from artifact.table import ReportColumn, ReportTable

COLUMNS = (
    ReportColumn("experiment", "Experiment", text=True),
    ReportColumn("instance", "Instance", text=True),
    ReportColumn("label", "Run", text=True),
    ReportColumn("status", "Status", text=True),
    ReportColumn("vehicles", "Vehicles", "Solution"),
    ReportColumn("cost", "Cost", "Solution"),
    ReportColumn("vehicles_bound", "Vehicles", "Bound"),
    ReportColumn("cost_bound", "Cost", "Bound"),
    ReportColumn("gap_percent", "Gap (%)"),
    ReportColumn("seconds", "Time (s)"),
    ReportColumn("reason", "Why it ended", text=True),
)


def build(evidence: Evidence) -> ReportTable:
    outcomes = evidence.outcomes()
    titles = short_titles({outcome.case for outcome in outcomes})
    rows = [run_row(outcome) | {"instance": titles[outcome.case]} for outcome in outcomes]
    warnings = (
        f"Warning for {row['instance']}: {warning}"
        for outcome, row in zip(outcomes, rows, strict=True)
        for warning in (outcome.result.warnings if outcome.result else ())
    )
    notes = [
        "Where the fleet is minimised first, the bound on the cost holds for solutions with the "
        "bound's number of vehicles, and a gap is given only once that number is reached.",
        *cells.conditions(outcomes),
        *dict.fromkeys(warnings),
    ]
    return ReportTable(evidence.study.name, "Every run", COLUMNS, rows, notes)


def short_titles(cases: set[Case]) -> dict[Case, str]:
    """Each names the options, and the file, only where they tell it from another."""
    namesakes: dict[str, list[Case]] = {}
    for case in cases:
        namesakes.setdefault(case.name, []).append(case)
    titles = {}
    for case in cases:
        others = namesakes[case.name]
        own = tuple(o for o in case.options if any(o not in other.options for other in others))
        place = f" in {case.file}" if any(other.file != case.file for other in others) else ""
        titles[case] = replace(case, options=own).title + place
    return titles


def run_row(outcome: RunOutcome) -> dict[str, str]:
    result = outcome.result
    row = {"experiment": outcome.run.experiment, "label": outcome.run.label}
    if result is None:
        return row | {"status": cells.NOT_RUN}
    row |= {"status": result.status, "reason": result.reason or ""}
    if result.status == "optimal" and not outcome.finished:
        row |= {"status": cells.UNSOLVED, "reason": "proven only after its time limit"}
    return row | {
        "vehicles": cells.number(result.vehicles),
        "cost": cells.number(result.cost, 3),
        "vehicles_bound": cells.number(result.vehicles_bound),
        "cost_bound": cells.number(result.cost_bound, 3),
        "gap_percent": cells.number(None if result.gap is None else 100 * result.gap, 2),
        "seconds": cells.seconds(result.seconds),
    }


if __name__ == "__main__":
    make("runs")

"""The benchmark: each run's time by stage and its peak memory, beside the baselines."""

from collections.abc import Sequence

from artifact import cells
from artifact.baselines import BASELINES
from artifact.building import make
from artifact.records import Evidence, RunOutcome
from artifact.table import ReportColumn, ReportTable

STAGES = {
    "heuristic": "Heuristic",
    "graph": "Graph",
    "column_generation": "CG",
    "leveraging": "FL",
    "cere": "CERE",
    "network": "Network",
    "branching": "Branching",
}
COLUMNS = (
    ReportColumn("instance", "Instance", text=True),
    ReportColumn("method", "Method", text=True),
    ReportColumn("threads", "Threads"),
    ReportColumn("status", "Status", text=True),
    ReportColumn("vehicles", "Vehicles"),
    ReportColumn("cost", "Cost"),
    ReportColumn("seconds", "Total", "Time (s)"),
    *(ReportColumn(stage, heading, "Time (s)") for stage, heading in STAGES.items()),
    ReportColumn("peak_memory_gib", "Peak (GiB)"),
)


def build(evidence: Evidence) -> ReportTable:
    outcomes = evidence.outcomes("benchmark")
    counts = [
        f"{label} {cells.solved_count(runs)}" for label, runs in cells.by_label(outcomes).items()
    ]
    notes = [
        f"Proven optimal: {'; '.join(counts)}.",
        "B is the older fragment method. CP-SAT is OR-Tools on a circuit model of the PDPTW, with "
        "all the cores present; its times and costs are rounded to four decimals.",
        peer_note(outcomes),
        *cells.conditions(outcomes),
    ]
    return ReportTable(
        evidence.study.name, "Time by stage", COLUMNS, list(map(run_row, outcomes)), notes
    )


def peer_note(outcomes: Sequence[RunOutcome]) -> str:
    if any(outcome.run.variant == "VRPSolverEasy" for outcome in outcomes):
        return "VRPSolverEasy is BaPCod on CLP, with its defaults and no upper bound."
    return f"To compare with VRPSolverEasy too, run {BASELINES['VRPSolverEasy'].how_to_install}"


def run_row(outcome: RunOutcome) -> dict[str, str]:
    row = {"instance": outcome.case.title, "method": outcome.run.label}
    row["status"] = cells.if_solved(outcome, "optimal")
    if result := outcome.result:
        row["threads"] = cells.number(outcome.provenance("threads"))
        row["vehicles"] = cells.number(result.vehicles)
        row["cost"] = cells.number(result.cost, 3)
        row["seconds"] = cells.seconds(result.seconds)
        row |= {stage: cells.seconds(outcome.stage_seconds(stage)) for stage in STAGES}
        row["peak_memory_gib"] = cells.number(outcome.provenance("peak_memory_gib"), 2)
    return row


if __name__ == "__main__":
    make("benchmark")

"""The benchmark: each run's time by stage and its peak memory, beside the baselines."""

from artifact import cells
from artifact.building import make
from artifact.records import Evidence, Outcome
from artifact.table import Column, Table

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
    Column("instance", "Instance", text=True),
    Column("method", "Method", text=True),
    Column("threads", "Threads"),
    Column("status", "Status", text=True),
    Column("vehicles", "Vehicles"),
    Column("cost", "Cost"),
    Column("seconds", "Total", "Time (s)"),
    *(Column(stage, heading, "Time (s)") for stage, heading in STAGES.items()),
    Column("peak_memory_gib", "Peak (GiB)"),
)


def build(evidence: Evidence) -> Table:
    outcomes = evidence.outcomes("benchmark")
    counts = [
        f"{label} {cells.solved_count(runs)}" for label, runs in cells.by_label(outcomes).items()
    ]
    notes = [
        f"Proven optimal: {'; '.join(counts)}.",
        "B is the older fragment method. CP-SAT is OR-Tools on a circuit model of the PDPTW, with "
        "all the cores present; its times and costs are rounded to four decimals.",
        *cells.conditions(outcomes),
    ]
    return Table(evidence.study.name, "Time by stage", COLUMNS, list(map(run_row, outcomes)), notes)


def run_row(outcome: Outcome) -> dict[str, str]:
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

"""Table 4: the TDDRP, as means over the instances of each size."""

from collections.abc import Sequence

from artifact import cells, published
from artifact.building import make
from artifact.records import Evidence, Outcome
from artifact.table import Column, Table

# Key, heading, the record's statistic, digits.
MEANS = (
    ("gap", "Gap", "final_gap", 4),
    ("absorbed", "Nodes", "absorbed_share", 2),
    ("resourced_fragments", "|W|", "resourced_fragments", 0),
    ("resourced_nodes", "|V|", "resourced_nodes", 0),
)


def build(evidence: Evidence) -> Table:
    sizes: dict[str, list[Outcome]] = {}
    for outcome in evidence.outcomes("table4"):
        case = outcome.case
        size = case.name.split("-")[0] if case.source == "tddrp" else case.title
        sizes.setdefault(size, []).append(outcome)
    columns = [Column("n", "n", text=True)]
    for key, group in [*(mean[:2] for mean in MEANS), ("cg_seconds", "CG (s)")]:
        columns += [Column(key, "DFC", group), Column(f"{key}_paper", "paper", group)]
    for key, group in (("seconds", "Solve (s)"), ("optimal", "Optimal")):
        columns += [
            Column(key, "DFC", group),
            Column(f"{key}_hybrid", "hybrid", group),
            Column(f"{key}_paper", "paper", group),
            Column(f"{key}_bpc_paper", "BPC", group),
        ]
    columns.append(Column("closed_at_root", "DFC", "At root"))
    notes = [
        "As in the paper, each mean is over the instances that were solved; Optimal counts them.",
        "Gap is the optimum's relative distance from the root bound. Nodes is the share that CERE "
        "absorbs. |W| and |V| are the final network's resourced fragments and nodes. CG is the "
        "time in column generation.",
        "At root counts the instances that column generation closed. These have no network, so "
        "Nodes, |W| and |V| are means over the others.",
        "BPC is the published branch-price-and-cut that the paper compares with, on other "
        "instances of the same recipe.",
        published.OTHER_PROCESSOR,
        *cells.conditions(evidence.outcomes("table4")),
        *cells.unsolved_names(evidence.outcomes("table4")),
    ]
    rows = [size_row(size, outcomes) for size, outcomes in sizes.items()]
    return Table(evidence.study.name, "Table 4. The TDDRP by size", columns, rows, notes)


def size_row(size: str, outcomes: Sequence[Outcome]) -> dict[str, str]:
    groups = cells.by_label(outcomes)
    row = {"n": size}
    for label, suffix in (("DFC", ""), ("hybrid", "_hybrid")):
        row[f"seconds{suffix}"] = cells.mean_time(groups.get(label, []))
        row[f"optimal{suffix}"] = cells.solved_count(groups.get(label, []))
    if solved := [outcome for outcome in groups.get("DFC", []) if outcome.solved]:
        for key, _, statistic, digits in MEANS:
            row[key] = cells.number(cells.mean(o.statistic(statistic) for o in solved), digits)
        times = (outcome.stage_seconds("column_generation") for outcome in solved)
        row["cg_seconds"] = cells.seconds(cells.mean(times))
        row["closed_at_root"] = str(sum(bool(o.statistic("closed_at_root")) for o in solved))
    if outcomes[0].case.source == "tddrp":
        row |= {f"{key}_paper": cell for key, cell in published.table4().get(size, {}).items()}
    return row


if __name__ == "__main__":
    make("table4")

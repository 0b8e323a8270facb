"""Table 4: the TDDRP, as means over the instances of each size."""

from collections.abc import Sequence

from artifact import cells, networks, published
from artifact.building import make
from artifact.records import Evidence, RunOutcome
from artifact.table import MARKED, ReportColumn, ReportTable


def build(evidence: Evidence) -> ReportTable:
    sizes: dict[str, list[dict[str, RunOutcome]]] = {}
    for case, runs in evidence.by_case("table4").items():
        size = case.name.split("-")[0] if case.source == "tddrp" else case.title
        sizes.setdefault(size, []).append(runs)
    columns = [ReportColumn("n", "n", text=True), ReportColumn("measured", "Measured")]
    for one in networks.TABLE4:
        columns.append(ReportColumn(one.key, "DFC", one.heading, mark=one.mark))
        columns.append(ReportColumn(f"{one.key}_paper", "paper", one.heading))
    columns += [
        ReportColumn("cg_seconds", "DFC", "CG (s)"),
        ReportColumn("cg_seconds_paper", "paper", "CG (s)"),
    ]
    for key, group in (("seconds", "Solve (s)"), ("optimal", "Optimal")):
        columns += [
            ReportColumn(key, "DFC", group),
            ReportColumn(f"{key}_hybrid", "hybrid", group),
            ReportColumn(f"{key}_paper", "paper", group),
            ReportColumn(f"{key}_bpc_paper", "BPC", group),
        ]
    columns.append(ReportColumn("closed_at_root", "DFC", "At root"))
    notes = [
        "Gap, Nodes, |W| and |V| are means over the instances that Measured counts. As in the "
        "paper, times are means over the instances that were solved, which Optimal counts.",
        "† The mean includes instances that DFC has not proven. Their last phase's network was "
        "built from the optimum that hybrid proved. ‡ The same, and those sizes were counted "
        "before DDD, which would add to them.",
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
        *networks.unfinished_names(evidence, "table4"),
    ]
    rows = [size_row(size, cases) for size, cases in sizes.items()]
    return ReportTable(evidence.study.name, "Table 4. The TDDRP by size", columns, rows, notes)


def size_row(size: str, cases: Sequence[dict[str, RunOutcome]]) -> dict[str, str]:
    outcomes = [outcome for runs in cases for outcome in runs.values()]
    groups = cells.by_label(outcomes)
    row = {"n": size}
    for label, suffix in (("DFC", ""), ("hybrid", "_hybrid")):
        row[f"seconds{suffix}"] = cells.mean_time(groups.get(label, []))
        row[f"optimal{suffix}"] = cells.solved_count(groups.get(label, []))
    if solved := [outcome for outcome in groups.get("DFC", []) if outcome.solved]:
        times = (outcome.stage_seconds("column_generation") for outcome in solved)
        row["cg_seconds"] = cells.seconds(cells.mean(times))
    measured = [one for one in map(networks.measure, cases) if one is not None]
    row["measured"] = f"{len(measured)} of {len(cases)}"
    if measured:
        for key, _, statistic, digits in networks.TABLE4:
            row[key] = cells.number(cells.mean(m.statistic(statistic) for m in measured), digits)
        row["closed_at_root"] = str(sum(bool(m.statistic("closed_at_root")) for m in measured))
    if borrowed := sum(one.from_network for one in measured):
        row[MARKED] = str(borrowed)
    if outcomes[0].case.source == "tddrp":
        row |= {f"{key}_paper": cell for key, cell in published.table4().get(size, {}).items()}
    return row


if __name__ == "__main__":
    make("table4")

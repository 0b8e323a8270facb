"""Table 5: the hard TDDRP instances, each by its fastest number of cut rounds."""

from artifact import cells, networks, published
from artifact.building import make
from artifact.cases import Case
from artifact.records import Evidence, RunOutcome, fastest_dfc
from artifact.table import MARKED, ReportColumn, ReportTable


def build(evidence: Evidence) -> ReportTable:
    columns = [ReportColumn("instance", "Instance", text=True), ReportColumn("capacity", "Q")]
    pairs = [("cut_rounds", "Cut Sep.", ""), ("cg_seconds", "CG (s)", "")]
    pairs += [(one.key, one.heading, one.mark) for one in networks.TABLE5]
    for key, group, mark in pairs:
        columns += [
            ReportColumn(key, "DFC", group, mark=mark),
            ReportColumn(f"{key}_paper", "paper", group),
        ]
    columns += [
        ReportColumn("seconds", "DFC", "Solve (s)"),
        ReportColumn("seconds_hybrid", "hybrid", "Solve (s)"),
        ReportColumn("seconds_paper", "paper", "Solve (s)"),
    ]
    outcomes = [o for o in evidence.outcomes("table5") if "stop_after" not in o.run.settings]
    outcomes = [outcome for outcome in outcomes if outcome.run.label != "enumeration"]
    several = any(outcome.run.label.startswith("DFC-") for outcome in outcomes)
    notes = [
        "DFC is the fastest of the runs with different rounds of cuts, as in the paper."
        if several
        else "DFC ran once, with the rounds of cuts shown; the paper gives the fastest of 0, 1, 2.",
        "IGap is the first guess's relative distance from the root bound, and FGap the optimum's. "
        "|F| counts the fragments left by FL, before CERE. The rest is as in Table 4.",
        "A run that column generation closed has no network.",
        "† DFC has no proof here, so the last phase's network was built from the optimum that "
        "hybrid proved. ‡ The same, and counted before DDD, which would add to it.",
        *networks.unfinished_names(evidence, "table5"),
        published.OTHER_PROCESSOR,
        *cells.conditions(outcomes),
    ]
    rows = [instance_row(case, runs) for case, runs in evidence.by_case("table5").items()]
    return ReportTable(
        evidence.study.name, "Table 5. The hard TDDRP instances", columns, rows, notes
    )


def instance_row(case: Case, runs: dict[str, RunOutcome]) -> dict[str, str]:
    row = {"instance": case.title, "seconds_hybrid": cells.solve_time(runs.get("hybrid"))}
    if case.source == "tddrp":
        row["instance"], _, row["capacity"] = case.name.partition("-q")
        row |= {f"{key}_paper": cell for key, cell in published.table5().get(case.name, {}).items()}
    best, measured = fastest_dfc(runs), networks.measure(runs)
    row["seconds"] = cells.solve_time(best)
    shown = measured.outcome if measured else best
    if shown is not None and shown.ran:
        row["cut_rounds"] = cells.number(shown.run.settings.get("cut_rounds"))
    if measured is not None:
        row["cg_seconds"] = cells.seconds(measured.outcome.stage_seconds("column_generation"))
        for key, _, statistic, digits in networks.TABLE5:
            row[key] = cells.number(measured.statistic(statistic), digits)
        if measured.from_network:
            row[MARKED] = "1"
    return row


if __name__ == "__main__":
    make("table5")

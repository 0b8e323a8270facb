"""The best solution and bound for every instance. The paper prints no optimal values."""

from artifact import cells
from artifact.building import make
from artifact.cases import Case
from artifact.outputs import OUTPUTS
from artifact.records import Evidence
from artifact.solutions import Best, best_by_case
from artifact.table import ReportColumn, ReportTable

COLUMNS = (
    ReportColumn("instance", "Instance", text=True),
    ReportColumn("status", "Status", text=True),
    ReportColumn("vehicles", "Vehicles", "Best solution"),
    ReportColumn("cost", "Cost", "Best solution"),
    ReportColumn("vehicles_bound", "Vehicles", "Best bound"),
    ReportColumn("cost_bound", "Cost", "Best bound"),
    ReportColumn("gap", "Gap"),
    ReportColumn("record", "The solution's record", text=True),
)


def build(evidence: Evidence) -> ReportTable:
    own = (o for o in evidence.outcomes() if not o.run.optimum_from)  # the others borrow theirs
    cases = best_by_case(o for o in own if OUTPUTS["solutions"].uses(o.run.experiment))
    notes = [
        f"{sum(best.proven for best in cases.values())} of the {len(cases)} instances are proven "
        "optimal. Solution and bound are the best among all of an instance's runs.",
        "Where the fleet is minimised first, the bound on the cost holds for solutions with the "
        "bound's number of vehicles, and a gap is given only once that number is reached.",
    ]
    rows = [instance_row(case, best) for case, best in cases.items()]
    columns = [*COLUMNS]
    if evidence.study.certifies:
        certified = {outcome.case for outcome in evidence.outcomes() if outcome.certified}
        for case, row in zip(cases, rows, strict=True):
            row["certified"] = "yes" if case in certified else "no"
        columns.insert(2, ReportColumn("certified", "Certified", text=True))
        notes.append(
            f"{len(certified & cases.keys())} of the optima are certified: a separate checker has "
            "accepted a proof that no solution is better."
        )
    return ReportTable(evidence.study.name, "Best solutions and bounds", columns, rows, notes)


def instance_row(case: Case, best: Best) -> dict[str, str]:
    row = {"instance": case.title, "status": cells.NOT_RUN}
    if best.bound_from and best.bound_from.result:
        if best.bound_from.result.status == "infeasible":
            return row | {"status": "infeasible"}
        row["status"] = "optimal" if best.proven else cells.UNSOLVED
        row["vehicles_bound"] = cells.number(best.bound[0] or None)
        row["cost_bound"] = cells.number(best.bound[1] or None, 5)
    if best.solution_from and (found := best.solution_from.result):
        row["vehicles"] = cells.number(found.vehicles)
        row["cost"] = cells.number(found.cost, 5)
        row["gap"] = cells.number(best.gap, 4)
        row["record"] = f"{best.solution_from.run.experiment}/{best.solution_from.run.label}"
    return row


if __name__ == "__main__":
    make("solutions")

"""The claims of Sections 4 and 5, each with the paper's figure, ours and a computed verdict."""

from artifact import published
from artifact.building import make
from artifact.claims import comparisons, pdptw, tddrp_networks, tddrp_times, verdict
from artifact.records import Evidence
from artifact.table import ReportColumn, ReportTable

INDEPENDENT, DEPENDENT = "independent", "dependent"
COLUMNS = (
    ReportColumn("machine", "Machine", text=True),
    ReportColumn("section", "Section", text=True),
    *verdict.COLUMNS,
)
CLAIMS = (
    (INDEPENDENT, "4", pdptw.ON_ANY_MACHINE),
    (INDEPENDENT, "5", tddrp_networks.ON_ANY_MACHINE),
    (DEPENDENT, "4", pdptw.ON_THIS_MACHINE),
    (DEPENDENT, "5", tddrp_times.ON_THIS_MACHINE),
)


def build(evidence: Evidence) -> ReportTable:
    rows = [
        {"machine": kind, "section": section} | claim.row(evidence)
        for kind, section, claims in CLAIMS
        for claim in claims
    ]
    notes = [
        "A verdict needs the paper's own instances. Stand-ins, missing runs and runs that stop "
        "too early leave a claim not decided.",
        "A difference that a choice of ours may have caused refutes nothing. So a time of the "
        "paper's that we miss without Gurobi, a bound that depends on VRPSolver's cuts, or a "
        "network that our DDD makes too large leaves its claim not decided.",
        "Ours is variant DFC unless another is named. Thresholds in brackets are ours.",
        *comparisons.RULES,
        *tddrp_networks.RULES,
        f"Claims that rest on times depend on the machine. {published.OTHER_PROCESSOR}",
    ]
    return ReportTable(evidence.study.name, "The paper's claims", COLUMNS, rows, notes)


if __name__ == "__main__":
    make("claims")

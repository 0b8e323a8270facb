"""Our own inferences from the paper, tested like its claims and counted apart from them."""

from artifact.building import make
from artifact.claims.readings import READINGS
from artifact.claims.verdict import COLUMNS
from artifact.records import Evidence
from artifact.table import ReportTable


def build(evidence: Evidence) -> ReportTable:
    rows = [reading.row(evidence) for reading in READINGS]
    notes = ["The paper does not claim these. If one does not hold, the fault is in our reading."]
    return ReportTable(evidence.study.name, "Our own readings", COLUMNS, rows, notes)


if __name__ == "__main__":
    make("readings")

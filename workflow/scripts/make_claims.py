"""The claims of Sections 4 and 5, each with the paper's figure, ours and a computed verdict."""

from artifact import published
from artifact.building import make
from artifact.claims import pdptw, tddrp
from artifact.records import Evidence
from artifact.table import Column, Table

INDEPENDENT, DEPENDENT = "independent", "dependent"
COLUMNS = (
    Column("machine", "Machine", text=True),
    Column("section", "Section", text=True),
    Column("claim", "Claim", text=True),
    Column("paper", "Paper", text=True),
    Column("ours", "Ours", text=True),
    Column("verdict", "Verdict", text=True),
)
CLAIMS = (
    (INDEPENDENT, "4", pdptw.ON_ANY_MACHINE),
    (INDEPENDENT, "5", tddrp.ON_ANY_MACHINE),
    (DEPENDENT, "4", pdptw.ON_THIS_MACHINE),
    (DEPENDENT, "5", tddrp.ON_THIS_MACHINE),
)


def build(evidence: Evidence) -> Table:
    rows = []
    for kind, section, claims in CLAIMS:
        for claim in claims:
            finding = claim.test(evidence)
            rows.append(
                {"machine": kind, "section": section, "key": claim.key, "claim": claim.statement}
                | {"paper": claim.paper, "ours": finding.text, "verdict": finding.verdict}
            )
    notes = [
        "A verdict needs the paper's own instances. Stand-ins, missing runs and runs that stop "
        "too early leave a claim not decided under these limits.",
        "Ours is variant DFC unless another is named. Thresholds in brackets are ours.",
        "One variant outperforms another if it solves more instances within this study's limit, "
        "or as many in a tenth less time. A lead is within the noise if it would vanish were the "
        "leader's runs half as long again.",
        "Networks are compared on the instances, not closed at the root, that both variants solve. "
        "With fewer than three of those, the figures include unsolved runs, whose networks are not "
        "final, and decide nothing.",
        f"Claims that rest on times depend on the machine. {published.OTHER_PROCESSOR}",
    ]
    return Table(evidence.study.name, "The paper's claims", COLUMNS, rows, notes)


if __name__ == "__main__":
    make("claims")

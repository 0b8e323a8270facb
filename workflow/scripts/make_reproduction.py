"""How much of the paper's tables these runs reproduce, one quantity to a row."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from artifact import networks, published
from artifact.agreement import CUTS, NO_CUTS, TABLE4, CellPair, cell_pairs, rows_in
from artifact.building import make
from artifact.cases import Case
from artifact.claims.verdict import papers_cases
from artifact.records import Evidence
from artifact.table import ReportColumn, ReportTable

REPRODUCED, DIFFERS, INCOMPLETE = "reproduced", "differs", "incomplete"
NEAR = 0.002  # between our gap and the paper's, both to three decimals
LOW, HIGH = 0.8, 1.25  # for the median of ours over the paper's
COLUMNS = (
    ReportColumn("quantity", "Quantity", text=True),
    ReportColumn("measured", "Measured"),
    ReportColumn("result", "Result", text=True),
    ReportColumn("verdict", "Verdict", text=True),
    ReportColumn("cause", "What may cause the difference", text=True),
)

TABLE5 = (NO_CUTS, CUTS)
OUR_CUTS = "The paper does not say how many cuts a round adds, or what they remember."
OUR_GAPS = "It follows from the gap, which depends on our cuts, and from which duals the LP gives."
OUR_COPIES = (
    "It follows from the fragments, and we place and refine the copies in our own way. A size "
    "counted before DDD is only a floor."
)


@dataclass(frozen=True)
class Comparison:
    title: str
    parts: tuple[str, ...]
    statistic: str
    cause: str  # of a difference, should there be one

    @property
    def by_cell(self) -> bool:
        """Each gap of Table 5 must be near the paper's. The rest goes by the median ratio."""
        return self.statistic in networks.GAPS and TABLE4 not in self.parts


COMPARISONS = (
    Comparison("Table 4: Gap", (TABLE4,), "final_gap", OUR_CUTS),
    Comparison("Table 4: Nodes", (TABLE4,), "absorbed_share", OUR_GAPS),
    Comparison("Table 4: |W|", (TABLE4,), "resourced_fragments", OUR_COPIES),
    Comparison("Table 4: |V|", (TABLE4,), "resourced_nodes", OUR_COPIES),
    Comparison(
        "Table 5: IGap",
        TABLE5,
        "initial_gap",
        "The guess may be the best solution among the routes generated. That depends on our routes "
        "and on our cuts.",
    ),
    Comparison(
        "Table 5: FGap, without cuts",
        (NO_CUTS,),
        "final_gap",
        "We know of no choice of ours that explains it: the LP should be the paper's.",
    ),
    Comparison("Table 5: FGap, with cuts", (CUTS,), "final_gap", OUR_CUTS),
    Comparison("Table 5: Node", TABLE5, "absorbed_share", OUR_GAPS),
    Comparison("Table 5: |F|", TABLE5, "fragments_enumerated", OUR_GAPS),
    Comparison(
        "Table 5: |F|, without cuts",
        (NO_CUTS,),
        "fragments_enumerated",
        "It depends on which duals the LP gives, and on the second phase's guess.",
    ),
    Comparison("Table 5: |W|", TABLE5, "resourced_fragments", OUR_COPIES),
    Comparison("Table 5: |V|", TABLE5, "resourced_nodes", OUR_COPIES),
)


def build(evidence: Evidence) -> ReportTable:
    pairs = cell_pairs(evidence)
    rows = [hard_pdptw_row(evidence), *(row_of(comparison, pairs) for comparison in COMPARISONS)]
    notes = [
        coverage(evidence),
        f"The thresholds are ours. A gap of Table 5 is reproduced if it is within {NEAR} of the "
        "paper's in every row. Another quantity of Tables 4 and 5 is, if the median of ours over "
        f"the paper's lies between {LOW} and {HIGH}. Table 3 is, if DFC proves as many instances.",
        "A quantity is incomplete until the rows that are missing could no longer change that.",
        "Where a choice of ours may cause a difference, the difference does not refute the paper.",
    ]
    return ReportTable(evidence.study.name, "What is reproduced", COLUMNS, rows, notes)


def coverage(evidence: Evidence) -> str:
    usual, hard = papers_cases("table4"), papers_cases("table5")
    gaps = networks.measurements(evidence, "table4").keys() & usual
    measured = [m for case, m in networks.measurements(evidence, "table5").items() if case in hard]
    whole = sum(one.statistic("fragments_enumerated") is not None for one in measured)
    closed = [one.outcome.case.name for one in measured if one.statistic("closed_at_root")]
    note = (
        f"Table 4's Gap is known for {len(gaps)} of the paper's {len(usual)} instances. Table 5 "
        f"has IGap, FGap, Node and |F| for {whole} of its {len(hard)}. "
    )
    if closed:
        note += f"Our root closes {', '.join(closed)}, which leaves no guess and no network. "
    return note + "Measured counts the paper's rows that can be compared."


def hard_pdptw_row(evidence: Evidence) -> dict[str, str]:
    hour, cases = published.value("time_limit"), evidence.by_case("table3")
    runs = (cases.get(Case("ropke", name), {}).get("DFC") for name in published.table3())
    made = [outcome for outcome in runs if outcome is not None and outcome.ran]
    proven = sum(outcome.seconds <= hour for outcome in made)
    missed = sum(outcome.seconds > hour and outcome.time_limit >= hour for outcome in made)
    theirs = sum(float(row["seconds_1_thread"]) < hour for row in published.rows("table3"))
    rows = len(published.table3())
    agrees = True if proven >= theirs else False if rows - missed < theirs else None
    return {
        "quantity": "Table 3: proofs by DFC",
        "measured": f"{len(made)} of {rows}",
        "result": f"{proven} within an hour on one thread; the paper {theirs}" if made else "",
    } | verdict(agrees, "It depends on the processor and the MIP solver. The paper has Gurobi.")


def row_of(comparison: Comparison, everything: Sequence[CellPair]) -> dict[str, str]:
    pairs = [
        pair
        for pair in everything
        if pair.part in comparison.parts and pair.quantity.statistic == comparison.statistic
    ]
    rows = sum(len(rows_in(part)) for part in comparison.parts)
    row = {"quantity": comparison.title, "measured": f"{len(pairs)} of {rows}"}
    compare = compare_cells if comparison.by_cell else compare_ratios
    row["result"], agrees = compare(pairs, rows - len(pairs)) if pairs else ("", None)
    if comparison.statistic in networks.GROWN_BY_DDD and any(p.from_network for p in pairs):
        row["result"] += f"; {sum(pair.from_network for pair in pairs)} counted before DDD"
    return row | verdict(agrees, comparison.cause)


def compare_cells(pairs: Sequence[CellPair], missing: int) -> tuple[str, bool | None]:
    distances = [round(abs(pair.ours - pair.paper), 3) for pair in pairs]
    near = sum(distance <= NEAR for distance in distances)
    result = f"{near} within {NEAR}, {distances.count(0)} equal; at most {max(distances):.3f} apart"
    return result, False if near < len(pairs) else None if missing else True


def compare_ratios(pairs: Sequence[CellPair], missing: int) -> tuple[str, bool | None]:
    """A zero of the paper's has no ratio, and is left out."""
    if not (ratios := [pair.ours / pair.paper for pair in pairs if pair.paper]):
        return "", None
    result = f"median ratio {median(ratios):.2f}, from {min(ratios):.2f} to {max(ratios):.2f}"
    least, most = (round(median([*ratios, *[end] * missing]), 2) for end in (0.0, float("inf")))
    if least >= LOW and most <= HIGH:
        return result, True
    return result, False if most < LOW or least > HIGH else None


def verdict(agrees: bool | None, cause: str) -> dict[str, str]:
    if agrees is False:
        return {"verdict": DIFFERS, "cause": cause}
    return {"verdict": REPRODUCED if agrees else INCOMPLETE}


if __name__ == "__main__":
    make("reproduction")

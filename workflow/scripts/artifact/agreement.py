"""The cells of Tables 4 and 5 that do not depend on the machine, ours beside the paper's."""

from collections.abc import Iterator
from dataclasses import dataclass

from artifact import cells, networks, published
from artifact.networks import Quantity
from artifact.records import Evidence

TABLE4, NO_CUTS, CUTS = "Table 4", "Table 5, without cuts", "Table 5, with cuts"


@dataclass(frozen=True)
class CellPair:
    part: str  # TABLE4, NO_CUTS or CUTS
    row: str  # an instance, or a number of customers
    quantity: Quantity
    ours: float  # rounded as in our table
    paper: float
    from_network: bool


def cell_pairs(evidence: Evidence) -> list[CellPair]:
    return [*_table4(evidence), *_table5(evidence)]


def rows_in(part: str) -> list[str]:
    """The paper's rows."""
    if part == TABLE4:
        return list(published.table4())
    rows = published.table5().items()
    return [name for name, row in rows if (row["cut_rounds"] == "0") == (part == NO_CUTS)]


def _table4(evidence: Evidence) -> Iterator[CellPair]:
    """A mean is compared only if it is over all nine instances."""
    measured = networks.measurements(evidence, "table4")
    for n, printed in published.table4().items():
        nine = [
            m for c, m in measured.items() if c.is_plain("tddrp") and c.name.startswith(f"{n}-")
        ]
        for quantity in networks.TABLE4:
            ours = cells.mean(one.statistic(quantity.statistic) for one in nine)
            if ours is not None and sum(one.covers(quantity.statistic) for one in nine) == 9:
                marked = any(one.from_network for one in nine)
                ours, paper = round(ours, quantity.digits), float(printed[quantity.key])
                yield CellPair(TABLE4, n, quantity, ours, paper, marked)


def _table5(evidence: Evidence) -> Iterator[CellPair]:
    """An instance is compared only with the paper's own rounds of cuts."""
    for case, runs in evidence.by_case("table5").items():
        if not case.is_plain("tddrp") or (printed := published.table5().get(case.name)) is None:
            continue
        rounds = int(printed["cut_rounds"])
        alike = {
            label: outcome
            for label, outcome in runs.items()
            if outcome.run.variant == "hybrid" or outcome.run.settings.get("cut_rounds") == rounds
        }
        if (one := networks.measure(alike)) is None:
            continue
        for quantity in networks.TABLE5:
            if (ours := one.statistic(quantity.statistic)) is not None:
                ours, paper = round(ours, quantity.digits), float(printed[quantity.key])
                part = CUTS if rounds else NO_CUTS
                yield CellPair(part, case.name, quantity, ours, paper, one.from_network)

"""The VRPTW by class and size, and where fragments help."""

import re
from collections.abc import Sequence

from artifact import cells
from artifact.building import make
from artifact.records import Evidence, Outcome
from artifact.table import Column, Table

CLEARLY = 2  # a run is clearly faster by this factor and by a second, or by being alone to finish
COLUMNS = (
    Column("group", "Class", text=True),
    Column("customers", "n"),
    Column("optimal_hybrid", "hybrid", "Optimal"),
    Column("optimal_enumeration", "enumeration", "Optimal"),
    Column("both", "instances", "Solved by both"),
    Column("seconds_hybrid", "hybrid (s)", "Solved by both"),
    Column("seconds_enumeration", "enumeration (s)", "Solved by both"),
    Column("ahead_hybrid", "hybrid", "Clearly faster"),
    Column("ahead_enumeration", "enumeration", "Clearly faster"),
)

Pair = tuple[Outcome, Outcome]  # hybrid, enumeration


def build(evidence: Evidence) -> Table:
    groups: dict[tuple[str, int | None], list[Pair]] = {}
    for case, runs in evidence.by_case("vrptw").items():
        if "hybrid" in runs and "enumeration" in runs:
            solomon = re.fullmatch(r"(R?C?[12])\d\d", case.name)
            key = solomon[1] if solomon else case.name, case.customers
            groups.setdefault(key, []).append((runs["hybrid"], runs["enumeration"]))
    rows = [group_row(*key, pairs) for key, pairs in groups.items()]
    everything = [pair for pairs in groups.values() for pair in pairs]
    notes = [
        *findings(everything),
        f"Clearly faster means {CLEARLY} times and a second faster, or the only one to finish. "
        "Mean times are over the instances that both solved.",
        *cells.conditions(evidence.outcomes("vrptw")),
    ]
    rows.append(group_row("All", None, everything))
    return Table(evidence.study.name, "The VRPTW: where fragments help", COLUMNS, rows, notes)


def ahead(first: Outcome, second: Outcome) -> bool:
    slower = max(CLEARLY * first.seconds, first.seconds + 1)
    return first.solved and second.ran and second.seconds > slower


def group_row(name: str, customers: int | None, pairs: Sequence[Pair]) -> dict[str, str]:
    both = [pair for pair in pairs if pair[0].solved and pair[1].solved]
    row = {"group": name, "customers": cells.number(customers), "both": str(len(both))}
    for side, label in enumerate(("hybrid", "enumeration")):
        row[f"optimal_{label}"] = cells.solved_count([pair[side] for pair in pairs])
        row[f"seconds_{label}"] = cells.seconds(cells.mean(pair[side].seconds for pair in both))
        row[f"ahead_{label}"] = str(sum(ahead(pair[side], pair[1 - side]) for pair in pairs))
    return row


def findings(pairs: Sequence[Pair]) -> list[str]:
    """Credit a win to fragments only if hybrid's network kept nodes and it did not branch."""
    places: dict[str, list[str]] = {
        "Fragments help: hybrid keeps some nodes, does not branch and is clearly faster": [],
        "Fragments and branching together are clearly faster": [],
        "Fragments are not the cause: hybrid is clearly faster, but keeps no node": [],
        "Fragments do not help: enumeration is clearly faster": [],
        "Neither method finishes": [],
    }
    fragments, together, other, enumeration, neither = places.values()
    level = 0
    for hybrid, routes in pairs:
        if not (hybrid.ran and routes.ran):
            continue
        if ahead(hybrid, routes):
            branched = (hybrid.statistic("branch_nodes") or 0) > 1
            kept = hybrid.statistic("resourced_nodes")
            (other if not kept else together if branched else fragments).append(hybrid.case.title)
        elif ahead(routes, hybrid):
            enumeration.append(hybrid.case.title)
        elif hybrid.solved:
            level += 1
        else:
            neither.append(hybrid.case.title)
    notes = [
        f"{place}, on {len(names)}: {cells.listing(names)}."
        for place, names in places.items()
        if names
    ]
    return [*notes, f"On {level} instances both finish and neither is clearly faster."]


if __name__ == "__main__":
    make("vrptw_summary")

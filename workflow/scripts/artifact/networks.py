"""DFC's gaps and network sizes, which need an instance's optimum but not DFC's proof of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from artifact.cases import Case
from artifact.records import Evidence, RunOutcome, fastest_dfc
from artifact.solutions import best_of, exceeds, solution_value

GAPS = ("initial_gap", "final_gap")
GROWN_BY_DDD = ("resourced_fragments", "resourced_nodes")


class Quantity(NamedTuple):
    key: str  # in our CSV files, and in the paper's
    heading: str
    statistic: str  # in a record
    digits: int

    @property
    def mark(self) -> str:
        return "‡" if self.statistic in GROWN_BY_DDD else "†"


_SIZES = (
    Quantity("resourced_fragments", "|W|", "resourced_fragments", 0),
    Quantity("resourced_nodes", "|V|", "resourced_nodes", 0),
)
TABLE4 = (
    Quantity("gap", "Gap", "final_gap", 4),
    Quantity("absorbed", "Nodes", "absorbed_share", 2),
    *_SIZES,
)
TABLE5 = (
    Quantity("initial_gap", "IGap", "initial_gap", 3),
    Quantity("final_gap", "FGap", "final_gap", 3),
    Quantity("absorbed", "Node", "absorbed_share", 2),
    Quantity("fragments", "|F|", "fragments_enumerated", 0),
    *_SIZES,
)


@dataclass(frozen=True)
class Measurement:
    """DFC's own run if it is solved, and otherwise the run that was given the optimum."""

    outcome: RunOutcome

    @property
    def from_network(self) -> bool:
        return self.outcome.run.is_partial

    def covers(self, statistic: str) -> bool:
        """A run that stopped after its root, but before its network, still gives the gaps."""
        return statistic in GAPS or self.outcome.finished

    def statistic(self, name: str) -> float | None:
        """None also where the root closed the instance, so that it has no network."""
        return self.outcome.statistic(name) if self.covers(name) else None


def measure(runs: Mapping[str, RunOutcome]) -> Measurement | None:
    """From one instance's outcomes, by label."""
    own = fastest_dfc(runs)
    return Measurement(own) if own is not None and own.solved else last_network(runs)


def last_network(runs: Mapping[str, RunOutcome]) -> Measurement | None:
    """It counts only if the records prove that the solution it was given is optimal."""
    best = best_of(runs.values())
    for outcome in runs.values():
        if outcome.run.optimum_from and outcome.result and outcome.root_finished and best.proven:
            given = solution_value(outcome.result)
            if given is not None and not exceeds(given, best.bound):
                return Measurement(outcome)
    return None


def measurements(evidence: Evidence, experiment: str) -> dict[Case, Measurement]:
    found = {case: measure(runs) for case, runs in evidence.by_case(experiment).items()}
    return {case: one for case, one in found.items() if one is not None}


def unfinished_names(evidence: Evidence, experiment: str) -> list[str]:
    """A note on the instances that have gaps but no sizes."""
    found = measurements(evidence, experiment)
    names = ", ".join(case.title for case, one in found.items() if not one.outcome.finished)
    return [f"A limit came before the network was built, so only gaps are known: {names}."] * bool(
        names
    )

"""DFC's gaps and network sizes, which need an instance's optimum but not DFC's proof of it."""

from collections.abc import Mapping
from dataclasses import dataclass

from artifact.records import Evidence, RunOutcome, fastest_dfc
from artifact.solutions import best_of, exceeds, solution_value
from artifact.study import Case

GAPS = ("initial_gap", "final_gap")
GROWN_BY_DDD = ("resourced_fragments", "resourced_nodes")
MARKS_NOTE = (
    "† DFC has no proof here, so the last phase's network was built from the optimum that hybrid "
    "proved. ‡ The same, and counted before DDD, which would add to it."
)


@dataclass(frozen=True)
class Measurement:
    """DFC's own run if it is solved, and otherwise the run that was given the optimum."""

    outcome: RunOutcome

    @property
    def from_network(self) -> bool:
        return self.outcome.run.is_partial

    def statistic(self, name: str) -> float | None:
        """A run that stopped after its root, but before its network, still gives the gaps."""
        return self.outcome.statistic(name) if name in GAPS or self.outcome.finished else None


def mark(statistic: str) -> str:
    return "‡" if statistic in GROWN_BY_DDD else "†"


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

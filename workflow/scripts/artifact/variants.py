"""The runs of Table 2's six variants, which Figures 2 and 3 and many claims compare."""

from artifact.records import Evidence, RunOutcome

VARIANTS = ("B", "D", "BF", "DF", "BFC", "DFC")


def open_at_root(evidence: Evidence) -> list[dict[str, RunOutcome]]:
    """Each instance's outcomes, unless column generation closed it or was never run on it."""
    return [
        runs
        for runs in evidence.by_case("figures").values()
        if any(outcome.ran and "F" in outcome.run.variant for outcome in runs.values())
        if not any(outcome.statistic("closed_at_root") for outcome in runs.values())
    ]


def has_final_network(outcome: RunOutcome) -> bool:
    """DDD and a second phase add to a network until the proof. B has neither."""
    built = outcome.statistic("resourced_nodes") is not None
    return built and (outcome.solved or outcome.run.variant == "B")

"""Section 5's claims on gaps and sizes, which do not depend on the machine."""

from collections.abc import Iterable, Mapping
from functools import partial
from statistics import fmean
from typing import TypeVar

from artifact import cells, networks, published
from artifact.cases import Case
from artifact.claims.tddrp import by_size, size, span, unless_whole
from artifact.claims.verdict import (
    NO_RECORDS,
    NOT_COVERED,
    Claim,
    Finding,
    all_of,
    more_copies,
    papers_cases,
    unless_covered,
)
from artifact.networks import Measurement
from artifact.records import Evidence
from artifact.solutions import best_by_case

T = TypeVar("T")

BEFORE_DDD = "too many networks were counted before DDD"
RULES = (
    "Gaps and sizes of the TDDRP are those of Tables 4 and 5, marked cells included. A size "
    "counted before DDD is a floor. To confirm that sizes stay small, it is first multiplied by "
    "DDD's growth: the ratio of final to first sizes, summed over that table's solved instances.",
)


def known(statistic: str, measured: Mapping[Case, Measurement]) -> list[Case]:
    """The instances that have this statistic, or that have no network to take it from."""
    return [c for c, m in measured.items() if m.covers(statistic)]


def growth(statistic: str, experiment: str, evidence: Evidence) -> float | None:
    """How much DDD adds, by the instances that have both DFC's proof and a network run."""
    before = after = 0.0
    for runs in evidence.by_case(experiment).values():
        final, first = networks.measure(runs), networks.last_network(runs)
        if final and first and not final.from_network and first.outcome.finished:
            before += first.statistic(statistic) or 0
            after += final.statistic(statistic) or 0
    return max(1.0, after / before) if before else None


def mean_range(
    statistic: str, measured: Mapping[Case, Measurement], factor: float | None
) -> tuple[float, float] | None:
    """The mean as measured, and with the sizes that were counted before DDD grown by `factor`."""
    pairs = []
    for one in measured.values():
        if (value := one.statistic(statistic)) is not None:
            is_floor = value and one.from_network and statistic in networks.GROWN_BY_DDD
            pairs.append((value, value * (factor or float("inf")) if is_floor else value))
    return (fmean(p[0] for p in pairs), fmean(p[1] for p in pairs)) if pairs else None


def at_every_size(
    experiment: str, statistic: str, digits: int, low: float, high: float, evidence: Evidence
) -> Finding:
    """Is each size's mean between `low` and `high`?"""
    sizes = by_size(networks.measurements(evidence, experiment))
    factor, findings = growth(statistic, experiment, evidence), []
    for n, measured in sizes.items():
        if means := mean_range(statistic, measured, factor):
            agrees, doubt = (
                low <= means[0] <= high,
                unless_whole(experiment, n, known(statistic, measured)),
            )
            if agrees and means[1] > high:
                doubt = doubt or BEFORE_DDD
            findings.append(Finding(f"{cells.number(means[0], digits)} (n = {n})", agrees, doubt))
    if findings and not sizes.keys() >= set(map(size, papers_cases(experiment))):
        findings.append(Finding("", True, NOT_COVERED))
    return all_of(findings)


def fleet_bound_attained(evidence: Evidence) -> Finding:
    best = best_by_case(evidence.outcomes("table4"))
    attained, missed = set(), []
    for outcome in evidence.outcomes("table4"):
        bound, found = outcome.statistic("fleet_bound"), best[outcome.case]
        if bound is None or outcome.run.variant != "DFC":
            continue
        if found.solution and found.solution[0] == bound:
            attained.add(outcome.case)
        elif found.bound[0] > bound and outcome.case in papers_cases("table4"):
            missed.append(outcome.case.name)
    if missed:
        return Finding(f"not on {cells.listing(missed)}", False)
    if not attained:
        return NO_RECORDS
    return Finding(f"on {len(attained)} of {len(best)}", True, unless_covered("table4", attained))


def hard_and_sources(
    harder: Mapping[Case, T], others: Mapping[Case, T]
) -> tuple[dict[Case, T], dict[Case, T]]:
    """The hard forms' values, and those of the instances of their size that they are made from."""
    sizes = by_size(harder)
    sources = {case: one for n in sizes for case, one in by_size(others).get(n, {}).items()}
    return {case: one for part in sizes.values() for case, one in part.items()}, sources


def unless_both_whole(harder: Iterable[Case], sources: Iterable[Case]) -> str:
    return unless_covered("table5", harder) or unless_whole("table4", "45", sources)


def hard_has_longer_routes(evidence: Evidence) -> Finding:
    """This is a fact about the optima, whichever run proved them."""

    def lengths(experiment: str) -> dict[Case, float]:
        return {
            case: int(size(case)) / best.solution[0]
            for case, best in best_by_case(evidence.outcomes(experiment)).items()
            if case.source == "tddrp" and best.proven and best.solution and best.solution[0]
        }

    harder, sources = hard_and_sources(lengths("table5"), lengths("table4"))
    if not sources:
        return NO_RECORDS
    first, second = fmean(harder.values()), fmean(sources.values())
    ours = f"{first:.1f} against {second:.1f}"
    return Finding(ours, first > second, unless_both_whole(harder, sources))


def hard_is_higher(statistic: str, digits: int, higher: bool, evidence: Evidence) -> Finding:
    harder, sources = hard_and_sources(
        networks.measurements(evidence, "table5"), networks.measurements(evidence, "table4")
    )
    first = mean_range(statistic, harder, None)
    second = mean_range(statistic, sources, growth(statistic, "table4", evidence))
    if first is None or second is None:
        return NO_RECORDS
    ours = f"{cells.number(first[0], digits)} against {cells.number(second[0], digits)}"
    doubt = unless_both_whole(known(statistic, harder), known(statistic, sources))
    if first[0] > second[1] or first[1] <= second[0]:
        return Finding(ours, first[0] > second[1] if higher else first[1] < second[0], doubt)
    return Finding(ours, None, doubt or BEFORE_DDD)


def hard_against_usual(hard_column: str, usual_column: str, digits: int) -> str:
    mean = fmean(float(row[hard_column]) for row in published.rows("table5"))
    return f"{mean:.{digits}f} against {published.table4()['45'][usual_column]}"


ON_ANY_MACHINE = (
    Claim(
        "fleet_bound_attained",
        "The fleet's rounded-up LP bound is always attained",
        "on all 63",
        fleet_bound_attained,
    ),
    Claim(
        "small_gap",
        "The root gap is small at every size (mean within 1%)",
        span("table4", "gap"),
        partial(at_every_size, "table4", "final_gap", 4, -1e-6, 0.01),
    ),
    Claim(
        "cere_absorbs_most",
        "CERE absorbs most nodes at every size",
        span("table4", "absorbed"),
        partial(at_every_size, "table4", "absorbed_share", 2, 0.5, 1),
    ),
    Claim(
        "tractable_fragments",
        "FL keeps the resourced fragments tractable (mean within a million)",
        span("table4", "resourced_fragments"),
        partial(at_every_size, "table4", "resourced_fragments", 0, 0, 1e6),
        more_copies,
    ),
    Claim(
        "few_nodes",
        "The resourced nodes stay few (mean within 1,000)",
        span("table4", "resourced_nodes"),
        partial(at_every_size, "table4", "resourced_nodes", 0, 0, 1e3),
        more_copies,
    ),
    Claim(
        "hard_longer_routes",
        "The hard forms have more requests a route",
        "no figure",
        hard_has_longer_routes,
    ),
    Claim(
        "hard_wider_gap",
        "The hard forms have wider root gaps",
        hard_against_usual("final_gap", "gap", 4),
        partial(hard_is_higher, "final_gap", 4, True),
    ),
    Claim(
        "hard_absorbs_fewer",
        "CERE absorbs a smaller share of the hard forms' nodes",
        hard_against_usual("absorbed", "absorbed", 2),
        partial(hard_is_higher, "absorbed_share", 2, False),
    ),
    Claim(
        "hard_more_nodes",
        "The hard forms have more resourced nodes",
        hard_against_usual("resourced_nodes", "resourced_nodes", 0),
        partial(hard_is_higher, "resourced_nodes", 0, True),
    ),
    Claim(
        "hard_manageable",
        "The hard forms' resourced fragments stay manageable (mean within a million)",
        span("table5", "resourced_fragments"),
        partial(at_every_size, "table5", "resourced_fragments", 0, 0, 1e6),
        more_copies,
    ),
)

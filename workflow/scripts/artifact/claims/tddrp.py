"""Section 5: the TDDRP's instances by size, and their hard forms."""

from collections.abc import Iterable, Mapping
from functools import partial
from itertools import pairwise
from statistics import fmean
from typing import TypeVar

from artifact import cells, networks, published
from artifact.claims.verdict import (
    NO_RECORDS,
    NOT_COVERED,
    Claim,
    Finding,
    all_of,
    made,
    other_solver,
    papers_cases,
    solves,
    unless_covered,
)
from artifact.networks import Measurement
from artifact.records import Evidence, Outcome, fastest_dfc
from artifact.solutions import best_by_case
from artifact.study import Case

T = TypeVar("T")

BEFORE_DDD = "too many networks were counted before DDD"
RULES = (
    "Gaps and sizes of the TDDRP are those of Tables 4 and 5, marked cells included. A size "
    "counted before DDD is a floor. To confirm that sizes stay small, it is first multiplied by "
    "DDD's growth: the ratio of final to first sizes, summed over that table's solved instances.",
)


def usual(evidence: Evidence) -> list[Outcome]:
    return [o for o in evidence.outcomes("table4", "DFC") if o.case.source == "tddrp"]


def hard(evidence: Evidence) -> list[Outcome]:
    fastest = map(fastest_dfc, evidence.by_case("table5").values())
    return [outcome for outcome in fastest if outcome and outcome.case.source == "tddrp"]


def size(case: Case) -> str:
    return case.name.split("-")[0]


def by_size(values: Mapping[Case, T]) -> dict[str, dict[Case, T]]:
    sizes: dict[str, dict[Case, T]] = {}
    for case, value in values.items():
        if case.source == "tddrp":
            sizes.setdefault(size(case), {})[case] = value
    return sizes


def unless_whole(experiment: str, n: str, cases: Iterable[Case]) -> str:
    """A doubt, unless these are all of the paper's instances with n customers."""
    wanted = {case for case in papers_cases(experiment) if size(case) == n}
    return "" if wanted and set(cases) == wanted else NOT_COVERED


def known(statistic: str, measured: Mapping[Case, Measurement]) -> list[Case]:
    """The instances that have this statistic, or that have no network to take it from."""
    return [c for c, m in measured.items() if statistic in networks.GAPS or m.outcome.finished]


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


def column_generation_dominates(evidence: Evidence) -> Finding:
    """Over the solved instances, as in the paper, provided that those are most of them."""
    solved = [outcome for outcome in usual(evidence) if outcome.solved]
    if not (total := sum(outcome.seconds for outcome in solved)):
        return NO_RECORDS
    generation, network = (
        sum(outcome.stage_seconds(stage) or 0 for outcome in solved) / total
        for stage in ("column_generation", "network")
    )
    ours = f"{generation:.2f} of the time, and the network {network:.2f}, over {len(solved)} solved"
    few = "most runs reached their limit" if 2 * len(solved) <= len(usual(evidence)) else ""
    return Finding(ours, generation > 0.5, unless_covered("table4", made(usual(evidence))) or few)


def papers_total(column: str) -> float:
    return sum(float(row[column]) * int(row["optimal"]) for row in published.rows("table4"))


def beats_enumeration(evidence: Evidence) -> Finding:
    """Three examples confirm it. It fails only if too few instances are left to give three."""
    listed = {o.case: o for o in evidence.outcomes("table5", "enumeration") if o.ran}
    both = [o for o in hard(evidence) if o.ran and o.case in listed]
    if not both:
        return NO_RECORDS
    alone = {
        o.case
        for o in both
        if not listed[o.case].solved and o.solved and o.seconds <= listed[o.case].time_limit
    }
    by_routes = {case for case, outcome in listed.items() if outcome.solved}
    ours = f"on {len(alone)} of {len(both)}; enumeration solves {len(by_routes)}"
    if len(alone & papers_cases("table5")) >= 3:
        return Finding(ours, True)
    if len(papers_cases("table5") - by_routes) < 3:
        return Finding(ours, False)
    doubt = unless_covered("table5", made(both)) or "DFC too reached its limit on the others"
    return Finding(ours, None, doubt)


def beats_bpc(evidence: Evidence) -> Finding:
    """A size that is not all solved decides nothing, as BPC's means are over solved instances."""
    sizes, findings = by_size({o.case: o for o in usual(evidence) if o.ran}), []
    for n, row in published.table4().items():
        if not row["seconds_bpc"]:
            continue
        runs = list(sizes.get(n, {}).values())
        if not runs:
            findings.append(NO_RECORDS)
        elif not all(outcome.solved for outcome in runs):
            findings.append(Finding("", None, f"n = {n} is not all solved"))
        else:
            mean = fmean(outcome.seconds for outcome in runs)
            ours, doubt = (
                f"{cells.seconds(mean)} s (n = {n})",
                unless_whole("table4", n, made(runs)),
            )
            findings.append(Finding(ours, mean < float(row["seconds_bpc"]), doubt))
    return all_of(findings)


def solves_usual(evidence: Evidence) -> Finding:
    return solves(usual(evidence), "table4", 62, published.value("time_limit"))


def solves_hard(evidence: Evidence) -> Finding:
    return solves(hard(evidence), "table5", 27, published.value("hard_time_limit"))


def cut_rounds_cost_time(evidence: Evidence) -> Finding:
    """A root that reached its limit would have taken longer, so it can only confirm a rise."""
    roots = [
        {o.case: o for o in evidence.outcomes("table5") if o.ran and o.run.label in labels}
        for labels in ((f"root-{rounds}", f"DFC-{rounds}") for rounds in range(3))
    ]
    findings = []
    for rounds, (fewer, more) in enumerate(pairwise(roots), 1):
        cases = [case for case in fewer if case in more and fewer[case].root_finished]
        if not cases:
            findings.append(NO_RECORDS)
            continue
        before, after = (
            fmean(side[case].stage_seconds("column_generation") or 0 for case in cases)
            for side in (fewer, more)
        )
        ours = f"round {rounds}: from {before:.1f} to {after:.1f} s on {len(cases)}"
        rises, doubt = after > 1.2 * before, unless_covered("table5", fewer, more)
        if not rises and not all(more[case].root_finished for case in cases):
            doubt = doubt or "some roots reached their limit"
        findings.append(Finding(ours, rises, doubt))
    return all_of(findings)


def ddd_is_slow_at_most_capacity(evidence: Evidence) -> Finding:
    """An unsolved run counts once DDD has outlasted its column generation."""
    slow: dict[str, list[bool]] = {}
    for outcome in hard(evidence):
        generation = outcome.stage_seconds("column_generation") or 0
        outlasts = (outcome.stage_seconds("network") or 0) > generation
        if outcome.solved or outlasts:
            slow.setdefault(outcome.case.name.partition("-q")[2], []).append(outlasts)
    if not made(hard(evidence)):
        return NO_RECORDS
    ours = ", ".join(f"{sum(flags)} of {len(flags)} (Q = {q})" for q, flags in slow.items())
    total, doubt = sum(map(sum, slow.values())), unless_covered("table5", made(hard(evidence)))
    if 2 * total >= len(hard(evidence)):
        return Finding(ours, False, doubt)
    if sum(map(len, slow.values())) < len(hard(evidence)):
        return Finding(ours, None, doubt or "some runs reached their limit")
    return Finding(ours, 2 * sum(slow.get("140", [])) > total, doubt)


def span(table: str, column: str) -> str:
    values = sorted((row[column] for row in published.rows(table) if row[column]), key=float)
    return f"{values[0]} to {values[-1]}"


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
    ),
    Claim(
        "few_nodes",
        "The resourced nodes stay few (mean within 1,000)",
        span("table4", "resourced_nodes"),
        partial(at_every_size, "table4", "resourced_nodes", 0, 0, 1e3),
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
    ),
)

ON_THIS_MACHINE = (
    Claim(
        "cg_dominates",
        "Column generation takes most of the time",
        f"{papers_total('cg_seconds') / papers_total('seconds'):.2f} of it",
        column_generation_dominates,
        other_solver,
    ),
    Claim(
        "solves_usual",
        "All instances but one are solved within an hour",
        "62 of 63",
        solves_usual,
        other_solver,
    ),
    Claim(
        "beats_tddrp_bpc",
        "The method beats BPC's published mean times",
        f"BPC {span('table4', 'seconds_bpc')} s",
        beats_bpc,
        other_solver,
    ),
    Claim(
        "solves_hard",
        "The hard forms are solved within 15 hours",
        "27 of 27",
        solves_hard,
        other_solver,
    ),
    Claim(
        "cut_rounds_cost_time",
        "Each round of cuts adds much to column generation (a fifth or more)",
        "no figure",
        cut_rounds_cost_time,
    ),
    Claim(
        "beats_enumeration",
        "Fragments solve many hard forms that route enumeration cannot "
        "(three or more, in the same time)",
        "no figure",
        beats_enumeration,
    ),
    Claim(
        "ddd_slow_at_most_capacity",
        "DDD outlasts column generation on few hard forms, and mostly at Q = 140",
        "no figure",
        ddd_is_slow_at_most_capacity,
        other_solver,
    ),
)

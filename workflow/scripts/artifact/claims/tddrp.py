"""Section 5: the TDDRP's instances by size, and their hard forms."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from statistics import fmean

from artifact import cells, published
from artifact.claims.verdict import NO_RECORDS, Claim, Finding, all_of, covers, solves
from artifact.flags import readings
from artifact.implied import implied_optima
from artifact.records import Evidence, Outcome, fastest_dfc
from artifact.solutions import Best, best_by_case
from artifact.study import Case

Measure = Callable[[Outcome], float | None]


def usual(evidence: Evidence) -> list[Outcome]:
    return [o for o in evidence.outcomes("table4", "DFC") if o.case.source == "tddrp"]


def hard(evidence: Evidence) -> list[Outcome]:
    fastest = map(fastest_dfc, evidence.by_case("table5").values())
    return [outcome for outcome in fastest if outcome and outcome.case.source == "tddrp"]


def size(outcome: Outcome) -> str:
    return outcome.case.name.split("-")[0]


def by_size(outcomes: Sequence[Outcome]) -> dict[str, list[Outcome]]:
    sizes: dict[str, list[Outcome]] = {}
    for outcome in outcomes:
        sizes.setdefault(size(outcome), []).append(outcome)
    return sizes


def final(statistic: str) -> Measure:
    return lambda outcome: outcome.statistic(statistic) if outcome.solved else None


def requests_per_route(outcome: Outcome) -> float | None:
    if outcome.result is None or not outcome.result.vehicles or not outcome.solved:
        return None
    return int(size(outcome)) / outcome.result.vehicles


def mostly_solved(outcomes: Sequence[Outcome]) -> bool:
    """A mean over a few easy instances says little about the rest."""
    return 2 * sum(outcome.solved for outcome in outcomes) > len(outcomes)


def at_every_size(
    measure: Measure, digits: int, low: float, high: float, evidence: Evidence
) -> Finding:
    """Is each size's mean over its solved instances between `low` and `high`?"""
    sizes = by_size(usual(evidence))
    means = {n: m for n, runs in sizes.items() if (m := cells.mean(map(measure, runs))) is not None}
    if not means:
        return NO_RECORDS
    ours = ", ".join(f"{cells.number(mean, digits)} (n = {n})" for n, mean in means.items())
    if outside := [n for n, mean in means.items() if not low <= mean <= high]:
        whole = [
            n for n in outside if n in published.table4() and sum(o.ran for o in sizes[n]) == 9
        ]
        return Finding(ours, False, any(mostly_solved(sizes[n]) for n in whole))
    if not covers("table4", usual(evidence)):
        return Finding(ours, True)
    return Finding(ours, True if all(map(mostly_solved, sizes.values())) else None, True)


def fleet_bound_attained(evidence: Evidence) -> Finding:
    best = best_by_case(evidence.outcomes("table4"))
    attained, missed = [], []
    for outcome in usual(evidence):
        bound, known = outcome.statistic("fleet_bound"), best[outcome.case]
        if bound is not None and known.solution and known.solution[0] == bound:
            attained.append(outcome)
        elif bound is not None and known.bound[0] > bound:
            missed.append(outcome.case.name)
    if missed:
        return Finding(f"not on {cells.listing(missed)}", False, True)
    if not attained:
        return NO_RECORDS
    return Finding(
        f"on {len(attained)} of {len(usual(evidence))}", True, covers("table4", attained)
    )


def hard_is_higher(measure: Measure, digits: int, higher: bool, evidence: Evidence) -> Finding:
    """Compare the hard forms with the instances of the same size that they are made from."""
    harder = hard(evidence)
    sources = [outcome for outcome in usual(evidence) if size(outcome) in by_size(harder)]
    first, second = cells.mean(map(measure, harder)), cells.mean(map(measure, sources))
    if first is None or second is None:
        return NO_RECORDS
    ours = f"{cells.number(first, digits)} against {cells.number(second, digits)}"
    ours += f"; solved {cells.solved_count(harder)}"
    if not (mostly_solved(harder) and mostly_solved(sources)):
        return Finding(ours)
    return Finding(ours, first > second if higher else first < second, covers("table5", harder))


def hard_networks_are_manageable(evidence: Evidence) -> Finding:
    sizes = [s for o in hard(evidence) if (s := o.statistic("resourced_fragments")) is not None]
    if not sizes:
        return NO_RECORDS
    ours, complete = (
        f"at most {max(sizes):.0f}, in {len(sizes)} networks",
        covers("table5", hard(evidence)),
    )
    if max(sizes) > 1e6:
        return Finding(ours, False, complete)
    return Finding(ours, True if all(o.solved for o in hard(evidence)) else None, complete)


def optima_agree(evidence: Evidence) -> Finding:
    best = best_by_case(evidence.outcomes("table5"))
    fits = {
        name: implied.fits(best.get(Case("tddrp", name), Best()))
        for name, implied in implied_optima().items()
    }
    if set(fits.values()) == {None}:
        return NO_RECORDS
    ours = f"{sum(map(bool, fits.values()))} of {len(fits)} in range"
    if outside := [name for name, fit in fits.items() if fit is False]:
        return Finding(f"{ours}; outside: {', '.join(outside)}", False, True)
    return Finding(ours, all(fits.values()) or None, True)


def flags_are_dropped(evidence: Evidence) -> Finding:
    findings = []
    for reading in readings(evidence):
        if not (reading.all_eligible.solution and reading.flags_kept.solution):
            return NO_RECORDS
        ours = (
            f"{reading.all_eligible.solution[1]:.2f} without flags and "
            f"{reading.flags_kept.solution[1]:.2f} with, for "
            f"{reading.implied.low:.2f} to {reading.implied.high:.2f}"
        )
        findings.append(Finding(ours, reading.all_eligible_is_nearer, True))
    return all_of(findings)


def column_generation_dominates(evidence: Evidence) -> Finding:
    solved = [outcome for outcome in usual(evidence) if outcome.solved]
    if not (total := sum(outcome.seconds for outcome in solved)):
        return NO_RECORDS
    generation, network = (
        sum(outcome.stage_seconds(stage) or 0 for outcome in solved) / total
        for stage in ("column_generation", "network")
    )
    ours = f"{generation:.2f} of the time, and the network {network:.2f}, over {len(solved)} solved"
    agrees = generation > 0.5 if mostly_solved(usual(evidence)) else None
    return Finding(ours, agrees, covers("table4", usual(evidence)))


def papers_total(column: str) -> float:
    return sum(float(row[column]) * int(row["optimal"]) for row in published.rows("table4"))


def beats_enumeration(evidence: Evidence) -> Finding:
    listed = {o.case: o for o in evidence.outcomes("table5", "enumeration") if o.ran}
    if not listed:
        return Finding("needs the route enumeration runs of the paper study")
    alone = [
        o for o in hard(evidence) if o.solved and o.case in listed and not listed[o.case].solved
    ]
    ours = f"on {len(alone)} of {len(listed)}"
    return Finding(ours, len(alone) >= 3, covers("table5", listed.values(), hard(evidence)))


def beats_bpc(evidence: Evidence) -> Finding:
    findings = []
    for n, row in published.table4().items():
        runs = by_size(usual(evidence)).get(n, [])
        if not row["seconds_bpc"]:
            continue
        if len(runs) != 9 or not all(outcome.solved for outcome in runs):
            findings.append(Finding(f"n = {n} is not all solved"))
            continue
        mean = fmean(outcome.seconds for outcome in runs)
        ours = f"{cells.seconds(mean)} s (n = {n})"
        findings.append(Finding(ours, mean < float(row["seconds_bpc"]), True))
    return all_of(findings)


def solves_usual(evidence: Evidence) -> Finding:
    return solves(usual(evidence), "table4", 62, published.value("time_limit"))


def solves_hard(evidence: Evidence) -> Finding:
    return solves(hard(evidence), "table5", 27, published.value("hard_time_limit"))


def cut_rounds_cost_time(evidence: Evidence) -> Finding:
    labels = ("DFC-0", "DFC-1", "DFC-2")
    cases = [
        runs
        for runs in evidence.by_case("table5").values()
        if all(label in runs and runs[label].ran for label in labels)
    ]
    if not cases:
        return Finding("needs the runs with 0, 1 and 2 rounds of the paper study")
    means = [
        fmean(r[label].stage_seconds("column_generation") or 0 for r in cases) for label in labels
    ]
    ours = f"{', '.join(map(cells.seconds, means))} s for 0, 1, 2 rounds"
    rising = all(more > 1.2 * fewer for fewer, more in pairwise(means))
    return Finding(ours, rising, covers("table5", (runs[labels[0]] for runs in cases)))


def ddd_is_slow_at_most_capacity(evidence: Evidence) -> Finding:
    ratios: dict[str, list[float]] = {}
    for outcome in hard(evidence):
        if outcome.solved and (generation := outcome.stage_seconds("column_generation")):
            capacity = outcome.case.name.partition("-q")[2]
            ratios.setdefault(capacity, []).append(
                (outcome.stage_seconds("network") or 0) / generation
            )
    if not ratios:
        return NO_RECORDS
    slow = {q: sum(ratio > 1 for ratio in values) for q, values in ratios.items()}
    ours = ", ".join(f"{slow[q]} of {len(ratios[q])} solved (Q = {q})" for q in ratios)
    if not all(outcome.solved for outcome in hard(evidence)):
        return Finding(ours)
    total = sum(slow.values())
    agrees = 2 * total < len(hard(evidence)) and 2 * slow.get("140", 0) > total
    return Finding(ours, agrees, covers("table5", hard(evidence)))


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
        partial(at_every_size, final("final_gap"), 4, -1e-6, 0.01),
    ),
    Claim(
        "cere_absorbs_most",
        "CERE absorbs most nodes at every size",
        span("table4", "absorbed"),
        partial(at_every_size, final("absorbed_share"), 2, 0.5, 1),
    ),
    Claim(
        "tractable_fragments",
        "FL keeps the resourced fragments tractable (mean within a million)",
        span("table4", "resourced_fragments"),
        partial(at_every_size, final("resourced_fragments"), 0, 0, 1e6),
    ),
    Claim(
        "few_nodes",
        "The resourced nodes stay few (mean within 1,000)",
        span("table4", "resourced_nodes"),
        partial(at_every_size, final("resourced_nodes"), 0, 0, 1e3),
    ),
    Claim(
        "hard_longer_routes",
        "The hard forms have more requests a route",
        "no figure",
        partial(hard_is_higher, requests_per_route, 1, True),
    ),
    Claim(
        "hard_wider_gap",
        "The hard forms have wider root gaps",
        hard_against_usual("final_gap", "gap", 4),
        partial(hard_is_higher, final("final_gap"), 4, True),
    ),
    Claim(
        "hard_absorbs_fewer",
        "CERE absorbs a smaller share of the hard forms' nodes",
        hard_against_usual("absorbed", "absorbed", 2),
        partial(hard_is_higher, final("absorbed_share"), 2, False),
    ),
    Claim(
        "hard_more_nodes",
        "The hard forms have more resourced nodes",
        hard_against_usual("resourced_nodes", "resourced_nodes", 0),
        partial(hard_is_higher, final("resourced_nodes"), 0, True),
    ),
    Claim(
        "hard_manageable",
        "The hard forms' resourced fragments stay manageable (within a million)",
        span("table5", "resourced_fragments"),
        hard_networks_are_manageable,
    ),
    Claim(
        "optima_agree",
        "The hard forms' optima are psi / IGap times (1 + FGap), to the rounding of Table 5 "
        "(where IGap is at least half its median; below that, the guess is a known solution)",
        f"a range for {len(implied_optima())} of 27",
        optima_agree,
    ),
    Claim(
        "flags_are_dropped",
        "Our reading: Table 5 fits better if every customer of a hard form may go by drone",
        "not stated",
        flags_are_dropped,
    ),
)

ON_THIS_MACHINE = (
    Claim(
        "cg_dominates",
        "Column generation takes most of the time",
        f"{papers_total('cg_seconds') / papers_total('seconds'):.2f} of it",
        column_generation_dominates,
    ),
    Claim(
        "solves_usual", "All instances but one are solved within an hour", "62 of 63", solves_usual
    ),
    Claim(
        "beats_tddrp_bpc",
        "The method beats BPC's published mean times",
        f"BPC {span('table4', 'seconds_bpc')} s",
        beats_bpc,
    ),
    Claim("solves_hard", "The hard forms are solved within 15 hours", "27 of 27", solves_hard),
    Claim(
        "cut_rounds_cost_time",
        "Each round of cuts adds much to column generation (a fifth or more)",
        "no figure",
        cut_rounds_cost_time,
    ),
    Claim(
        "beats_enumeration",
        "Fragments solve many hard forms that route enumeration cannot (three or more)",
        "no figure",
        beats_enumeration,
    ),
    Claim(
        "ddd_slow_at_most_capacity",
        "DDD outlasts column generation on few hard forms, and mostly at Q = 140",
        "no figure",
        ddd_is_slow_at_most_capacity,
    ),
)

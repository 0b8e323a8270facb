"""Section 5's claims on times."""

from itertools import pairwise
from statistics import fmean

from artifact import cells, published
from artifact.claims.tddrp import by_size, span, unless_whole
from artifact.claims.verdict import (
    NO_RECORDS,
    Claim,
    Finding,
    all_of,
    made,
    other_solver,
    papers_cases,
    solves,
    unless_covered,
)
from artifact.records import Evidence, RunOutcome, fastest_dfc


def usual(evidence: Evidence) -> list[RunOutcome]:
    return [o for o in evidence.outcomes("table4", "DFC") if o.case.source == "tddrp"]


def hard(evidence: Evidence) -> list[RunOutcome]:
    fastest = map(fastest_dfc, evidence.by_case("table5").values())
    return [outcome for outcome in fastest if outcome and outcome.case.source == "tddrp"]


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
    ours = (
        f"on {len(alone)} of {len(both)}; DFC solves {sum(o.solved for o in both)}, "
        f"enumeration {len(by_routes)}"
    )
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

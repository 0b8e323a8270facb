"""Section 4: the six variants and the hard Ropke instances."""

from functools import partial
from statistics import fmean, median
from typing import NamedTuple

from artifact import cells, published
from artifact.cases import Case
from artifact.claims.comparisons import (
    MEAN,
    SPREAD,
    TWINS,
    TWINS_REVERSED,
    WITH_CERE,
    WITH_FL,
    WITHOUT_CERE,
    outperforms,
    plain_wins_when_easy,
    smaller,
)
from artifact.claims.verdict import (
    NO_RECORDS,
    NOT_COVERED,
    Claim,
    Finding,
    made,
    more_copies,
    other_solver,
    papers_cases,
    unless_covered,
)
from artifact.records import Evidence, RunOutcome
from artifact.solutions import TOLERANCE, Best, best_by_case
from artifact.variants import VARIANTS

DD60 = Case("ropke", "DD60")
UNPROVEN = "no run has proven DD60's optimum"
ROOT_CUT_SHORT = "a limit ended DD60's root"


def best_solutions(evidence: Evidence) -> dict[Case, Best]:
    return best_by_case(evidence.outcomes("table3") + evidence.outcomes("figures"))


def dd60_optimum(evidence: Evidence) -> Finding:
    best = best_solutions(evidence).get(DD60)
    if best is None or best.solution is None:
        return NO_RECORDS
    (vehicles, cost), bound, claimed = best.solution, best.bound[1], published.value("dd60_optimum")
    ours = f"{cost:.3f} with {vehicles} vehicles; bound {bound:.3f} with {best.bound[0]}"
    if best.gap is None:
        return Finding(ours, None, UNPROVEN)
    edges = 2 * 60 + vehicles  # cutting a distance to three decimals takes less than 0.001 off it
    if cost < claimed - 1e-3 or bound > claimed + 1e-3 * edges:
        return Finding(ours, False)
    return Finding(ours, True) if best.proven else Finding(ours, None, UNPROVEN)


class RootGap(NamedTuple):
    bound: float
    gap: float
    finished: bool  # otherwise a limit ended the cuts, and the bound could still rise


def root_gaps(evidence: Evidence) -> dict[Case, RootGap]:
    """DFC's root bound, and the best solution's gap to it, where both are for the least fleet."""
    best, gaps = best_solutions(evidence), {}
    for outcome in evidence.outcomes("table3", "DFC"):
        bound, known = outcome.statistic("root_bound"), best[outcome.case]
        fleet = outcome.result.vehicles_bound if outcome.result else None
        if bound and known.solution and known.solution[0] == fleet:
            gap = known.solution[1] / bound - 1
            gaps[outcome.case] = RootGap(bound, gap, outcome.root_finished)
    return gaps


def dd60_root_bound(evidence: Evidence) -> Finding:
    if (root := root_gaps(evidence).get(DD60)) is None:
        return NO_RECORDS
    excess, allowed = root.bound / published.value("dd60_root_bound") - 1, 0.005
    if not root.finished:
        return Finding(f"at least {root.bound:.2f}", None, ROOT_CUT_SHORT)
    return Finding(f"{root.bound:.2f}", abs(excess) <= allowed)


def dd60_gap_is_wide(evidence: Evidence) -> Finding:
    roots = root_gaps(evidence)
    own = roots.pop(DD60, None)
    others = [root.gap for root in roots.values() if root.finished and root.gap > TOLERANCE]
    if own is None or not others:
        return NO_RECORDS
    ours = f"{own.gap:.4f}; the median of {len(others)} others with a gap is {median(others):.4f}"
    if not (own.finished and best_solutions(evidence)[DD60].proven):
        return Finding(f"at most {ours}", None, UNPROVEN if own.finished else ROOT_CUT_SHORT)
    doubt = unless_covered("table3", made(evidence.outcomes("table3", "DFC")))
    return Finding(ours, own.gap >= 2 * median(others), doubt)


def dd60_branch(evidence: Evidence) -> Finding:
    return Finding("", None, "it is a bound inside VRPSolver, which we do not run")


def beats_bpc(evidence: Evidence) -> Finding:
    wins = losses = 0
    for outcome in evidence.outcomes("table3", "DFC"):
        if (
            outcome.ran
            and outcome.case.source == "ropke"
            and outcome.case.name in published.table3()
        ):
            bpc = float(published.table3()[outcome.case.name]["seconds_bpc"])
            wins += outcome.seconds < bpc
            losses += min(outcome.seconds, outcome.time_limit) >= bpc
    if not wins + losses:
        return NO_RECORDS
    ours = f"faster on {wins}, slower on {losses}, unknown on {8 - wins - losses}"
    if wins > 4 or losses >= 4:
        return Finding(ours, wins > 4)
    return Finding(ours, None, "too many of the eight are not run, or stopped before BPC's time")


def mean_is_small(outcomes: list[RunOutcome], doubt: str) -> Finding:
    """An unsolved run took at least its limit, which may refute the claim but cannot confirm it."""
    if not (ran := [outcome for outcome in outcomes if outcome.result]):
        return NO_RECORDS
    least = fmean(outcome.result.seconds for outcome in ran if outcome.result)
    if all(outcome.solved for outcome in ran):
        return Finding(f"{cells.seconds(least)} s over {len(ran)} instances", least <= 60, doubt)
    ours = f"over {cells.seconds(least)} s; solved {cells.solved_count(outcomes)}"
    if least > 60:
        return Finding(ours, False, doubt)
    return Finding(ours, None, doubt or "some runs reached their limit")


def others_are_easy(evidence: Evidence) -> Finding:
    others = [
        runs["DFC"]
        for runs in evidence.by_case("table3").values()
        if "DFC" in runs and "DFC-threads" not in runs
    ]
    wanted = {case for case in papers_cases("table3") if case.name not in published.table3()}
    return mean_is_small(others, "" if made(others) == wanted else NOT_COVERED)


def root_closes_quickly(evidence: Evidence) -> Finding:
    outcomes = evidence.outcomes("table3", "DFC")
    closed = [outcome for outcome in outcomes if outcome.statistic("closed_at_root")]
    return mean_is_small(closed, unless_covered("table3", made(outcomes)))


def threads_solve_dd60(evidence: Evidence) -> Finding:
    outcome = evidence.by_case("table3").get(DD60, {}).get("DFC-threads")
    if outcome is None or not outcome.ran:
        return NO_RECORDS
    threads, hour = outcome.provenance("threads") or 1, published.value("time_limit")
    took = cells.solve_time(outcome) + " s" * outcome.solved
    ours = f"{took}, with {threads} threads and the limit {cells.time_limits([outcome])}"
    if outcome.seconds <= hour or (threads >= 8 and outcome.time_limit >= hour):
        return Finding(ours, outcome.seconds <= hour)
    return Finding(ours, None, "our run had fewer threads or less time than the paper's")


ON_ANY_MACHINE = (
    Claim(
        "ddd_fewer_nodes",
        "DDD needs fewer timed nodes than branch-and-cut",
        "Figure 2",
        partial(smaller, "resourced_nodes", TWINS),
        more_copies,
    ),
    Claim(
        "ddd_fewer_fragments",
        "DDD needs fewer timed fragments than branch-and-cut",
        "Figure 2",
        partial(smaller, "resourced_fragments", TWINS),
        more_copies,
    ),
    Claim(
        "ddd_varies_more",
        "The number of timed nodes varies more under DDD (standard deviation of its logarithm)",
        "Figure 2",
        partial(smaller, "resourced_nodes", TWINS_REVERSED, summary=SPREAD),
    ),
    Claim(
        "fl_shrinks",
        "FL reduces the number of timed fragments",
        "Figure 2",
        partial(smaller, "resourced_fragments", WITH_FL),
    ),
    Claim(
        "cere_fewer_nodes",
        "CERE reduces the number of timed nodes",
        "Figure 2",
        partial(smaller, "resourced_nodes", WITH_CERE),
    ),
    Claim(
        "cere_more_fragments",
        "CERE increases the number of timed fragments",
        "Figure 2",
        partial(smaller, "resourced_fragments", WITHOUT_CERE),
    ),
    Claim(
        "cere_fewer_cuts",
        "BFC needs fewer feasibility cuts than BF",
        "no figure",
        partial(smaller, "lazy_cuts", (("BFC", "BF"),), summary=MEAN),
    ),
    Claim(
        "dd60_optimum",
        "DD60's optimal cost (up to 0.001 an edge more, as our distances are not cut)",
        f"{published.value('dd60_optimum')}",
        dd60_optimum,
    ),
    Claim(
        "dd60_root_bound",
        "DD60's root bound (within 0.5%, as it depends on the cuts found)",
        f"{published.value('dd60_root_bound')}",
        dd60_root_bound,
        lambda _: "our cuts are not VRPSolver's",
    ),
    Claim(
        "dd60_gap",
        "DD60's root gap is large (at least twice the median of the others with a gap)",
        f"{published.value('dd60_optimum') / published.value('dd60_root_bound') - 1:.4f}",
        dd60_gap_is_wide,
    ),
    Claim(
        "dd60_branch",
        "One branch of BPC lifts DD60's bound",
        f"{published.value('dd60_branch_bound')}",
        dd60_branch,
    ),
)

ON_THIS_MACHINE = (
    Claim(
        "ddd_beats_twin",
        "Each DDD variant outperforms its branch-and-cut twin",
        "Figure 3",
        partial(outperforms, TWINS),
    ),
    Claim(
        "fl_outperforms",
        "A variant with FL outperforms the same without",
        "Figure 3",
        partial(outperforms, WITH_FL),
    ),
    Claim(
        "plain_wins_when_easy",
        "B and D are faster on easy instances (time to solve a quarter of the set)",
        "Figure 3",
        plain_wins_when_easy,
    ),
    Claim("d_beats_bf", "D outperforms BF", "Figure 3", partial(outperforms, (("D", "BF"),))),
    Claim("bfc_beats_bf", "BFC outperforms BF", "Figure 3", partial(outperforms, (("BFC", "BF"),))),
    Claim(
        "dfc_is_best",
        "DFC is the best of the six variants",
        "Figure 3",
        partial(outperforms, tuple(("DFC", other) for other in VARIANTS if other != "DFC")),
    ),
    Claim(
        "root_closes_quickly",
        "Instances closed at the root are solved quickly (mean within a minute)",
        f"{published.value('closed_at_root_seconds'):g} s",
        root_closes_quickly,
        other_solver,
    ),
    Claim(
        "others_are_easy",
        "The instances outside Table 3 take negligible time (mean within a minute)",
        f"{published.value('others_seconds'):g} s",
        others_are_easy,
        other_solver,
    ),
    Claim(
        "beats_bpc",
        "With one thread DFC beats BPC's published time on most of the hard eight",
        "6 of 8",
        beats_bpc,
        other_solver,
    ),
    Claim(
        "threads_solve_dd60",
        "With 8 threads DFC solves DD60 within an hour",
        f"{published.table3()['DD60']['seconds_8_threads']} s",
        threads_solve_dd60,
        other_solver,
    ),
)

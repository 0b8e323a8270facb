"""How two of the six variants are compared: by their networks, and by what they solve."""

import math
from collections.abc import Callable
from statistics import fmean, median, pstdev
from typing import NamedTuple

from artifact.claims.verdict import NO_RECORDS, Finding, all_of, covers
from artifact.records import Evidence
from artifact.variants import open_at_root

Pairs = tuple[tuple[str, str], ...]

TWINS: Pairs = (("D", "B"), ("DF", "BF"), ("DFC", "BFC"))
TWINS_REVERSED: Pairs = tuple((second, first) for first, second in TWINS)
WITH_FL: Pairs = (("BF", "B"), ("DF", "D"))
WITH_CERE: Pairs = (("BFC", "BF"), ("DFC", "DF"))
WITHOUT_CERE: Pairs = tuple((second, first) for first, second in WITH_CERE)
FEWEST = 3  # instances on which two variants' networks may be compared
TIE = 1.1  # total times within this factor are level
NOISE = 1.5  # the same run can take this much longer


class Summary(NamedTuple):
    name: str
    of: Callable[[list[float]], float]
    digits: int


MEDIAN = Summary("median", median, 0)
MEAN = Summary("mean", fmean, 1)
SPREAD = Summary("deviation", lambda sizes: pstdev(math.log10(1 + size) for size in sizes), 2)


def all_run(evidence: Evidence, *variants: str) -> bool:
    return covers("figures", *(evidence.outcomes("figures", variant) for variant in variants))


def compare_networks(
    statistic: str, pair: tuple[str, str], summary: Summary, evidence: Evidence
) -> Finding:
    """Is the first variant's summary the smaller, on the open instances that both solved?

    If those are too few, unsolved runs are shown too. Their networks were still growing, so they
    decide nothing.
    """
    runs = [
        [outcomes[variant] for variant in pair]
        for outcomes in open_at_root(evidence)
        if all(variant in outcomes for variant in pair)
    ]
    solved = [both for both in runs if all(outcome.solved for outcome in both)]
    built = [both for both in runs if all(o.statistic("resourced_nodes") is not None for o in both)]
    too_few = f"{' and '.join(pair)} both solve {len(solved)} of {len(runs)} open instances"
    shown = solved if len(solved) >= FEWEST else built
    if len(shown) < FEWEST:
        return Finding(too_few)
    first, second = (
        summary.of([outcome.statistic(statistic) or 0 for outcome in side])
        for side in zip(*shown, strict=True)
    )
    ours = (
        f"{summary.name} {pair[0]} {first:.{summary.digits}f}, "
        f"{pair[1]} {second:.{summary.digits}f} on {len(shown)}"
    )
    if len(solved) < FEWEST:
        return Finding(f"{ours}, of which both solve {len(solved)}")
    return Finding(ours, None if first == second else first < second, all_run(evidence, *pair))


def smaller(
    statistic: str, pairs: Pairs, evidence: Evidence, *, summary: Summary = MEDIAN
) -> Finding:
    return all_of([compare_networks(statistic, pair, summary, evidence) for pair in pairs])


def outperforms(pairs: Pairs, evidence: Evidence) -> Finding:
    """More instances solved within the study's limit, or as many in less time.

    A lead is none if it rests on runs that a slower moment would have pushed over the limit.
    """

    def compare(pair: tuple[str, str]) -> Finding:
        both = [
            runs
            for runs in evidence.by_case("figures").values()
            if all(v in runs and runs[v].ran for v in pair)
        ]
        first, second = ([runs[v] for runs in both if runs[v].solved] for v in pair)
        if not first and not second:
            return NO_RECORDS
        ours = f"{pair[0]} solves {len(first)}, {pair[1]} {len(second)}"
        agrees: bool | None = len(first) > len(second)
        if len(first) == len(second):
            totals = [sum(outcome.seconds for outcome in side) for side in (first, second)]
            ours += f" ({totals[0]:.1f} s against {totals[1]:.1f} s)"
            agrees = None if max(totals) < TIE * min(totals) else totals[0] < totals[1]
        else:
            behind, ahead = sorted((first, second), key=len)
            if sum(NOISE * o.seconds <= o.time_limit for o in ahead) <= len(behind):
                ours, agrees = f"{ours} (within the noise)", None
        return Finding(ours, agrees, all_run(evidence, *pair))

    return all_of([compare(pair) for pair in pairs])


def plain_wins_when_easy(evidence: Evidence) -> Finding:
    def compare(with_fl: str, plain: str) -> Finding:
        count = max(1, len(evidence.by_case("figures")) // 4)
        times = [
            sorted(outcome.seconds for outcome in evidence.outcomes("figures", variant))[
                count - 1 :
            ]
            for variant in (plain, with_fl)
        ]
        if not all(times) or math.isinf(min(times[0][0], times[1][0])):
            return NO_RECORDS
        first, second = (
            f"{t[0]:.2f} s" if math.isfinite(t[0]) else "over the limit" for t in times
        )
        ours = f"{plain} {first}, {with_fl} {second}"
        return Finding(ours, times[0][0] < times[1][0], all_run(evidence, plain, with_fl))

    return all_of([compare(*pair) for pair in WITH_FL])

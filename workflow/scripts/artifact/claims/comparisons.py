"""How two of the six variants are compared: by their networks, and by what they solve."""

import math
from collections.abc import Callable, Sequence
from statistics import fmean, geometric_mean, median, pstdev
from typing import NamedTuple

from artifact.claims.verdict import NO_RECORDS, Finding, all_of, made, unless_covered
from artifact.records import Evidence, RunOutcome
from artifact.variants import has_final_network, open_at_root

Pairs = tuple[tuple[str, str], ...]

TWINS: Pairs = (("D", "B"), ("DF", "BF"), ("DFC", "BFC"))
TWINS_REVERSED: Pairs = tuple((second, first) for first, second in TWINS)
WITH_FL: Pairs = (("BF", "B"), ("DF", "D"))
WITH_CERE: Pairs = (("BFC", "BF"), ("DFC", "DF"))
WITHOUT_CERE: Pairs = tuple((second, first) for first, second in WITH_CERE)
FEWEST = 3  # instances on which two variants' networks may be compared
LEVEL_SIZES = 1.05  # sizes within this factor are level
LEVEL_TIMES = 1.2  # and so are times within this one
LEAD = 3  # more instances solved, which are enough to outperform
SHIFT = 10  # seconds added in a geometric mean, so that the easiest instances do not rule it
RULES = (
    f"One variant outperforms another if it solves at least {LEAD} more instances within this "
    f"study's limit. It also does if it solves no fewer, and the other's mean is at least "
    f"{LEVEL_TIMES} times its own. That is the geometric mean of the time plus {SHIFT} s, over the "
    "instances that either solves, with an unsolved run counted at its limit; it is shown less "
    f"the {SHIFT} s. Otherwise the two are level. A proof counts only if it came within the "
    "limit that the other variant had on that instance, or if that one has a proof too.",
    "Networks are compared on the instances, not closed at the root, where both are final: the run "
    f"is solved, or it is B, whose network never changes. It takes {FEWEST} such instances, and "
    f"sizes within a factor of {LEVEL_SIZES} are level.",
)


class SizeSummary(NamedTuple):
    name: str
    of: Callable[[list[float]], float]
    digits: int


MEDIAN = SizeSummary("median", median, 0)
MEAN = SizeSummary("mean", fmean, 1)
SPREAD = SizeSummary("deviation", lambda sizes: pstdev(math.log10(1 + size) for size in sizes), 2)


def unless_all_run(evidence: Evidence, pair: tuple[str, str]) -> str:
    return unless_covered("figures", *(made(evidence.outcomes("figures", one)) for one in pair))


def is_less(first: float, second: float, margin: float) -> bool | None:
    """None if the two are level."""
    if first == second or max(first, second) < margin * min(first, second):
        return None
    return first < second


def judged(ours: str, agrees: bool | None, pair: tuple[str, str], evidence: Evidence) -> Finding:
    level = f"{' and '.join(pair)} are level" if agrees is None else ""
    return Finding(ours, agrees, unless_all_run(evidence, pair) or level)


def compare_networks(
    statistic: str, pair: tuple[str, str], summary: SizeSummary, evidence: Evidence
) -> Finding:
    """Is the first variant's summary the smaller, on the open instances where both are final?"""
    runs = [
        [outcomes[variant] for variant in pair]
        for outcomes in open_at_root(evidence)
        if all(variant in outcomes and outcomes[variant].ran for variant in pair)
    ]
    if not runs:
        return NO_RECORDS
    final = [both for both in runs if all(map(has_final_network, both))]
    if len(final) < FEWEST:
        ours = f"{' and '.join(pair)} are both final on {len(final)} of {len(runs)} open instances"
        return Finding(ours, None, unless_all_run(evidence, pair) or "too few runs are solved")
    first, second = (
        summary.of([outcome.statistic(statistic) or 0 for outcome in side])
        for side in zip(*final, strict=True)
    )
    ours = (
        f"{summary.name} {pair[0]} {first:.{summary.digits}f}, "
        f"{pair[1]} {second:.{summary.digits}f} on {len(final)}"
    )
    return judged(ours, is_less(first, second, LEVEL_SIZES), pair, evidence)


def smaller(
    statistic: str, pairs: Pairs, evidence: Evidence, *, summary: SizeSummary = MEDIAN
) -> Finding:
    return all_of([compare_networks(statistic, pair, summary, evidence) for pair in pairs])


class Race(NamedTuple):
    """Two runs on one instance, both stopped at the first limit that either reached."""

    seconds: tuple[float, ...]  # infinite without a proof by then
    limit: float

    @staticmethod
    def of(outcomes: Sequence[RunOutcome]) -> "Race":
        limit = min((one.time_limit for one in outcomes if not one.solved), default=math.inf)
        return Race(tuple(o.seconds if o.seconds <= limit else math.inf for o in outcomes), limit)


def shifted_mean(races: list[Race], side: int) -> float:
    """A run that memory stopped, and that had no time limit, counts as a week."""
    times = (min(race.seconds[side], race.limit, 7 * 86400) for race in races)
    return geometric_mean(time + SHIFT for time in times) - SHIFT


def outperforms(pairs: Pairs, evidence: Evidence) -> Finding:
    def compare(pair: tuple[str, str]) -> Finding:
        both = [
            Race.of([runs[variant] for variant in pair])
            for runs in evidence.by_case("figures").values()
            if all(variant in runs and runs[variant].ran for variant in pair)
        ]
        if not both:
            return NO_RECORDS
        either = [race for race in both if min(race.seconds) < math.inf]
        if not either:
            return judged(f"neither {' nor '.join(pair)} solves any", None, pair, evidence)
        counts = [sum(race.seconds[side] < math.inf for race in either) for side in (0, 1)]
        times = [shifted_mean(either, side) for side in (0, 1)]
        ours = (
            f"{pair[0]} solves {counts[0]} (mean {times[0]:.1f} s), "
            f"{pair[1]} {counts[1]} ({times[1]:.1f} s)"
        )
        lead = counts[0] - counts[1]
        agrees = is_less(times[0] + SHIFT, times[1] + SHIFT, LEVEL_TIMES)
        if abs(lead) >= LEAD:
            agrees = lead > 0
        elif lead and agrees != (lead > 0):
            agrees = None
        return judged(ours, agrees, pair, evidence)

    return all_of([compare(pair) for pair in pairs])


def plain_wins_when_easy(evidence: Evidence) -> Finding:
    def compare(pair: tuple[str, str]) -> Finding:
        sides = [evidence.outcomes("figures", variant) for variant in pair]
        if not all(map(made, sides)):
            return NO_RECORDS
        first, second = (
            sorted(outcome.seconds for outcome in side)[max(0, len(side) // 4 - 1)]
            for side in sides
        )
        ours = ", ".join(
            f"{variant} {time:.2f} s" if math.isfinite(time) else f"{variant} does not"
            for variant, time in zip(pair, (first, second), strict=True)
        )
        return judged(ours, is_less(first, second, LEVEL_TIMES), pair, evidence)

    return all_of([compare((plain, with_fl)) for with_fl, plain in WITH_FL])

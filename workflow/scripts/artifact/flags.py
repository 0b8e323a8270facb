"""May every customer of a hard TDDRP instance go by drone? The paper does not say.

Table 5 gives each optimum indirectly: the root bound is psi / IGap, and the optimum is that times
1 + FGap. We solve both forms of an instance and see which optimum lies in or nearer that range.
"""

import math
from dataclasses import dataclass

from artifact import published
from artifact.records import Evidence
from artifact.solutions import Best, best_by_case
from artifact.study import Case

ROUNDING = 0.0005  # the paper prints gaps to three decimals
NAMES = [f"45-centre-random-{index}-q100" for index in (1, 2, 3)]


@dataclass(frozen=True)
class Reading:
    name: str
    low: float  # the range of optima that Table 5 allows
    high: float
    all_eligible: Best
    flags_kept: Best

    def distance(self, best: Best) -> tuple[float, float]:
        """The least and the most by which the form's optimum can miss the range."""
        if best.solution is None or best.gap is None:
            return 0.0, math.inf
        bound, cost = best.bound[1], best.solution[1]
        return max(0.0, bound - self.high, self.low - cost), max(
            0.0, cost - self.high, self.low - bound
        )

    def fits(self, best: Best) -> bool | None:
        least, most = self.distance(best)
        return False if least else None if most else True

    @property
    def all_eligible_is_nearer(self) -> bool | None:
        """None while the bounds leave it open, or if both forms fit."""
        eligible, kept = self.distance(self.all_eligible), self.distance(self.flags_kept)
        return True if eligible[1] < kept[0] else False if kept[1] < eligible[0] else None


def readings(evidence: Evidence) -> list[Reading]:
    best = best_by_case(evidence.outcomes("table5") + evidence.outcomes("flags"))
    psi = published.value("hard_psi")
    found = []
    for name in NAMES:
        first, final = (float(published.table5()[name][k]) for k in ("initial_gap", "final_gap"))
        low = psi / (first + ROUNDING) * (1 + final - ROUNDING)
        high = psi / (first - ROUNDING) * (1 + final + ROUNDING)
        forms = (best.get(Case("tddrp", name + ending), Best()) for ending in ("", "-flags"))
        found.append(Reading(name, low, high, *forms))
    return found

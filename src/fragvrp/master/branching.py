"""Strong branching in the route formulation."""

from __future__ import annotations

import math

from fragvrp.master.generation import ColumnGeneration
from fragvrp.master.questions import KINDS, Question, Side, open_questions
from fragvrp.model.arrays import Bools

CANDIDATES = 8  # ranked by the master alone; more near the root
FINALISTS = 2  # ranked again with some pricing
PRICING_ROUNDS = 3
PIVOTS = 60
OVERLAP = 0.9  # questions that rule out nearly the same flow count as one


class Brancher:
    """Remembers how well each question and each kind did, and tries the best of them again."""

    def __init__(self) -> None:
        self._scores: dict[Question, float] = {}
        self._wins = dict.fromkeys(KINDS, 1.0)

    def branch(
        self, parent: ColumnGeneration, cutoff: float, depth: int, threads: int
    ) -> list[ColumnGeneration]:
        """The two sides of the most promising question, or none if no question is open."""
        master = parent.master
        assert master.fleet is not None
        graph, fleet = master.graph, master.fleet
        master.drop_slack_cuts()
        master.trim(2 * len(master.solution.duals))
        value, flow = master.solution.value, master.solution.values[master.first_route :]
        more = 3 if depth == 0 else 2 if depth < 3 else 1

        def score(values: list[float]) -> float:
            return math.prod(max(1e-6 * value, 1e-9, min(side, cutoff) - value) for side in values)

        def estimate(side: Side, lost: Bools) -> float:
            if side.border:
                return master.value_within(side.border, PIVOTS)
            return master.value_with(lost, side.fleet, PIVOTS)

        schedules, scores = graph.kernel.schedules(master.paths), {}
        tried: list[list[Bools]] = []
        for question in self._in_turn(open_questions(master)):
            sides = question.sides(graph, fleet)
            lost = [side.loses(master, schedules) for side in sides]
            if question.kind != "fleet" and any(
                flow @ (lost[0] & a | lost[1] & b) > OVERLAP * (flow @ (lost[0] | lost[1]))
                for a, b in tried
            ):
                continue
            tried.append(lost)
            scores[question] = score(list(map(estimate, sides, lost)))
            if len(scores) == more * CANDIDATES:
                break
        for question, worth in scores.items():
            self._scores[question] = (worth + self._scores.get(question, worth)) / 2

        ranked = sorted(scores, key=lambda q: -scores[q])
        finalists = ranked[: FINALISTS + more - 1]
        # The master alone overrates the other kinds, as it lacks the routes that replace lost ones.
        if depth == 0 or self._wins["border"] > 1:
            borders = [question for question in ranked if question.kind == "border"]
            finalists += [question for question in borders[:1] if question not in finalists]
        if not finalists:
            return []

        def attempt(side: Side) -> tuple[ColumnGeneration, float]:
            child = parent.child(side.of(graph), side.fleet)
            if side.border:
                child.master.add_border(side.border)
            return child, child.estimate(PRICING_ROUNDS)

        both_sides = [side for question in finalists for side in question.sides(graph, fleet)]
        tries = master.budget.each(attempt, both_sides, threads)
        children, values = [child for child, _ in tries], [value for _, value in tries]
        best = max(range(len(finalists)), key=lambda i: score(values[2 * i : 2 * i + 2]))
        self._wins[finalists[best].kind] += 1
        return children[2 * best : 2 * best + 2]

    def _in_turn(self, kinds: list[list[Question]]) -> list[Question]:
        """Known good questions alternate with new ones, of each kind in proportion to its wins."""
        turn = {q: (rank + 0.5) / self._wins[q.kind] for k in kinds for rank, q in enumerate(k)}
        fresh = sorted(turn, key=lambda q: (q.kind != "fleet", turn[q]))
        known = sorted((q for q in fresh if q in self._scores), key=lambda q: -self._scores[q])
        place = {q: 2.0 * rank for rank, q in enumerate(known)}
        place |= {q: rank + 0.5 for rank, q in enumerate(q for q in fresh if q not in place)}
        return sorted(place, key=lambda q: place[q])

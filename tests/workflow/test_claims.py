import random

import pytest
from made_up import evidence, row

import make_claims
import make_readings
from artifact import published
from artifact.implied import implied_optima

RANK = {"B": 160, "BF": 80, "D": 40, "DF": 20, "BFC": 10, "DFC": 1}


def judged(key, describe, study="overnight"):
    own = key in ("optima_agree", "flags_are_dropped")
    return row((make_readings if own else make_claims).build(evidence(study, describe)), key=key)


def verdict(key, describe, study="overnight"):
    return judged(key, describe, study)["verdict"]


@pytest.mark.parametrize("study", ["quick", "overnight", "paper"])
@pytest.mark.parametrize("seed", range(4))
def test_a_claim_has_a_reason_exactly_when_it_is_not_decided(study, seed):
    chance = random.Random(seed)

    def describe(run):
        sizes = dict.fromkeys(("resourced_nodes", "resourced_fragments"), chance.randrange(99))
        how = {"solved": chance.random() < 0.7, "final_gap": 0.001, "root_bound": 99, **sizes}
        return None if chance.random() < seed / 3.1 else how

    for found in make_claims.build(evidence(study, describe)).rows:
        assert bool(found["reason"]) == (found["verdict"] == "not decided"), found


def test_without_records_nothing_is_decided():
    rows = make_claims.build(evidence("paper", lambda run: None)).rows
    assert {row["verdict"] for row in rows} == {"not decided"}


@pytest.mark.parametrize("key", ["ddd_beats_twin", "fl_outperforms", "d_beats_bf", "dfc_is_best"])
def test_a_ranking_follows_the_records(key):
    assert verdict(key, lambda run: {"seconds": RANK.get(run.label, 1)}) == "holds"
    assert verdict(key, lambda run: {"seconds": 170 - RANK.get(run.label, 1)}) == "does not hold"
    assert verdict(key, lambda run: {"seconds": 1}) == "not decided"


@pytest.mark.parametrize(("limit", "expected"), [(20, "not decided"), (300, "does not hold")])
def test_a_variant_is_not_beaten_by_proofs_that_came_after_its_own_limit(limit, expected):
    def describe(run):
        if run.case.name < "DD":
            return {"seconds": 1}
        stopped = {"solved": False, "seconds": limit, "limit": limit}
        return stopped if run.label == "D" else {"seconds": 100}

    assert verdict("d_beats_bf", describe) == expected


def test_stand_ins_and_missing_runs_decide_no_ranking():
    def ranked(run):
        return {"seconds": RANK.get(run.label, 1)}

    assert verdict("d_beats_bf", ranked, "quick") == "not decided"
    assert (
        verdict("d_beats_bf", lambda r: None if r.case.name == "DD75" else ranked(r))
        == "not decided"
    )


@pytest.mark.parametrize(("with_fl", "expected"), [(10, "holds"), (1000, "does not hold")])
def test_fl_is_judged_by_the_networks_of_solved_runs(with_fl, expected):
    def describe(run):
        if run.case.name < "DD":
            return {"solved": False, "resourced_nodes": 5, "resourced_fragments": 7}
        return {"resourced_nodes": 5, "resourced_fragments": with_fl if "F" in run.label else 100}

    assert verdict("fl_shrinks", describe) == expected


def test_the_networks_of_unsolved_runs_decide_nothing():
    def describe(run):
        size = 10 if "F" in run.label else 100
        return {
            "solved": run.case.name == "AA30",
            "resourced_nodes": 5,
            "resourced_fragments": size,
        }

    found = row(make_claims.build(evidence("overnight", describe)), key="fl_shrinks")
    assert found["verdict"] == "not decided"
    assert "BF and B are both final on 1 of 40 open instances" in found["ours"]


@pytest.mark.parametrize(("varied", "expected"), [("D", "holds"), ("B", "does not hold")])
def test_the_spread_of_networks_is_compared_between_twins(varied, expected):
    def describe(run):
        large = run.label.startswith(varied) and run.case.name < "CC"
        return {"resourced_nodes": 1000 if large else 10}

    assert verdict("ddd_varies_more", describe) == expected


@pytest.mark.parametrize(
    ("leader", "lead", "expected"),
    [
        ("D", 3, "holds"),
        ("D", 1, "not decided"),
        ("BF", 3, "does not hold"),
        ("BF", 1, "not decided"),
    ],
)
def test_31_against_30_is_not_outperforming(leader, lead, expected):
    names = sorted(published.upper_bounds())

    def describe(run):
        return {"solved": run.case.name in names[: 30 + lead * (run.label == leader)]}

    assert verdict("d_beats_bf", describe) == expected


def test_a_time_of_the_papers_missed_with_another_solver_refutes_nothing():
    slow = judged("others_are_easy", lambda run: {"seconds": 500})
    assert (slow["verdict"], slow["reason"]) == (
        "not decided",
        "ours disagrees, but our MIP solver is not the paper's Gurobi",
    )
    with_gurobi = {"seconds": 500, "solver": "gurobi"}
    assert verdict("others_are_easy", lambda run: with_gurobi) == "does not hold"


@pytest.mark.parametrize(
    ("first", "final", "reason"),
    [
        (400, 800, ""),
        (400, 1600, "ours agrees, but too many networks were counted before DDD"),
        (1100, 1100, "ours disagrees, but our DDD makes more copies than the paper's"),
    ],
)
def test_sizes_counted_before_ddd_are_grown_before_they_confirm_a_claim(first, final, reason):
    def describe(run):  # DFC solves one instance alone
        solved = run.label != "DFC" or run.case.name == "20-centre-random-1"
        return {"solved": solved, "resourced_nodes": final if run.label == "DFC" else first}

    assert judged("few_nodes", describe)["reason"] == reason


def test_gaps_are_judged_without_any_run_of_dfc():
    def describe(run):
        gap = 0.03 if run.experiment == "table5" else 0.004
        return {"final_gap": gap} if run.label in ("hybrid", "network") else None

    assert verdict("small_gap", describe) == verdict("hard_wider_gap", describe) == "holds"


@pytest.mark.parametrize(
    ("seconds", "finished", "expected"),
    [
        (40, True, "holds"),
        (40, False, "holds"),
        (21, True, "does not hold"),
        (21, False, "not decided"),
    ],
)
def test_a_root_that_reached_its_limit_can_only_confirm_that_cuts_cost_time(
    seconds, finished, expected
):
    times = {"root-0": 10, "root-1": 20, "root-2": seconds}

    def describe(run):
        return {"seconds": times.get(run.label, 1), "solved": finished or run.label != "root-2"}

    assert verdict("cut_rounds_cost_time", describe) == expected


@pytest.mark.parametrize(
    ("study", "solved", "expected"),
    [
        ("overnight", False, "holds"),
        ("overnight", True, "not decided"),
        ("paper", True, "does not hold"),
    ],
)
def test_examples_confirm_that_fragments_beat_route_enumeration(study, solved, expected):
    def describe(run):
        return {"solved": solved or run.label != "enumeration"}

    assert verdict("beats_enumeration", describe, study) == expected


def test_the_claim_on_route_enumeration_shows_when_enumeration_is_ahead():
    def describe(run):
        return {"solved": run.label == "enumeration" or run.case.name.endswith("q100")}

    assert judged("beats_enumeration", describe)["ours"] == "on 0 of 9; DFC solves 4, enumeration 9"


def test_one_instance_refutes_that_the_fleet_bound_is_always_attained():
    def only_one(run):
        return {"fleet_bound": 3, "vehicles": 4} if run.case.name == "20-centre-random-1" else None

    assert verdict("fleet_bound_attained", only_one) == "does not hold"
    assert verdict("fleet_bound_attained", lambda run: {"fleet_bound": 3}) == "holds"


@pytest.mark.parametrize(
    ("how", "expected"),
    [
        ({"cost": 2069.1752}, "holds"),
        ({"cost": 2069.231}, "holds"),
        ({"cost": 2069.31}, "does not hold"),
        ({"cost": 2069.1752, "solved": False}, "not decided"),
        ({"cost": 2060.0, "solved": False}, "does not hold"),
        ({"cost": 2080.0}, "does not hold"),
    ],
)
def test_dd60s_optimum_holds_only_when_proven(how, expected):
    assert verdict("dd60_optimum", lambda run: how) == expected


@pytest.mark.parametrize(
    ("key", "bound", "first_guess", "expected"),
    [
        ("dd60_root_bound", 2011, 2041, "holds"),
        ("dd60_root_bound", 1990, 2020, "not decided"),
        ("dd60_root_bound", 2011, None, "not decided"),
        ("dd60_root_bound", 1990, None, "not decided"),
        ("dd60_root_bound", 2033, None, "not decided"),
        ("dd60_gap", 2011, 2041, "holds"),
        ("dd60_gap", 2011, None, "not decided"),
        ("dd60_gap", 2050, 2080, "does not hold"),
    ],
)
def test_a_root_that_the_limit_ended_gives_only_a_floor(key, bound, first_guess, expected):
    def describe(run):
        if run.case.name != "DD60":  # most close at the root, which must not make any gap wide
            return {"root_bound": 99 if run.case.name > "DD" else 100}
        how = {"cost": 2069.2, "solved": run.label == "hybrid"}
        return how | {"root_bound": bound, "closed_at_root": None if first_guess is None else False}

    assert verdict(key, describe) == expected


def test_a_shorter_limit_than_the_papers_refutes_no_claim_about_solving():
    assert verdict("solves_usual", lambda run: {"solved": False}) == "not decided"
    unsolved = {"solved": False, "solver": "gurobi"}
    assert verdict("solves_usual", lambda run: unsolved) == "not decided"
    assert verdict("solves_usual", lambda run: unsolved, "paper") == "does not hold"
    assert (
        verdict("solves_usual", lambda run: {"solved": run.case.name != "125-centre-random-1"})
        == "holds"
    )


@pytest.mark.parametrize(("share", "expected"), [(0.9, "holds"), (0.2, "does not hold")])
def test_column_generations_share_is_measured(share, expected):
    how = {"stage_seconds": {"column_generation": share}, "solver": "gurobi"}
    assert verdict("cg_dominates", lambda run: how) == expected


@pytest.mark.parametrize(
    ("dropped", "kept", "solved", "expected"),
    [(0, 2, True, "holds"), (-2, 0, True, "does not hold"), (0, 0.5, False, "not decided")],
)
def test_the_drone_flags_are_settled_by_the_optima_that_table5_implies(
    dropped, kept, solved, expected
):
    implied = {"1": 18.5, "2": 15.15, "3": 16.6}

    def describe(run):
        if not run.case.name.startswith("45-centre-random") or "q100" not in run.case.name:
            return None
        shift = kept if run.experiment == "flags" else dropped
        return {"cost": implied[run.case.name.split("-")[3]] + shift, "solved": solved}

    assert verdict("flags_are_dropped", describe) == expected


def test_table5_implies_a_range_wherever_its_first_guess_came_from_psi():
    implied = implied_optima()
    assert len(implied) == 25
    assert not {"45-centre-cluster-3-q120", "45-centre-cluster-3-q140"} & set(implied)
    first = implied["45-centre-random-1-q100"]
    assert (first.low, first.high) == pytest.approx((18.18, 18.86), abs=0.005)
    clustered = implied["45-centre-cluster-1-q100"]  # with the paper's larger psi
    assert (clustered.low, clustered.high) == pytest.approx((45.49, 47.65), abs=0.005)


@pytest.mark.parametrize(
    ("shift", "expected"),
    [(0, "holds"), (1, "does not hold"), (-1, "does not hold"), (None, "not decided")],
)
def test_one_optimum_outside_its_implied_range_is_a_disagreement(shift, expected):
    implied = implied_optima()

    def describe(run):
        own = shift if run.case.name == "45-centre-random-1-q100" else 0
        if run.case.name not in implied or own is None:
            return None
        allowed = implied[run.case.name]
        return {"cost": (allowed.low + allowed.high) / 2 + own}

    assert verdict("optima_agree", describe) == expected

import csv
import io

import pytest
import yaml
from made_up import evidence, row

from artifact.building import build
from artifact.outputs import OUTPUTS, outputs_of
from artifact.study import load_study


def table(name, study, describe):
    return build(OUTPUTS[name], evidence(study, describe))


def test_table4_averages_only_solved_runs_and_counts_the_rest():
    def describe(run):
        if run.case.name == "20-centre-cluster-1":
            return {"solved": False, "seconds": 900, "final_gap": 0.5}
        if run.case.name == "20-centre-cluster-2" or not run.case.name.startswith("20-"):
            return None
        return {"seconds": 2 if run.label == "DFC" else 1, "final_gap": 0.002}

    found = table("table4", "overnight", describe)
    twenty = row(found, n="20")
    assert (twenty["seconds"], twenty["seconds_hybrid"], twenty["gap"]) == (
        "2.00",
        "1.00",
        "0.0020",
    )
    assert twenty["optimal"] == "7 of 9, 1 not run"
    assert (twenty["gap_paper"], twenty["seconds_bpc_paper"]) == ("0.0041", "17")
    assert row(found, n="125")["seconds"] == "not run"
    assert any("Unsolved by DFC" in note and "20-centre-cluster-1" in note for note in found.notes)


@pytest.mark.parametrize(
    ("how", "shown"),
    [
        ({"DFC": {}}, ("0.010", "10", "1.00")),
        ({"DFC": None}, ("0.020†", "20‡", "not run")),
        ({"DFC": {"solved": False}}, ("0.020†", "20‡", "unsolved")),
        ({"DFC": {"seconds": 601}}, ("0.020†", "20‡", "unsolved")),
        (
            {"DFC": None, "network": {"solved": False, "closed_at_root": False}},
            ("0.020†", "–", "not run"),
        ),
        ({"DFC": None, "network": {"solved": False}}, ("–", "–", "not run")),
        ({"DFC": None, "network": {"cost": 101}}, ("–", "–", "not run")),
        ({"DFC": None, "hybrid": {"solved": False}}, ("–", "–", "not run")),
    ],
)
def test_a_network_built_from_a_proven_optimum_stands_in_for_dfc_and_is_marked(how, shown):
    def describe(run):
        own, scale = how.get(run.label, {}), 1 if run.label == "DFC" else 2
        sizes = {"final_gap": 0.01 * scale, "resourced_nodes": 10 * scale}
        return None if own is None else sizes | own

    found = table("table5", "overnight", describe)
    cells = dict(zip((column.key for column in found.columns), found.cells()[0], strict=True))
    assert (cells["final_gap"], cells["resourced_nodes"], cells["seconds"]) == shown
    saved = next(csv.DictReader(io.StringIO(found.render(".csv"))))
    assert saved["final_gap"] == shown[0].strip("†–")
    assert saved["from_network"] == "1" * ("†" in shown[0])


def test_table4s_gap_covers_the_instances_that_dfc_leaves_unsolved():
    def describe(run):
        if run.label == "DFC":
            return {"solved": "-cluster-" in run.case.name, "final_gap": 0.001, "seconds": 5}
        return {"final_gap": 0.004}

    found = row(table("table4", "overnight", describe), n="125")
    assert (found["gap"], found["measured"], found["from_network"]) == ("0.0030", "9 of 9", "6")
    assert (found["seconds"], found["optimal"]) == ("5.00", "3 of 9")


def test_table3_shows_unsolved_runs_as_unsolved_and_says_how_many_threads():
    def describe(run):
        return {
            "solved": run.case.name not in ("DD60", "AA30") or run.label == "hybrid",
            "seconds": 4,
        }

    found = table("table3", "overnight", describe)
    dd60 = row(found, instance="DD60")
    assert (dd60["seconds"], dd60["seconds_hybrid"], dd60["seconds_paper"]) == (
        "unsolved",
        "4.00",
        "unsolved",
    )
    mean = row(found, instance="Geometric mean")
    assert ("seconds" in mean, mean["seconds_hybrid"], mean["seconds_bpc_paper"]) == (
        False,
        "4.00",
        "656.1",
    )
    others = row(found, instance="Other 32, mean")
    assert (others["seconds"], others["seconds_paper"]) == ("4.00 (31 of 32)", "26")
    assert {"DFC, 2 threads", "BPC (published)"} <= {column.heading for column in found.columns}


def test_the_notes_give_the_time_limits_that_were_used_not_those_planned():
    used = evidence("overnight", lambda run: {} if run.case.name == "20-centre-random-1" else None)
    for result in used.results.values():
        result.settings["time_limit"] = 60
    assert (
        "Time limits: DFC 60 s; network 60 s; hybrid 60 s." in build(OUTPUTS["table4"], used).notes
    )


def test_table5_reports_the_fastest_solved_number_of_cut_rounds():
    times = {"DFC-0": 1, "DFC-1": 30, "DFC-2": 20, "enumeration": 2, "hybrid": 3}
    found = table(
        "table5",
        "paper",
        lambda run: {"seconds": times.get(run.label, 1), "solved": run.label != "DFC-0"},
    )
    first = row(found, instance="45-centre-cluster-1", capacity="120")
    assert (first["cut_rounds"], first["seconds"], first["seconds_hybrid"]) == ("2", "20.0", "3.00")
    assert first["seconds_paper"] == "11007"


@pytest.mark.parametrize("name", ["table3", "table4", "table5", "claims"])
def test_a_table_that_compares_times_says_that_the_processors_differ(name):
    assert "another processor" in table(name, "quick", lambda run: {}).render(".tex")


def test_solutions_combines_the_best_solution_and_bound_of_different_runs():
    def describe(run):
        if run.case.name != "DD60":
            return None
        return {
            ("table3", "DFC"): {"solved": False, "cost": 110, "bound": 100},
            ("table3", "hybrid"): {"solved": False, "cost": 105, "bound": 95},
        }.get((run.experiment, run.label))

    found = table("solutions", "overnight", describe)
    dd60 = row(found, instance="DD60")
    assert (dd60["status"], dd60["cost"], dd60["cost_bound"]) == (
        "unsolved",
        "105.00000",
        "100.00000",
    )
    assert (dd60["gap"], dd60["record"]) == ("0.0500", "table3/hybrid")
    assert len(found.rows) == 130
    assert row(found, instance="AA30")["status"] == "not run"


@pytest.mark.parametrize("commit", ["old", "new"])
def test_the_vrptw_summary_says_when_it_compares_runs_of_different_commits(commit):
    def describe(run):
        return {"commit": commit if run.label == "hybrid" and run.case.name == "R101" else "old"}

    notes = table("vrptw_summary", "vrptw", describe).notes
    assert any(note.startswith("On 3 instances the runs") for note in notes) == (commit == "new")


def test_the_vrptw_summary_credits_fragments_only_where_nodes_were_kept():
    kept, out = {"nodes": 50, "closed_at_root": False}, {"solved": False}
    dfc_and_enumeration = {
        "R101": (kept, out),
        "R102": (kept | {"seconds": 9}, {}),
        "R103": (kept, {"seconds": 1.5}),
        "R104": ({"nodes": 0, "closed_at_root": False}, {"seconds": 9}),
        "R105": ({"closed_at_root": True}, {}),
        "R106": (kept | out, out),
        "R107": (out, out),
        "R108": (kept, None),
    }

    def describe(run):
        if run.case.customers != 100 or run.case.name not in dfc_and_enumeration:
            return None
        if run.label == "hybrid":
            return {"solved": run.case.name != "R107"}
        return dfc_and_enumeration[run.case.name][run.label == "enumeration"]

    helps, hurts, level, idle, neither = table("vrptw_summary", "vrptw", describe).notes[:5]
    assert helps.startswith("Fragments help") and helps.endswith("on 1: R101 (100).")
    assert hurts.startswith("Fragments hurt") and hurts.endswith("on 1: R102 (100).")
    assert level.endswith("on 1: R103 (100).")
    assert "on 1 instances that end at the root, nor on 1 where" in idle
    assert "on 2: R106 (100), R107 (100). On 1 of these" in neither and "proves 1 of" in neither


def test_figure2_leaves_out_instances_closed_at_the_root():
    found = table(
        "figure2",
        "overnight",
        lambda run: {"closed_at_root": run.label == "DFC" and run.case.name < "CC"},
    )
    assert {row["instance"][:2] for row in found.rows} == {"CC", "DD"}


@pytest.mark.parametrize("study", ["overnight", "vrptw", "benchmark"])
@pytest.mark.parametrize("how", [None, {"solved": False}])
def test_every_output_can_be_built_when_nothing_is_solved(study, how):
    nothing = evidence(study, lambda run: how)
    for output in outputs_of(load_study(study)):
        assert f"({study} study)" in build(output, nothing).render(".md")


def test_an_odd_name_stays_text_in_every_format(tmp_path):
    name = "=<b>a&b_c 5%|{x}"
    batch = {"source": "file", "instances": [f"{name}.txt"], "runs": {"DFC": {"variant": "DFC"}}}
    study = tmp_path / "odd.yaml"
    study.write_text(
        yaml.safe_dump({"title": "", "description": "", "experiments": {"table3": [batch]}})
    )
    found = table("table3", study, lambda run: {})
    assert next(csv.DictReader(io.StringIO(found.render(".csv"))))["instance"] == f"'{name}"
    assert r"| =\<b\>a\&b\_c 5%\|{x} |" in found.render(".md")
    assert r"=\textless{}b\textgreater{}a\&b\_c 5\%\textbar{}\{x\} &" in found.render(".tex")

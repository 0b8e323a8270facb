import pytest
from trials import TOP

import fragvrp
from artifact.baselines import BASELINES
from artifact.cases import Case
from artifact.checking import record_faults
from artifact.instances import obtain
from artifact.study import PlannedRun, load_study
from solve_baseline import problem_data, solve_baseline

PEER = BASELINES["VRPSolverEasy"]


@pytest.mark.parametrize("name", ["gen-AA6-1", "gen-DD7-2"])
def test_the_cp_sat_model_and_the_solver_prove_the_same_optimum(name, tmp_path):
    run = PlannedRun(
        "benchmark", "CP-SAT", Case("pdptw", name), {"variant": "CP-SAT", "solver": "highs"}
    )
    file = obtain(run.case, tmp_path)
    solve_baseline(file, fragvrp.Settings(), tmp_path / "record.json")
    baseline, ours = (
        fragvrp.Result.read(tmp_path / "record.json"),
        fragvrp.solve(fragvrp.read(file)),
    )
    assert not list(record_faults(run, baseline, file))
    assert (baseline.status, baseline.vehicles) == (ours.status, ours.vehicles)
    assert baseline.cost == pytest.approx(ours.cost, abs=1e-3)


@pytest.mark.parametrize("file", ["solomon.txt", "cases/three_clusters_18.vrp"])
def test_vrpsolvereasy_proves_the_same_optimum_or_else_is_asked_for(file, tmp_path):
    file, record = TOP / "tests" / "samples" / file, tmp_path / "record.json"
    if not PEER.is_installed:
        with pytest.raises(fragvrp.InputError, match=r"pip install .*VRPSolverEasy==0\.1\.3"):
            solve_baseline(file, fragvrp.Settings(), record, name="VRPSolverEasy")
        return
    solve_baseline(file, fragvrp.Settings(), record, name="VRPSolverEasy")
    baseline, ours = fragvrp.Result.read(record), fragvrp.solve(fragvrp.read(file))
    assert (baseline.status, baseline.cost) == (ours.status, pytest.approx(ours.cost))


def test_the_benchmark_runs_vrpsolvereasy_only_if_it_is_installed():
    labels = {run.label for run in load_study("benchmark").runs}
    assert labels == {"hybrid", "B", "CP-SAT"} | ({"VRPSolverEasy"} if PEER.is_installed else set())


@pytest.mark.parametrize("change", [{"load": [0, 0.5]}, {"objective": "vehicles"}])
def test_vrpsolvereasy_is_not_given_a_problem_that_it_would_change(change):
    instance = fragvrp.VRPTW(**{"load": [0, 1], "coordinates": [(0, 0), (3, 4)]} | change)
    with pytest.raises(fragvrp.InputError, match="needs whole loads, the objective cost"):
        problem_data(instance)

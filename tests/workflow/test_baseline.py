import pytest

import fragvrp
from artifact.cases import Case
from artifact.checking import record_faults
from artifact.instances import obtain
from artifact.study import BASELINE, PlannedRun
from solve_baseline import solve_baseline


@pytest.mark.parametrize("name", ["gen-AA6-1", "gen-DD7-2"])
def test_the_cp_sat_model_and_the_solver_prove_the_same_optimum(name, tmp_path):
    run = PlannedRun(
        "benchmark", BASELINE, Case("pdptw", name), {"variant": BASELINE, "solver": "highs"}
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

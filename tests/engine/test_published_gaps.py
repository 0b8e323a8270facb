"""Without the ng-memory, our root bound is the one behind the paper's Table 5."""

import pytest
from trials import TOP, generated, watching_stages

import fragvrp
from artifact import published
from fragvrp.master import generation
from fragvrp.result import Result

RECORDS = TOP / "paper_results" / "reproduced" / "overnight" / "records" / "table5" / "hybrid"


def stop_after_the_root(run, stage):
    if stage == "leveraging":
        run.budget.stop("interrupted")


@pytest.mark.parametrize("name", ["45-centre-random-1-q120", "45-centre-random-2-q100"])
def test_the_papers_final_gap_returns_without_the_ng_memory(name, tmp_path, monkeypatch):
    monkeypatch.setattr(generation, "MAX_MEMORY", 0)
    instance = fragvrp.read(generated("tddrp", name, tmp_path))
    with watching_stages(stop_after_the_root):
        result = fragvrp.solve(instance, variant="DFC", cut_rounds=0)
    gap = Result.read(RECORDS / f"{name}.json").cost / result.statistics["root_bound"] - 1
    assert f"{gap:.3f}" == published.table5()[name]["final_gap"]

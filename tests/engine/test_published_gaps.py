"""Without the ng-memory, our root bound is the one behind the paper's Table 5."""

import csv
import json

import pytest
from trials import TOP, generated

import fragvrp
from fragvrp import root
from fragvrp.master import generation

RESULTS = TOP / "paper_results"


@pytest.mark.parametrize(
    ("name", "capacity"), [("45-centre-random-1", "120"), ("45-centre-random-2", "100")]
)
def test_the_papers_final_gap_returns_without_the_ng_memory(name, capacity, tmp_path, monkeypatch):
    with (RESULTS / "published" / "table5.csv").open() as file:
        rows = {(row["instance"], row["capacity"]): row for row in csv.DictReader(file)}
    form = f"{name}-q{capacity}"
    records = RESULTS / "reproduced" / "overnight" / "records" / "table5" / "hybrid"
    optimum = json.loads((records / f"{form}.json").read_text())["cost"]
    note_root = root.note_root

    def note_and_stop(run, *arguments):
        note_root(run, *arguments)
        run.budget.stop("interrupted")

    monkeypatch.setattr(generation, "MAX_MEMORY", 0)
    monkeypatch.setattr(root, "note_root", note_and_stop)
    instance = fragvrp.read(generated("tddrp", form, tmp_path))
    result = fragvrp.solve(instance, variant="DFC", cut_rounds=0)
    gap = optimum / result.statistics["root_bound"] - 1
    assert f"{gap:.3f}" == rows[name, capacity]["final_gap"]

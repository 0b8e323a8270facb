"""What the report says is reproduced, and whether its tables fit a page."""

import shutil
import subprocess
from dataclasses import replace

import pytest
from made_up import evidence, row

from artifact import networks, published
from artifact.archive import Archive
from artifact.building import build
from artifact.latex import escape
from artifact.outputs import OUTPUTS, outputs_of
from artifact.paths import REPRODUCED, ROOT
from artifact.study import load_saved_study
from make_report import render

NINE = [name for name, printed in published.table5().items() if printed["cut_rounds"] == "0"]


def as_printed(run):
    """The paper's own figures, as a run's statistics."""
    if run.experiment == "table5":
        printed, quantities = published.table5()[run.case.name], networks.TABLE5
    elif run.experiment == "table4":
        printed, quantities = published.table4()[run.case.name.split("-")[0]], networks.TABLE4
    else:
        return {}
    return {one.statistic: float(printed[one.key]) for one in quantities}


def reproduction(describe, study="overnight"):
    return build(OUTPUTS["reproduction"], evidence(study, describe))


def test_the_papers_own_figures_are_reproduced_and_lie_on_the_diagonal():
    table = reproduction(as_printed)
    assert {one["verdict"] for one in table.rows} == {"reproduced"}
    assert "for 63 of the paper's 63" in table.notes[0] and "for 27 of its 27" in table.notes[0]
    points = build(OUTPUTS["agreement"], evidence("overnight", as_printed)).rows
    assert len(points) == 7 * 4 + 27 * 6
    assert all(point["ours"] == point["paper"] for point in points)


def test_nothing_is_reproduced_by_hybrid_alone():
    table = reproduction(lambda run: as_printed(run) if run.label == "hybrid" else None)
    assert {one["verdict"] for one in table.rows} == {"incomplete"}


@pytest.mark.parametrize(
    ("shift", "verdict"), [(0.002, "reproduced"), (0.003, "differs"), (None, "incomplete")]
)
def test_each_of_the_nine_gaps_without_cuts_must_be_near_the_papers(shift, verdict):
    def describe(run):
        how = as_printed(run)
        if run.case.name != NINE[0]:
            return how
        return None if shift is None else how | {"final_gap": how["final_gap"] + shift}

    assert row(reproduction(describe), quantity="Table 5: FGap, without cuts")["verdict"] == verdict


@pytest.mark.parametrize(
    ("factor", "made", "verdict"),
    [(1.2, 27, "reproduced"), (1.3, 27, "differs"), (1.2, 13, "incomplete"), (0.5, 14, "differs")],
)
def test_the_median_ratio_of_fragments_decides_once_no_missing_row_could_change_it(
    factor, made, verdict
):
    def describe(run):
        if run.case.name not in list(published.table5())[:made] or run.label == "DFC":
            return None
        return {"fragments_enumerated": factor * as_printed(run)["fragments_enumerated"]}

    found = row(reproduction(describe), quantity="Table 5: |F|")
    assert (found["verdict"], found["measured"]) == (verdict, f"{made} of 27")
    assert found["result"].startswith(f"median ratio {factor:.2f}")


def test_a_row_is_compared_only_with_the_papers_rounds_of_cuts():
    def describe(run):  # DFC-1 is the fastest, and its gap is not the paper's
        return {"final_gap": 0.5, "seconds": 0.1} if run.label == "DFC-1" else as_printed(run)

    found = row(reproduction(describe, "paper"), quantity="Table 5: FGap, without cuts")
    assert found["verdict"] == "reproduced"


def test_an_instance_that_the_root_closes_is_named_and_not_counted_as_having_a_network():
    closed = {"closed_at_root": True, "final_gap": 0}
    table = reproduction(lambda run: closed if run.case.name == NINE[0] else as_printed(run))
    assert f"for 26 of its 27. Our root closes {NINE[0]}," in table.notes[0]


def test_a_mean_over_some_of_a_sizes_instances_is_not_compared():
    table = reproduction(lambda r: None if r.case.name == "65-centre-random-1" else as_printed(r))
    assert row(table, quantity="Table 4: Gap")["measured"] == "6 of 7"


def test_the_report_opens_with_what_differs_and_why_and_with_each_open_claims_reason():
    def describe(run):
        return as_printed(run) | {"fragments_enumerated": 1, "fleet_bound": 2}

    page = render(evidence("overnight", describe), ROOT / REPRODUCED / "overnight")
    opening = page[: page.index('<section id="reproduction">')]
    good, _, rest = opening.partition("<h3>Not reproduced</h3>")
    bad, _, undecided = rest.partition("<h3>Not decided, and why</h3>")
    assert "Table 5: FGap, without cuts (9 within 0.002" in good
    assert "Table 5: |F| (median ratio 0.00" in bad and "which duals the LP gives" in bad
    assert "rounded-up LP bound is always attained" in bad
    assert "It is a bound inside VRPSolver" in undecided
    assert "How we depart from the paper" in undecided
    assert "may go by drone" not in opening  # a reading of ours


def test_a_wide_table_is_set_in_parts_that_keep_every_cell():
    table = build(OUTPUTS["table5"], evidence("overnight", as_printed))
    text = table.render(".tex")
    lines = [line for line in text.splitlines() if line.startswith("45-centre-cluster-1 & 100 &")]
    found = [cell for line in lines for cell in line.removesuffix(r" \\").split(" & ")[2:]]
    assert len(lines) > 1
    assert found == [escape(cell) for cell in table.cells()[0][2:]]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_every_table_fits_the_page_of_an_article(tmp_path):
    folders = [ROOT / REPRODUCED / name for name in ("overnight", "vrptw")]
    studies = [Archive(folder).evidence(load_saved_study(folder)) for folder in folders]
    studies.append(evidence("paper", lambda run: as_printed(run) | {"solved": run.label != "DFC"}))
    studies.append(evidence("pdptw", lambda run: {"solved": False, "cost": 4321.98765}))
    studies.append(evidence("benchmark", lambda run: {}))
    tables = [build(o, e) for e in studies for o in outputs_of(e.study) if not o.is_figure]
    runs = build(OUTPUTS["runs"], studies[-1])
    odd = dict.fromkeys(("experiment", "instance", "label", "reason"), "[=<W>a&b_%|{x}\\" * 6)
    tables.append(replace(runs, rows=[*runs.rows, odd]))
    text = "\n".join(table.render(".tex") for table in tables)
    preamble = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    (tmp_path / "all.tex").write_text(rf"{preamble}{text}\end{{document}}", encoding="utf-8")
    command = ["pdflatex", "-draftmode", "-halt-on-error", "all.tex"]
    for _ in range(2):  # longtable learns its widths in the first pass
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Overfull" not in done.stdout

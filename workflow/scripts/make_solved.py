"""For a study of one's own: the instances that each run's label solves within a given time."""

from collections.abc import Mapping
from textwrap import fill
from typing import TYPE_CHECKING

from artifact import cells
from artifact.building import make
from artifact.profiles import draw_profiles
from artifact.records import Evidence
from artifact.table import ReportColumn, ReportTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MARKERS = "o^sDvP*"
DASHES = ("-", (0, (4, 2)), (0, (1, 1.5)))
KEYS = ("experiment", "label", "instance", "seconds", "time_limit")


def build(evidence: Evidence) -> ReportTable:
    outcomes = [outcome for outcome in evidence.outcomes() if not outcome.run.is_partial]
    rows = [
        {
            "experiment": outcome.run.experiment,
            "label": outcome.run.label,
            "instance": outcome.case.title,
            "seconds": cells.solve_time(outcome),
            "time_limit": f"{outcome.time_limit:g}",
        }
        for outcome in outcomes
    ]
    notes = [
        "A run is solved once it has proven its solution optimal. The legend counts those runs."
    ]
    if len(outcomes) < len(evidence.outcomes()):
        notes.append("Runs that are meant to stop at the root or the network are left out.")
    columns = [ReportColumn(key, key, text=True) for key in KEYS]
    return ReportTable(evidence.study.name, "Instances solved over time", columns, rows, notes)


def draw(figure: "Figure", table: ReportTable) -> None:
    experiments: dict[str, dict[str, list[Mapping[str, str]]]] = {}
    for row in table.rows:
        experiments.setdefault(row["experiment"], {}).setdefault(row["label"], []).append(row)
    panels = experiments or {"No run is meant to solve its instance": {}}
    heights = [max(2.8, 0.2 * len(labels)) for labels in panels.values()]
    figure.set_figheight(sum(heights) + 0.3)
    grid = figure.subplots(len(panels), squeeze=False, height_ratios=heights)
    everywhere = list(dict.fromkeys(row["label"] for row in table.rows))
    for axes, (experiment, rows_of) in zip(grid[:, 0], panels.items(), strict=True):
        styles = [style(everywhere.index(label)) for label in rows_of]
        entries = [fill(entry, 36) for entry in draw_profiles(axes, rows_of, styles)]
        axes.set_title(fill(experiment, 70), loc="left", parse_math=False)
        if entries:
            legend = axes.legend(
                axes.lines, entries, loc="center left", bbox_to_anchor=(1.02, 0.5), handlelength=3.5
            )
            for text in legend.get_texts():
                text.set_parse_math(False)  # a label may have a $


def style(index: int) -> dict[str, object]:
    """Markers and dashes tell the lines apart without their colours."""
    marker, dashes = MARKERS[index % len(MARKERS)], DASHES[index % len(DASHES)]
    return {"color": f"C{index}", "marker": marker, "linestyle": dashes}


if __name__ == "__main__":
    make("solved")

"""Figure 3: how many instances each variant solves within a given time."""

from typing import TYPE_CHECKING

from artifact import cells
from artifact.building import make
from artifact.profiles import draw_profiles
from artifact.records import Evidence
from artifact.table import ReportColumn, ReportTable
from artifact.variants import VARIANTS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MARKERS = {"": "o", "F": "^", "FC": "s"}  # by the enhancements besides DDD


def build(evidence: Evidence) -> ReportTable:
    rows = [
        {
            "variant": variant,
            "instance": outcome.case.title,
            "seconds": cells.solve_time(outcome),
            "time_limit": f"{outcome.time_limit:g}",
        }
        for variant in VARIANTS
        for outcome in sorted(evidence.outcomes("figures", variant), key=lambda o: o.seconds)
    ]
    notes = [
        "Solid lines with filled markers use DDD, and dashed lines branch-and-cut. Triangles add "
        "FL, and squares FL and CERE. The legend counts the instances solved. Beyond a variant's "
        "shortest limit, its line may be too low.",
        *cells.conditions(evidence.outcomes("figures")),
    ]
    columns = [
        ReportColumn(key, key, text=True)
        for key in ("variant", "instance", "seconds", "time_limit")
    ]
    return ReportTable(
        evidence.study.name, "Figure 3. Instances solved over time", columns, rows, notes
    )


def draw(figure: "Figure", table: ReportTable) -> None:
    axes = figure.subplots()
    rows_of = {variant: [r for r in table.rows if r["variant"] == variant] for variant in VARIANTS}
    entries = draw_profiles(axes, rows_of, [style(variant) for variant in VARIANTS])
    figure.legend(axes.lines, entries, loc="outside right center", handlelength=3.5)


def style(variant: str) -> dict[str, object]:
    ddd = variant.startswith("D")
    return {
        "color": "black" if ddd else "0.4",
        "linestyle": "-" if ddd else (0, (4, 2)),
        "marker": MARKERS[variant[1:]],
        "markerfacecolor": "black" if ddd else "white",
    }


if __name__ == "__main__":
    make("figure3")

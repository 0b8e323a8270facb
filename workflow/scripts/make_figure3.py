"""Figure 3: how many instances each variant solves within a given time."""

from typing import TYPE_CHECKING

from artifact import cells
from artifact.building import make
from artifact.records import Evidence
from artifact.table import ReportColumn, ReportTable
from artifact.variants import VARIANTS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MARKERS = {"": "o", "F": "^", "FC": "s"}  # by the enhancements besides DDD
SHORTEST = 0.01  # seconds; the axis is logarithmic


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
        "FL, and squares FL and CERE. The legend counts the instances solved.",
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
    from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

    axes = figure.subplots()
    solved = [row for row in table.rows if row["seconds"] not in (cells.UNSOLVED, cells.NOT_RUN)]
    every_time = [max(SHORTEST, float(row["seconds"])) for row in solved]
    limits = [float(row["time_limit"]) for row in table.rows if row["time_limit"] != "inf"]
    last = max([*every_time, *limits], default=1.0)
    first = min([*every_time, last / 10]) / 1.5
    instances = 1
    for variant in VARIANTS:
        runs = [row["seconds"] for row in table.rows if row["variant"] == variant]
        times = [
            max(SHORTEST, float(row["seconds"])) for row in solved if row["variant"] == variant
        ]
        instances = max(instances, len(runs))
        missing = f", {runs.count(cells.NOT_RUN)} {cells.NOT_RUN}" if cells.NOT_RUN in runs else ""
        ddd = variant.startswith("D")
        axes.step(
            [first, *times, last],
            [*range(len(times) + 1), len(times)],
            where="post",
            color="black" if ddd else "0.4",
            linestyle="-" if ddd else (0, (4, 2)),
            linewidth=1.0,
            marker=MARKERS[variant[1:]],
            markevery=[*range(1, len(times) + 1, 1 + len(times) // 12), len(times) + 1],
            markersize=4.5,
            markerfacecolor="black" if ddd else "white",
            clip_on=False,
            label=f"{variant}: {len(times)} of {len(runs)}{missing}",
        )
    axes.set(xscale="log", xlim=(first, last), ylim=(0, 1.03 * instances))
    axes.set(xlabel="Time (s)", ylabel="Instances solved to optimality")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if last < 2000 * first else (1,)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.grid(color="0.9", linewidth=0.5)
    figure.legend(loc="outside right center", handlelength=3.5)


if __name__ == "__main__":
    make("figure3")

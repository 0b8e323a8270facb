"""Figure 2: the final network's size, over the instances not closed at the root."""

from typing import TYPE_CHECKING

from artifact import cells
from artifact.building import make
from artifact.records import Evidence
from artifact.table import ReportColumn, ReportTable
from artifact.variants import VARIANTS, has_final_network, open_at_root

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SIZES = {"resourced_nodes": "Timed nodes", "resourced_fragments": "Timed fragments"}


def build(evidence: Evidence) -> ReportTable:
    cases = open_at_root(evidence)
    rows = [
        {"variant": label, "instance": outcome.case.title}
        | {"status": cells.if_solved(outcome, "optimal")}
        | {"final": "yes" if has_final_network(outcome) else "no"}
        | {size: cells.number(outcome.statistic(size)) for size in SIZES}
        for runs in cases
        for label, outcome in runs.items()
    ]
    notes = [
        f"Column generation leaves open {len(cases)} of the {len(evidence.by_case('figures'))} "
        "instances. A box spans the quartiles of the final networks and its whiskers their "
        "extremes; the number under a variant counts them. A network is final if its run is "
        "solved, or is B, whose network never changes.",
        "A cross is the network at which an unsolved run stopped, and is in no box. The variants "
        "solve different instances, so the claims compare them in pairs, on those in common.",
        *cells.conditions(evidence.outcomes("figures")),
    ]
    keys = ("variant", "instance", "status", "final", *SIZES)
    columns = [ReportColumn(key, key, text=True) for key in keys]
    return ReportTable(
        evidence.study.name, "Figure 2. The final network's size", columns, rows, notes
    )


def draw(figure: "Figure", table: ReportTable) -> None:
    panels = figure.subplots(1, 2)
    for axes, (size, name) in zip(panels, SIZES.items(), strict=True):
        draw_boxes(axes, table, size)
        axes.set(ylabel=name, xlabel="Variant (final networks)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)


def draw_boxes(axes: "Axes", table: ReportTable, size: str) -> None:
    from matplotlib.ticker import StrMethodFormatter

    names, everything = [], []
    for x, variant in enumerate(VARIANTS):
        rows = [row for row in table.rows if row["variant"] == variant and row[size]]
        values = [float(row[size]) for row in rows if row["final"] == "yes"]
        everything += [float(row[size]) for row in rows]
        names.append(f"{variant}\n({len(values)})")
        if values:
            axes.boxplot(
                values,
                positions=[x - 0.12],
                widths=0.4,
                whis=(0, 100),
                patch_artist=True,
                boxprops={"facecolor": "0.8" if variant.startswith("D") else "white"},
                medianprops={"color": "black", "linewidth": 1.6},
            )
        for final, marker, name in (("yes", "o", "Final network"), ("no", "x", "Unsolved run")):
            points = [float(row[size]) for row in rows if row["final"] == final]
            beside = [x + 0.2 + 0.05 * (index % 4) for index in range(len(points))]
            label = name if x == 0 else None
            axes.plot(
                beside,
                points,
                marker,
                color="black",
                ms=2 if marker == "o" else 3.5,
                mew=0.6,
                label=label,
            )
    if not everything:
        axes.text(0.5, 0.5, "No run built a network", transform=axes.transAxes, ha="center")
    least, most = min(everything, default=1), max(everything, default=10)
    axes.set_yscale("symlog", linthresh=1, linscale=0.4)  # CERE may leave no node
    axes.set_ylim(10 ** (len(str(int(least))) - 1) if least else -0.3, 2 * max(most, 5))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.set_xticks(range(len(VARIANTS)), names)
    axes.set_xlim(-0.6, len(VARIANTS) - 0.4)
    axes.grid(axis="y", color="0.9", linewidth=0.5)
    axes.set_axisbelow(True)


if __name__ == "__main__":
    make("figure2")

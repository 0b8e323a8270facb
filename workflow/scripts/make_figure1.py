"""Figure 1: two chains in the toy's network, one a route and one underestimating."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import fragvrp
from artifact.building import make
from artifact.paths import ROOT
from artifact.records import Evidence
from artifact.table import ReportColumn, ReportTable
from fragvrp.problems.pdptw.instance import PDPTW

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

CHAINS = {
    "(a) A chain that represents a route": (0, 1, 4, 2, 3, 5, 6, 7),
    "(b) A chain that represents an infeasible path": (0, 1, 4, 3, 2, 5, 6, 7),
}
# Beyond the earliest copy of each node, as in the paper.
EXTRA_COPIES: dict[tuple[int, tuple[int, ...]], list[float]] = {(2, (5,)): [90.0]}
TIMES = ("leaves", "arrives", "rounded", "latest", "true_start", "true_end")
ENDS = [f"{end}_{part}" for end in ("start", "end") for part in ("node", "window", "copies")]
SOLID = {"color": "black", "linewidth": 1.8}
TRUE = {"color": "0.4", "linewidth": 1.0, "linestyle": (0, (5, 2))}
ROUNDED = {"color": "black", "linewidth": 1.3, "linestyle": (0, (1, 1))}


def build(evidence: Evidence) -> ReportTable:
    from fragvrp.network.inspect import trace

    toy = fragvrp.read(ROOT / "instances" / "toy.txt")
    assert isinstance(toy, PDPTW)
    rows = []
    for chain, steps in zip(CHAINS, trace(toy, list(CHAINS.values()), EXTRA_COPIES), strict=True):
        for step in steps:
            row = {"chain": chain, "stops": f"({','.join(map(str, step.stops))})"}
            row |= {name: f"{getattr(step, name):.2f}" for name in TIMES}
            ends = (
                ("start", step.start_node, step.start_copies),
                ("end", step.end_node, step.end_copies),
            )
            for end, (vertex, onboard), copies in ends:
                row[f"{end}_node"] = f"{vertex}, {{{','.join(map(str, onboard))}}}"
                row[f"{end}_window"] = f"{toy.earliest[vertex]:.2f} {toy.latest[vertex]:.2f}"
                row[f"{end}_copies"] = " ".join(f"{time:.2f}" for time in copies)
            rows.append(row)
    notes = [
        "Each node is a vertex and the deliveries on board. The network has each node's earliest "
        "timed copy, and one more of (2, {5}) at time 90.",
        "A timed fragment's arrival is rounded down to the latest copy. In (a) the vehicle can "
        "still start every fragment in time. In (b) it arrives after the last fragment's latest "
        "start, so the chain underestimates.",
    ]
    columns = [ReportColumn(key, key) for key in ("chain", "stops", *ENDS, *TIMES)]
    return ReportTable(
        evidence.study.name, "Figure 1. Two chains on the toy PDPTW", columns, rows, notes
    )


def draw(figure: "Figure", table: ReportTable) -> None:
    figure.set_figheight(4.9)
    panels = figure.subplots(1, 2, sharey=True)
    for axes, chain in zip(panels, CHAINS, strict=True):
        draw_chain(axes, [row for row in table.rows if row["chain"] == chain])
        axes.set_title(chain)
    panels[0].set_ylabel("Time")
    handles, labels = panels[1].get_legend_handles_labels()
    legend = dict(zip(labels, handles, strict=True))
    figure.legend(
        legend.values(), legend.keys(), loc="outside lower center", ncols=3, handlelength=3
    )


def draw_chain(axes: "Axes", steps: Sequence[Mapping[str, str]]) -> None:
    def line(
        xs: Sequence[float], ys: Sequence[float], label: str, style: Mapping[str, Any]
    ) -> None:
        axes.plot(xs, ys, label=label, **style)

    def write(text: str, x: float, y: float, right: float, up: float) -> None:
        side = "left" if right > 0 else "right"
        axes.annotate(
            text, (x, y), (right, up), textcoords="offset points", ha=side, va="center", size=7
        )

    nodes = [(steps[0], "start"), *((step, "end") for step in steps)]
    for x, (step, end) in enumerate(nodes):
        opens, closes = map(float, step[f"{end}_window"].split())
        axes.bar(x, closes - opens, 0.16, opens, color="0.87", label="Time window")
        copies = [float(time) for time in step[f"{end}_copies"].split()]
        if x == len(steps):  # the end depot has one copy, whatever the time
            copies = [float(step["arrives"])]
        axes.plot(
            [x] * len(copies),
            copies,
            "o",
            ms=4.5,
            mfc="white",
            mec="black",
            zorder=4,
            label="Timed copy of a node",
        )
    feasible = True
    for x, step in enumerate(steps):
        leaves, arrives, rounded, latest, true_start, true_end = (float(step[n]) for n in TIMES)
        line([x, x + 1], [leaves, arrives], "Timed fragment", SOLID)
        axes.text(
            x + 0.58,
            (leaves + arrives) / 2,
            step["stops"],
            size=7,
            ha="center",
            va="top",
            rotation=math.degrees(math.atan(arrives - leaves)),
            rotation_mode="anchor",
            transform_rotates_text=True,
        )
        if rounded < arrives and x + 1 < len(steps):
            line([x + 1, x + 1], [arrives, rounded], "Rounding down", ROUNDED)
        if feasible and true_start > latest:
            feasible = False
            axes.plot(
                x,
                true_start,
                "x",
                ms=8,
                mew=1.8,
                color="black",
                zorder=5,
                label="Too late to start",
            )
            write(f"latest start\n{latest:.2f}", x, latest, 9, -9)
        if feasible:
            # Beside the timed fragment, which often has the same times.
            line(
                [x - 0.04, x + 0.96],
                [true_start + 1.5, true_end + 1.5],
                "The vehicle's true times",
                TRUE,
            )
            write(f"{true_end:.2f}", x + 1, true_end, -9, 6)
    labels = [f"({step[f'{end}_node']})".replace("{}", "$\\emptyset$") for step, end in nodes]
    axes.set_xticks(range(len(nodes)), labels)
    axes.set(xlabel="Node", xlim=(-0.25, len(nodes) - 0.75), ylim=(-6, 212))


if __name__ == "__main__":
    make("figure1")

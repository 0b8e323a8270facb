"""Drawing how many instances each method solves within a given time."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from artifact import cells

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SHORTEST = 0.01  # seconds; the axis is logarithmic


def draw_profiles(
    axes: "Axes",
    rows_of: Mapping[str, Sequence[Mapping[str, str]]],
    styles: Sequence[Mapping[str, Any]],
) -> list[str]:
    """Draw a line for each method's rows, which have `seconds` and `time_limit`. It ends
    at the method's longest limit.

    Returns the lines' entries for a legend.
    """
    from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

    times_of = {
        method: sorted(
            max(SHORTEST, float(row["seconds"]))
            for row in rows
            if row["seconds"] not in (cells.UNSOLVED, cells.NOT_RUN)
        )
        for method, rows in rows_of.items()
    }
    every_time = [time for times in times_of.values() for time in times]
    limits = {row["time_limit"] for rows in rows_of.values() for row in rows} - {"inf"}
    last = max([*(1.05 * time for time in every_time), *map(float, limits)], default=1.0)
    first = min([*every_time, last / 10]) / 1.5
    entries = []
    for (method, times), style in zip(times_of.items(), styles, strict=False):
        own = [float(row["time_limit"]) for row in rows_of[method]]
        axes.step(
            [first, *times, min(last, max([*own, *times], default=last))],
            [*range(len(times) + 1), len(times)],
            where="post",
            linewidth=1.0,
            markevery=[*range(1, len(times) + 1, 1 + len(times) // 12), len(times) + 1],
            markersize=4.5,
            clip_on=False,
            **style,
        )
        missing = sum(row["seconds"] == cells.NOT_RUN for row in rows_of[method])
        entry = f"{method}: {len(times)} of {len(rows_of[method])}"
        entries.append(f"{entry}, {missing} {cells.NOT_RUN}" if missing else entry)
    instances = max([1, *map(len, rows_of.values())])
    axes.set(xscale="log", xlim=(first, last), ylim=(0, 1.03 * instances))
    axes.set(xlabel="Time (s)", ylabel="Instances solved to optimality")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if last < 2000 * first else (1,)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.grid(color="0.9", linewidth=0.5)
    return entries

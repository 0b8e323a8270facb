"""A picture of a solution. Matplotlib is optional, so it is imported only here and on demand."""

from __future__ import annotations

import warnings
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from fragvrp.errors import InputError
from fragvrp.io.display import counted, figure, printable
from fragvrp.io.files import AnyPath, atomic_path
from fragvrp.io.record import Result
from fragvrp.problems import PROBLEMS
from fragvrp.problems.common.instance import Instance

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURES = ("png", "pdf", "svg", "eps", "jpg", "jpeg")


def require_plottable(path: AnyPath) -> str:
    """The picture's format, by the file's extension."""
    kind = Path(path).suffix.lower().lstrip(".") or "png"
    if kind not in PICTURES:
        raise InputError(f"{path}: a plot's name must end in one of {', '.join(PICTURES)}")
    if find_spec("matplotlib") is None:
        raise InputError("a plot needs Matplotlib: pip install matplotlib")
    return kind


def draw(instance: Instance, result: Result) -> Figure:
    from matplotlib.figure import Figure

    picture = Figure(figsize=(7, 7), layout="constrained")
    axes = picture.add_subplot()
    PROBLEMS[instance.problem].plot(instance, result.routes or (), axes)
    outcome = "no solution"
    if result.routes is not None:
        outcome = f"{counted(len(result.routes), 'vehicle')}, cost {figure(result.cost)}"
    axes.set_title(f"{printable(instance.name)}: {outcome} ({result.status})", parse_math=False)
    picture.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    return picture


def plot(instance: Instance, result: Result, path: AnyPath) -> None:
    """Save a picture of the routes, and of any flights."""
    kind = require_plottable(path)
    with atomic_path(path) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        draw(instance, result).savefig(draft, format=kind, dpi=150)

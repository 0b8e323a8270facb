"""What each trip costs and how long it takes: from files of matrices, or from the map."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fragvrp.io.files import AnyPath
from fragvrp.io.sheets.matrix_table import MatrixTable
from fragvrp.io.sheets.osrm import OsrmReply
from fragvrp.io.sheets.times import UNITS
from fragvrp.io.sheets.workbook import open_file, sheets_of
from fragvrp.io.text.literal import holds_dictionary
from fragvrp.io.text.source import Source
from fragvrp.model.arrays import Floats

EARTH_RADIUS = 6371.0088  # kilometres, the mean radius
_NEAR = 0.1  # kilometres, beyond the distance by which OSRM says that it moved a place
_NEAR_A_ROAD = 1.0  # kilometres, where it does not say


@dataclass
class RoadFiles:
    """The matrices that the user gave, with a row and a column for each label."""

    matrices: dict[str, Floats] = field(default_factory=dict)  # "distances" and "durations"
    replies: dict[str, OsrmReply] = field(default_factory=dict)  # of those that came from OSRM
    minutes: float = 1.0  # in the unit that a table of durations names
    sha256: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @staticmethod
    def read(
        labels: Sequence[str], distances: AnyPath | None, durations: AnyPath | None
    ) -> RoadFiles:
        roads = RoadFiles()
        for kind, path in (("distances", distances), ("durations", durations)):
            if path is None:
                continue
            file = open_file(path)
            roads.sha256[kind] = file.sha256
            if isinstance(file, Source) and holds_dictionary(file.text):
                reply = roads.replies[kind] = OsrmReply.read(file, kind, len(labels))
                roads.matrices[kind] = reply.matrices[kind]
                if reply.estimates:
                    roads.warnings.append(
                        f"OSRM found no road for {reply.estimates} of the {kind}, and estimated "
                        "them along straight lines."
                    )
            else:
                roads._add_table(MatrixTable(sheets_of(file), labels, kind), kind)
        return roads

    def _add_table(self, table: MatrixTable, kind: str) -> None:
        """A table's corner may tell its unit, or which way its trips go."""
        values = self.matrices[kind] = table.values()
        words = re.findall(r"[a-z]+", table.corner)
        if kind == "durations" and not table.has_stated_units:
            self.minutes = next((UNITS[word] for word in words if word in UNITS), 1.0)
        if words[:2] == ["to", "from"] and not np.array_equal(values, values.T):
            self.warnings.append(
                f"The corner of the {kind} reads {table.corner!r:.40}, but each row is taken to "
                "hold the trips from its place. If it holds those to it, transpose the table."
            )

    def compare_places(self, labels: Sequence[str], points: Floats) -> None:
        """Warn if a reply of OSRM's seems to be for other places, or for another order of them."""
        for kind, reply in self.replies.items():
            if reply.points is not None:
                apart = great_circle(points, reply.points)
                allowed = _NEAR_A_ROAD if reply.moved is None else reply.moved + _NEAR
                for place in np.flatnonzero(apart > allowed)[:1].tolist():
                    self.warnings.append(
                        f"In OSRM's {kind}, place {place + 1} lies {apart[place]:.1f} km from "
                        f"{labels[place]!r}, which it is taken to be. The request must list the "
                        "places in the order of the rows, each as longitude,latitude."
                    )


def great_circle(origins: Floats, targets: Floats) -> Floats:
    """Kilometres between points of longitude and latitude, by the haversine formula."""
    a, b = np.radians(origins), np.radians(targets)
    halves = np.sin((a - b) / 2) ** 2
    haversine = halves[..., 1] + np.cos(a[..., 1]) * np.cos(b[..., 1]) * halves[..., 0]
    kilometres: Floats = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    return kilometres

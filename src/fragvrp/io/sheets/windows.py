"""The time windows and service times of a table of orders, on one scale."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Sequence

from fragvrp.io.sheets.numbers import CellError, spelled
from fragvrp.io.sheets.order_table import OrderTable, within
from fragvrp.io.sheets.sheet import Cell, SheetError, text_of
from fragvrp.io.sheets.times import (
    DAY,
    HOUR,
    ClockTime,
    clock_text,
    clock_time,
    day_number,
    stated_duration,
)

_ENDS = ("earliest", "latest")
_OPEN = {"earliest": 0.0, "latest": math.inf}
_NOON = 12 * HOUR


class OrderTimes:
    """`earliest`, `latest` and `service` for each row.

    `travel_in_minutes` tells that the travel times are known to be minutes. Plain numbers are then
    minutes too, as they are beside clock times. Otherwise they may be in any one unit.
    """

    def __init__(self, table: OrderTable, travel_in_minutes: bool) -> None:
        self._table = table
        self._places = range(len(table.rows))
        self._cells = dict(self._window_cells())
        self._clocks: dict[tuple[int, str], ClockTime] = {}
        for (place, end), cell in self._cells.items():
            with table.blamed(place, self._role(end)):
                if time := clock_time(cell):
                    self._clocks[place, end] = time
        self.on_the_clock = bool(self._clocks)
        columns = [table.columns[r] for r in (*_ENDS, "window", "service") if r in table]
        units = {column.minutes for column in columns if column.minutes}
        self.in_minutes = travel_in_minutes or self.on_the_clock or len(units) > 1
        values = self._plain_numbers() | self._clock_minutes()
        self.earliest, self.latest = (
            [values.get((place, end), _OPEN[end]) for place in self._places] for end in _ENDS
        )
        if self.on_the_clock and len({time.date for time in self._clocks.values()} - {""}) < 2:
            self._carry_past_midnight()
        self._require_order()
        self.service = self._service() if "service" in table else [0.0 for _ in self._places]

    def _role(self, end: str) -> str:
        return "window" if "window" in self._table else end

    def _error(self, cause: str, place: int, end: str) -> SheetError:
        return self._table.error(cause, place, self._role(end))

    def _scale(self, role: str) -> float:
        return (self._table.columns[role].minutes or 1.0) if self.in_minutes else 1.0

    def _window_cells(self) -> Iterator[tuple[tuple[int, str], Cell]]:
        """The cell for each end of each window. Only the depot's may be empty."""
        table = self._table
        if "window" in table and any(end in table for end in _ENDS):
            cause = "give the windows in one column, or as `earliest` and `latest`, but not both"
            raise table.sheet.error(cause, table.header)
        for end in (end for end in _ENDS if self._role(end) in table):
            for place, cell in enumerate(table.cells(self._role(end))):
                if cell == "" and place:
                    free = {"earliest": "0", "latest": "inf", "window": "0-inf"}[self._role(end)]
                    raise self._error(
                        f"the value is missing; for any time, write {free}", place, end
                    )
                if cell != "" and "window" in table:
                    ends = re.split(r"\s*(?:-|\u2014|\bto\b)\s*", spelled(text_of(cell)))
                    if len(ends) != 2:
                        raise self._error(
                            f"{cell!r:.40} is no window, as 9:00-12:00 is", place, end
                        )
                    cell = ends[_ENDS.index(end)]
                if cell != "":
                    yield (place, end), cell
                elif end == "earliest":
                    table.warnings.append("The depot has no opening time, so routes start at 0.")

    def _plain_numbers(self) -> dict[tuple[int, str], float]:
        table, values = self._table, {}
        styles = {end: table.style(self._role(end)) for end in _ENDS if self._role(end) in table}
        for (place, end), cell in self._cells.items():
            if (place, end) not in self._clocks:
                with table.blamed(place, role := self._role(end)):
                    if isinstance(cell, str) and re.fullmatch(r"0[1-9][0-5]\d", cell):
                        raise CellError(f"{cell} could be a clock time: write it with a colon")
                    value = _number_or_time(cell, styles[end].number) * self._scale(role)
                    values[place, end] = value if value == _OPEN[end] else within(value, 0)
        given = {key: value for key, value in values.items() if 0 < value < math.inf}
        if given and not any(table.columns[self._role(end)].minutes for end in styles):
            self._doubt(given)
        return values

    def _doubt(self, numbers: dict[tuple[int, str], float]) -> None:
        """Numbers that are taken as minutes may be days, hours, or clock times without a colon."""
        (place, end), least = min(numbers.items(), key=lambda item: item[1])
        values = list(numbers.values())
        in_days = _could_be_days(values, self.in_minutes)
        if in_days or (self.on_the_clock and least <= 24):
            unit = "days, as a spreadsheet stores times" if in_days else "hours"
            raise self._error(
                f"{least:.12g} could be minutes or {unit}: write it as a clock time such as 08:30",
                place,
                end,
            )
        among_clocks = self.on_the_clock and least != DAY
        if self.in_minutes and (max(values) <= 24 or _could_lack_colons(values) or among_clocks):
            self._table.warnings.append(
                f"Plain numbers in the time windows are read as minutes, so the {least:.12g} in "
                f"row {self._table.rows[place].number} means {clock_text(least)}. If that is "
                "wrong, write clock times such as 08:30."
            )

    def _clock_minutes(self) -> dict[tuple[int, str], float]:
        """Minutes after the midnight that begins the first day, in the first time's zone."""
        clocks = self._clocks
        dates = {time.date for time in clocks.values()} - {""}
        zones = [time.zone for time in clocks.values() if time.zone is not None]
        minutes = {}
        for (place, end), time in clocks.items():
            with self._table.blamed(place, self._role(end)):
                if zones and time.zone is None:
                    raise CellError("other times state their time zone, so this one must too")
                day = day_number(time.date, dates) if len(dates) > 1 else 0
                shift = 0 if time.zone is None else zones[0] - time.zone
                minutes[place, end] = DAY * day + time.minutes + shift
                closing = clocks.get((place, "latest"), time)
                could_be_pm = not time.half and HOUR <= time.minutes <= closing.minutes - _NOON
                if closing.half and could_be_pm and text_of(self._cells[place, end])[0] != "0":
                    raise CellError("this could be before or after noon: add am or pm")
        first_day = min(minutes.values()) // DAY if len(dates) > 1 or zones else 0
        return {key: value - DAY * first_day for key, value in minutes.items()}

    def _carry_past_midnight(self) -> None:
        """If the depot's hours run past midnight, the small hours are those of the next day."""
        earliest, latest = self.earliest, self.latest
        for place in self._places:
            if latest[place] == 0 < earliest[place]:
                latest[place] = DAY
        opens, closes = earliest[0], latest[0]
        # Without any time in the afternoon, 9:00 to 5:00 is more likely a day than a night.
        has_afternoon = any(t.half or t.minutes >= _NOON + HOUR for t in self._clocks.values())
        if closes < opens and has_afternoon:
            closes += DAY
        if not DAY < closes < opens + DAY:
            return
        before = earliest + latest
        for place in self._places:
            if latest[place] < earliest[place]:
                latest[place] += DAY
            elif latest[place] < opens:
                earliest[place], latest[place] = earliest[place] + DAY, latest[place] + DAY
            elif earliest[place] == 0 and latest[place] >= DAY - 1:  # any time
                latest[place] = max(latest[place], closes)
            elif earliest[place] + DAY < closes:
                raise self._error(
                    "this window fits both the start and the end of the depot's night: write "
                    f"{clock_text(opens)} for the one, or hours past 24:00 for the other",
                    place,
                    "earliest",
                )
        if before != earliest + latest:
            self._table.warnings.append(
                f"The depot's hours run past midnight, so times before {clock_text(opens)} are "
                "taken to be on the next day."
            )

    def _require_order(self) -> None:
        for place, (opens, closes) in enumerate(zip(self.earliest, self.latest, strict=True)):
            if closes < opens:
                first, last = (text_of(self._cells[place, end]) for end in _ENDS)
                cause = f"the window closes at {last}, before it opens at {first}"
                if self.on_the_clock:
                    cause += f"; for the next day, write {clock_text(closes + DAY)}"
                    cause += f", or for the afternoon {clock_text(closes + _NOON)}" * (
                        closes < _NOON
                    )
                raise self._error(cause, place, "latest")

    def _service(self) -> list[float]:
        table, values = self._table, []
        style, scale = table.style("service"), self._scale("service")
        for place, cell in enumerate(table.cells("service")):
            with table.blamed(place, "service"):
                if (minutes := stated_duration(cell, style)) is None:
                    minutes = scale * style.number(cell if place or cell else 0.0)
                values.append(within(minutes, 0))
        if self.in_minutes and 0 < (longest := max(values)) < 0.1:
            raise table.error(
                f"{longest:.12g} could be minutes or days, as a spreadsheet stores times: "
                "write the minutes",
                values.index(longest),
                "service",
            )
        return values


def _number_or_time(cell: Cell, number: Callable[[Cell], float]) -> float:
    try:
        return number(cell)
    except CellError as error:
        raise CellError(
            str(error).replace("a number", "a number or a time such as 08:30")
        ) from None


def _could_be_days(values: Sequence[float], in_minutes: bool) -> bool:
    """A spreadsheet stores 08:00 as 0.333, and with a date of this century as about 45000.333."""
    in_range = max(values) <= 2 or 36526 < min(values) <= max(values) < 73050
    on_the_grid = all(abs(math.remainder(DAY * value, 5)) < 0.1 for value in values)
    unround = any(value != round(value, 2) for value in values)
    return in_range and any(v % 1 for v in values) and (in_minutes or (on_the_grid and unround))


def _could_lack_colons(values: Sequence[float]) -> bool:
    """800 and 1730 are round as 8:00 and 17:30, but not as minutes."""
    as_clock = all(100 <= value <= 2400 and value % 100 in (0, 15, 30, 45) for value in values)
    return as_clock and any(value % 15 for value in values)

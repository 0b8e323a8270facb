"""Clock times and durations in cells, as minutes."""

from __future__ import annotations

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from fragvrp.io.sheets.numbers import CellError, NumberStyle, spelled
from fragvrp.io.sheets.sheet import Cell

HOUR, DAY = 60, 24 * 60

# The minutes in each unit.
UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1 / 60),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 1.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 60.0),
}

_CLOCK = re.compile(
    r"""(?: (?P<date> \d{1,4}[-/.]\d{1,2}[-/.]\d{1,4} ) (?: t | ,?\s+ ) )?
    (?P<hours> \d{1,3} )
    (?: (?P<mark> : | \. | \s?h\s? ) (?P<minutes> [0-5]\d )?
        (?: : (?P<seconds> [0-5]\d (?:\.\d+)? ) )? )?
    \s* (?: (?P<half> [ap] ) \.?\s?m\.? | h | uhr )?
    (?P<zone> z | [-+]\d\d:?\d\d )?""",
    re.VERBOSE,
)
_WITH_UNIT = re.compile(rf"([\d.,]+)\s*({'|'.join(UNITS)})\.?")
_LONG = 3 * HOUR  # from here on, a duration such as 10:00 is more likely minutes and seconds


@dataclass(frozen=True)
class ClockTime:
    minutes: float  # after midnight
    date: str = ""  # as it was written
    zone: int | None = None  # minutes ahead of UTC
    half: str = ""  # "a" for am, or "p" for pm
    has_seconds: bool = False


def clock_time(cell: Cell) -> ClockTime | None:
    """The time in a cell such as 8:30, 8.30 pm, 8h30 or 2025-03-01 08:30. None for any other."""
    found = _CLOCK.fullmatch(spelled(cell)) if isinstance(cell, str) else None
    if found is None:
        return None
    mark, half, hours = found["mark"] or "", found["half"] or "", int(found["hours"])
    is_time = half or "h" in mark or (mark == ":" and found["minutes"])
    if not is_time or (found["zone"] and not found["date"]):
        return None
    if half:
        if hours > (12 if half == "a" else 23):
            raise CellError(f"{cell!r:.40} is no time of day")
        hours = hours % 12 + 12 * (half == "p")
    minutes = HOUR * hours + int(found["minutes"] or 0) + float(found["seconds"] or 0) / 60
    return ClockTime(
        minutes, found["date"] or "", _zone(found["zone"]), half, bool(found["seconds"])
    )


def _zone(text: str | None) -> int | None:
    if text is None:
        return None
    return 0 if text == "z" else HOUR * int(text[:3]) + int(text[0] + text[-2:])


def day_number(text: str, dates: Collection[str]) -> int:
    """A count of days for one of a file's dates. Together they must show where the month stands."""
    if not text:
        raise CellError("other times fall on several days, so this one needs its date too")
    if re.match(r"\d{4}", text):
        orders = ["%Y %m %d"]
    else:
        year = "%Y" if re.search(r"\d{4}", text) else "%y"
        orders = [f"%d %m {year}"] if "." in text else [f"%d %m {year}", f"%m %d {year}"]
    readings = []
    for order in orders:
        with suppress(ValueError):
            days = {day: datetime.strptime(re.sub("[-/.]", " ", day), order) for day in dates}
            readings.append(days[text].toordinal())
    if len(readings) != 1:
        cause = "the day and the month could be either way round" if readings else "one is no date"
        raise CellError(f"among {', '.join(sorted(dates)[:3])}, {cause}: write dates as 2025-03-31")
    return readings[0]


def stated_duration(cell: Cell, style: NumberStyle) -> float | None:
    """The minutes in a cell that shows its unit, as 0:15 or 90 s do. None for any other."""
    if isinstance(cell, str) and (found := _WITH_UNIT.fullmatch(spelled(cell))):
        return style.number(found[1]) * UNITS[found[2]]
    time = clock_time(cell)
    if time is None:
        return None
    if time.date or time.half:
        raise CellError(f"{cell!r:.40} is a time of day: give how long it takes, in minutes")
    if time.minutes >= _LONG and ":" in str(cell) and not time.has_seconds:
        raise CellError(
            f"{cell} could be hours and minutes, or minutes and seconds: give a number of minutes"
        )
    return time.minutes


def clock_text(minutes: float) -> str:
    """To the nearest minute. The hours go on past midnight, so 25:30 is half past one."""
    return "{:02}:{:02}".format(*divmod(round(minutes), HOUR))

"""Finding the columns that say when something happened."""

import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from xlboot.files.data.columns import Column
from xlboot.files.data.dates import SECONDS_A_DAY, Stamp, is_second_day, read_stamp, write_serial
from xlboot.files.data.layouts.serials import SERIALS, date_numbers
from xlboot.files.data.layouts.source import Source
from xlboot.files.data.meanings import (
    DATE_HEADING,
    DURATION_HEADING,
    END_HEADING,
    EVENT_HEADING,
    MINUTES_AND_SECONDS,
    MOMENT_HEADING,
    START_HEADING,
    TIME_HEADING,
    says,
)
from xlboot.files.data.spelling import COMMA, DURATION, POINT, SHORT_DURATION, read_field
from xlboot.files.data.table import Field, Row, word

_MORNING = 6 * 3600
_HEAD_ROWS = 500


@dataclass(frozen=True)
class Clock:
    """A column of times, with the columns that hold its dates and its AM or PM, if others do."""

    column: Column
    date: Column | None = None
    half: Column | None = None

    @property
    def columns(self) -> list[Column]:
        return [each for each in (self.date, self.column, self.half) if each]

    def __str__(self) -> str:
        return " and ".join(map(str, self.columns[:2]))


def as_stamp(field: Field, heading: str = "") -> Stamp | None:
    """A date or a time. "9:05" is hours and minutes, unless the heading says m:ss."""
    if isinstance(field, str) and (stamp := read_stamp(field)):
        return stamp
    reading = read_field(field, POINT) or read_field(field, COMMA)
    if reading and reading.unit is None and says(DATE_HEADING, heading):
        is_day = reading.value % 1 == 0 and SERIALS[0] < reading.value < SERIALS[1]
        return Stamp(write_serial(reading.value), None) if is_day else None
    if not reading or reading.unit not in {DURATION, SHORT_DURATION} or reading.upper is not None:
        return None
    is_hours = reading.unit == SHORT_DURATION and not MINUTES_AND_SECONDS.search(heading)
    return Stamp("", reading.value * 60 if is_hours else reading.value)


def _stamps(column: Column) -> list[Stamp]:
    """A glance at them, if they are most of the column."""
    if not any(as_stamp(field, column.heading) for field in column.fields[:10]):
        return []
    stamps = [each for field in column.glance if (each := as_stamp(field, column.heading))]
    return without_second_day(stamps) if 2 * len(stamps) >= len(column.glance) else []


def without_second_day(stamps: list[Stamp], added: float = 0) -> list[Stamp]:
    """Among times with no date, "1900-01-01 00:35" is a spreadsheet's way of writing 24:35.

    Such a stamp becomes its time of day, 00:35, plus the `added` seconds.
    """
    if all(each.date for each in stamps):
        return stamps
    return [
        Stamp("", (each.seconds or 0) + added) if is_second_day(each) else each for each in stamps
    ]


def holds_stamps(column: Column) -> bool:
    return bool(_stamps(column))


def _holds_days(column: Column) -> bool:
    stamps = _stamps(column)
    return bool(stamps) and all(each.date and not each.seconds for each in stamps)


def _holds_hours(column: Column) -> bool:
    stamps = _stamps(column)
    return bool(stamps) and not any(each.date for each in stamps)


def holds_daytimes(column: Column) -> bool:
    """Times that are within a day, and too late in it to be likely as durations."""
    seconds = [each.seconds or 0 for each in _stamps(column)] or [0]
    is_late = statistics.median(seconds) >= _MORNING or max(seconds) >= 3 * _MORNING
    return is_late and max(seconds) <= SECONDS_A_DAY


def clock_of(source: Source, column: Column) -> Clock:
    """The column with its companions. A column of dates stands for the times beside it."""
    columns = source.columns
    beside = [columns[n] for n in (column.place - 1, column.place + 1) if 0 <= n < len(columns)]
    if _holds_days(column):
        clocks = [clock_of(source, each) for each in beside[::-1] if _holds_hours(each)]
        paired = (each for each in clocks if each.date is column and _may_be_time(source, each))
        return next(paired, Clock(column))
    if not _holds_hours(column):
        return Clock(column)
    days = [each for each in columns if _holds_days(each)]
    before = [each for each in days if each.place < column.place]
    # With "start time, start date, end time, end date", each date follows its time.
    follows = bool(days) and days[0].place > 0 and _holds_hours(columns[days[0].place - 1])
    date = beside[-1] if follows and beside[-1] in days else next(iter(before[-1:] + days), None)
    is_half = beside and beside[-1].mostly(lambda field: word(field) in {"am", "pm"})
    return Clock(column, date, beside[-1] if is_half else None)


def _may_be_time(source: Source, clock: Clock) -> bool:
    is_named = clock.column.says(TIME_HEADING) and not clock.column.says(DURATION_HEADING)
    return is_named or not clock.column.heading or is_sure(source, clock)


def is_sure(source: Source, clock: Clock) -> bool:
    """Whether it holds moments, and cannot hold durations."""
    column, stamps = clock.column, _stamps(clock.column)
    if not stamps:
        is_dated = date_numbers(column) is not None and not column.is_whole
        return column.says(EVENT_HEADING) and (is_dated or date_numbers(column) == "Unix seconds")
    is_marked = column.mostly(lambda field: isinstance(field, str) and read_stamp(field))
    if clock.half or is_marked or stamps[0].date:
        return True
    seconds = [each.seconds or 0 for each in stamps]
    if column.says(DURATION_HEADING) or MINUTES_AND_SECONDS.search(column.heading):
        return False
    is_daytime = holds_daytimes(column)
    if column.says(EVENT_HEADING):
        return is_daytime or (len(seconds) > 3 and seconds == sorted(seconds))
    is_timed = word(column.heading) in {"", "time", "time of day", "zeit", "heure", "hora"} or (
        column.says(START_HEADING) and column.says(TIME_HEADING)
    )
    if "of day" in word(column.heading):
        return True
    return bool(clock.date) and is_timed and (is_daytime or _rises_each_day(source.body, clock))


def _rises_each_day(rows: Sequence[Row], clock: Clock) -> bool:
    place, day = clock.column.place, clock.columns[0].place
    stamps = [(row.at(day), as_stamp(row.at(place))) for row in rows[:_HEAD_ROWS]]
    timed = [(date, stamp.seconds or 0) for date, stamp in stamps if stamp]
    rises = [first[1] <= then[1] for first, then in pairwise(timed) if then[0] in {first[0], ""}]
    return len(rises) > 5 and sum(rises) > 0.9 * len(rises)


def find_clocks(source: Source, columns: Sequence[Column]) -> list[Clock]:
    """Those that surely hold moments. Dates alone count only where nothing has a time of day."""
    clocks = [clock_of(source, each) for each in columns if not _holds_days(each)]
    timed = [each for each in clocks if is_sure(source, each)]
    return timed or [Clock(each) for each in columns if _holds_days(each)]


def find_span(source: Source, columns: Sequence[Column]) -> tuple[Clock, Clock] | None:
    """The start and the end, if the headings name one of each."""
    clocks = [clock_of(source, c) for c in columns if c.is_numeric or holds_stamps(c)]
    dates = {each.date for each in clocks}
    found = {each.column: each for each in clocks if each.column not in dates}.values()

    def named(pattern: re.Pattern[str]) -> list[Clock]:
        # In "time in minutes" and "hours to failure", the small word names no moment.
        return [
            each
            for each in found
            if says(
                pattern, re.sub(r"(?i)(?<=.)\b(in|to|from|out)\b(?= \w)", "", each.column.heading)
            )
            and not each.column.says(DURATION_HEADING)
        ]

    starts, ends = named(START_HEADING), named(END_HEADING)
    if len(starts) == len(ends) == 1 and starts != ends:
        # Plain numbers under "in" and "out", or "open" and "close", need not be times at all.
        pair = starts[0].column, ends[0].column
        if all(map(holds_stamps, pair)) or not any(
            holds_stamps(each) or not each.says(MOMENT_HEADING) for each in pair
        ):
            return starts[0], ends[0]
    return None

"""Reading columns of times as seconds on one scale."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlboot.errors import InputError
from xlboot.files.data.columns import Column
from xlboot.files.data.dates import (
    DAY_FIRST,
    EPOCH,
    MONTH_FIRST,
    ORDERS,
    SECONDS_A_DAY,
    Stamp,
    read_stamp,
    serial_day,
    usual_orders,
)
from xlboot.files.data.layouts.clocks import Clock, as_stamp, holds_stamps, without_second_day
from xlboot.files.data.layouts.serials import (
    SERIAL_DAYS,
    as_dates,
    date_numbers,
    may_be_clock_digits,
)
from xlboot.files.data.layouts.source import Source
from xlboot.files.data.spelling import POINT, SHORT_DURATION, read_field
from xlboot.files.data.table import BadRowsError, Field, Row, shown, word
from xlboot.files.data.values import cite_faults, read_values
from xlboot.stats.numerics.arrays import Floats, floats


@dataclass(frozen=True)
class Moments:
    """`shown` is what the clock showed, in seconds from the start of the serial day `first_day`.

    Less `offsets`, it is on one scale across zones. Plain numbers have their own `unit`.
    """

    shown: Floats
    offsets: Floats | None = None
    first_day: int | None = None
    is_clock: bool = True
    unit: str | None = None

    @property
    def instants(self) -> Floats:
        return self.shown if self.offsets is None else self.shown - self.offsets

    def part(self, places: Sequence[int]) -> "Moments":
        offsets = None if self.offsets is None else self.offsets[places]
        return replace(self, shown=self.shown[places], offsets=offsets)


def local_seconds(moments: Moments) -> Floats:
    """The clock's own times through summer time; in the commonest zone if zones differ by more."""
    if moments.offsets is None or np.ptp(moments.offsets) <= 3600:
        return moments.shown
    offsets, counts = np.unique(moments.offsets, return_counts=True)
    return moments.instants + float(offsets[counts.argmax()])


def read_moments(
    source: Source,
    rows: Sequence[Row],
    clocks: Sequence[Clock],
    answer: Callable[[list[Moments]], Floats],
) -> list[Moments]:
    """One for each clock. Day and month may be either way round only if `answer` is the same."""
    if not any(holds_stamps(each.column) for each in clocks):
        return _from_numbers(source, rows, clocks)
    stamps = [_read_stamps(source, rows, each) for each in clocks]
    _check_zones(source, rows, clocks, stamps)
    dates = list(dict.fromkeys(each.date for column in stamps for each in column if each.date))
    orders = _possible_orders(source, clocks, dates)
    readings = [_on_one_scale(stamps, dates, order) for order in orders]
    if open_date := next((each for each in dates if len(set(_days(each, ORDERS))) > 1), None):
        first, *others = (answer(each) for each in readings)
        if any(not np.allclose(first, other, rtol=0, atol=1e-3) for other in others):
            ways = [f"{_spelled(open_date, order)} (--dates {order})" for order in orders]
            raise InputError(f"{shown(open_date)} may be {' or '.join(ways)}")
        source.table.notes.append(
            "Day and month may be either way round; the result is the same."
            if others
            else f"Dates are {orders[0]}: {shown(open_date)} is {_spelled(open_date, orders[0])}."
        )
    return readings[0]


def _days(date: str, orders: Sequence[str]) -> list[int | None]:
    return [serial_day(date, order) for order in orders]


def _spelled(date: str, order: str) -> str:
    day = EPOCH + dt.timedelta(serial_day(date, order) or 0)
    return f"{day.day} {day:%B %Y}"


def _read_stamps(source: Source, rows: Sequence[Row], clock: Clock) -> list[Stamp]:
    table, place = source.table, clock.column.place
    fields = [row.at(place) for row in rows]
    if clock.half:
        fields = [f"{_as_text(row.at(place))} {row.at(clock.half.place)}" for row in rows]
    read = {field: as_stamp(field, clock.column.heading) for field in dict.fromkeys(fields)}
    if faulty := [row for row, field in zip(rows, fields, strict=True) if not read[field]]:
        raise BadRowsError(
            f"cannot read {cite_faults(table, faulty, place)} as a date or a time; write it like "
            "2024-01-08 09:05:00, or clear it"
            + f", or if it is the heading say --column {shown(fields[0])}"
            * (faulty == rows[:1]),
            faulty,
        )
    written = [stamp for field in fields if (stamp := read[field])]
    stamps = without_second_day(written, SECONDS_A_DAY)
    if late := [row for row, was, now in zip(rows, written, stamps, strict=True) if was != now]:
        table.notes.append(
            f"Took {cite_faults(table, late, place)} as a time past midnight, which is how a "
            "spreadsheet writes one."
        )
    if clock.date:
        dates = _dates_by_line(source, clock.date)
        if lost := [row for row in rows if row.line not in dates]:
            raise BadRowsError(
                f"cannot read {cite_faults(table, lost, clock.date.place)} as a date; correct it",
                lost,
            )
        return [each._replace(date=dates[row.line]) for row, each in zip(rows, stamps, strict=True)]
    is_dated = [bool(each.date) for each in stamps]
    if 2 * sum(is_dated) >= len(stamps):
        _check_all(source, rows, place, is_dated, "has no date")
    elif any(is_dated):
        fault = "has a date, but most other times have none; write them all in one way"
        _check_all(source, rows, place, [not each for each in is_dated], fault)
    elif (short := read_field(fields[0], POINT)) and short.unit == SHORT_DURATION:
        _note_short_form(source, rows, place, stamps, short.value)
    return stamps


def _as_text(field: Field) -> str:
    seconds = None if isinstance(field, str) else field.value
    return str(field if seconds is None else dt.timedelta(seconds=seconds))


def _dates_by_line(source: Source, column: Column) -> dict[int, str]:
    """A date that is written only on its first row holds for those below."""
    dates, date = {}, ""
    for row in sorted([*source.sections.body, *source.table.left_out], key=lambda row: row.line):
        if (field := row.at(column.place)) != "":
            date = stamp.date if (stamp := as_stamp(field, column.heading)) else ""
        if date:
            dates[row.line] = date
    return dates


def _note_short_form(
    source: Source, rows: Sequence[Row], place: int, stamps: Sequence[Stamp], sixtieths: float
) -> None:
    if stamps[0].seconds == sixtieths != 0:
        return
    fits = [(each.seconds or 0) <= 1.25 * SECONDS_A_DAY for each in stamps]  # timetables have 25:10
    if "h:m" not in word(source.columns[place].heading):
        _check_all(source, rows, place, fits, "is no time of day; put m:ss or h:mm in the heading")
        source.table.notes.append(
            "Times such as 9:05 are hours and minutes; for minutes and seconds, put m:ss in their "
            "heading."
        )


def _check_all(
    source: Source, rows: Sequence[Row], place: int, passed: Sequence[bool], fault: str
) -> None:
    if failed := [row for row, is_passed in zip(rows, passed, strict=True) if not is_passed]:
        raise BadRowsError(f"{source.table.cite(failed[0], place)} {fault}", failed)


def _check_zones(
    source: Source, rows: Sequence[Row], clocks: Sequence[Clock], stamps: list[list[Stamp]]
) -> None:
    offsets = {each.offset for column in stamps for each in column}
    if len(offsets) > 1:
        fault = "has no time zone, but other times have; give it one"
        for clock, column in zip(clocks, stamps, strict=True):
            zoned = [each.offset is not None for each in column]
            _check_all(source, rows, clock.column.place, zoned, fault)
        source.table.notes.append("The times are in several zones, which is allowed for.")


def _possible_orders(source: Source, clocks: Sequence[Clock], dates: list[str]) -> list[str]:
    """Those in which every date exists. A row that --where leaves out is evidence too."""
    places = [(each.date or each.column).place for each in clocks]
    given = source.options.dates
    allowed = [given] if given else ORDERS
    orders = [each for each in allowed if all(serial_day(date, each) for date in dates)]
    if not orders:
        likeliest = min(allowed, key=lambda each: sum(not serial_day(d, each) for d in dates))
        body = [*source.body, *source.table.left_out]
        false = [each for each in dates if not serial_day(each, likeliest)]
        stamped = ((row, n, read_stamp(str(row.at(n)))) for row in body for n in places)
        faulty = [(row, n) for row, n, stamp in stamped if stamp and stamp.date in false]
        (row, place), date = faulty[0], false[0]
        raise BadRowsError(
            f"{source.table.cite(row, place)} is no date"
            + f" if dates are {likeliest}" * (len(set(_days(date, ORDERS))) > 1)
            + "; correct it",
            [each for each, _ in faulty],
        )
    usual = {order for date in dates for order in usual_orders(date)}
    orders = [each for each in orders if each in usual] or orders[:1]
    if source.where and {DAY_FIRST, MONTH_FIRST} <= set(orders):
        stamps = (read_stamp(str(row.at(n))) for row in source.sections.body for n in places)
        others = {each.date for each in stamps if each and each.date}
        return [each for each in orders if all(serial_day(d, each) for d in others)] or orders
    return orders


def _on_one_scale(stamps: list[list[Stamp]], dates: Sequence[str], order: str) -> list[Moments]:
    """Counting from the first day keeps the microseconds that a float would lose."""
    days = {date: serial_day(date, order) or 0 for date in dates}
    first = min(days.values(), default=0)
    starts = {date: (day - first) * SECONDS_A_DAY for date, day in days.items()} | {"": 0}
    return [
        Moments(
            floats([starts[each.date] + (each.seconds or 0) for each in column]),
            None if column[0].offset is None else floats([each.offset for each in column]),
            first if column[0].date else None,
        )
        for column in stamps
    ]


def _from_numbers(source: Source, rows: Sequence[Row], clocks: Sequence[Clock]) -> list[Moments]:
    table, found = source.table, []
    for column in (each.column for each in clocks):
        readings, unit, notes = read_values(
            table, rows, column.place, column.heading, source.options.decimal
        )
        _check_all(source, rows, column.place, [r.upper is None for r in readings], "is not exact")
        table.notes += notes
        found.append(Moments(floats([each.value for each in readings]), is_clock=False, unit=unit))
    every = np.concatenate([each.shown for each in found])
    kind = None if found[0].unit else date_numbers(*(each.column for each in clocks))
    if not found[0].unit and may_be_clock_digits(every):
        table.warnings.append(
            "The times were taken as plain numbers; if 905 means 9:05, the results are wrong, so "
            "write them with a colon."
        )
    if kind is None or (kind == SERIAL_DAYS and not (every % 1).any()):
        return found
    way_out = "; if not, put their unit in the heading" * (kind == SERIAL_DAYS)
    table.notes.append(f"The numbers are dates, as {kind}{way_out}.")
    first, seconds = as_dates(every, kind)
    return [
        replace(each, shown=part, first_day=first, is_clock=True)
        for each, part in zip(found, np.split(seconds, len(found)), strict=True)
    ]

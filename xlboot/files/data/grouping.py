"""Which group each row belongs to, for --by."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from xlboot.errors import InputError, LimitError
from xlboot.files.data.columns import Column
from xlboot.files.data.conditions import label
from xlboot.files.data.layouts.clocks import (
    Clock,
    as_stamp,
    clock_of,
    find_clocks,
    find_span,
    holds_daytimes,
    holds_stamps,
)
from xlboot.files.data.layouts.source import Source
from xlboot.files.data.periods import calendar_places, period_names
from xlboot.files.data.selection import reason_to_skip
from xlboot.files.data.spelling import is_missing
from xlboot.files.data.summaries import is_summary_label
from xlboot.files.data.table import Row, as_name
from xlboot.files.limits import MAX_GROUPS

BLANK = "(blank)"

_NOT_IN_A_GROUP = {"blank", "comment", "repeated heading", "ruled line"}


@dataclass(frozen=True)
class Grouping:
    """`names` are in the order to be shown, and `by_line` gives each row's.

    `is_calendar` is whether the groups are hours, weekdays or months, which come round again.
    """

    title: str
    origin: str
    names: list[str]
    by_line: dict[int, str]
    is_calendar: bool

    def places(self, rows: Sequence[Row]) -> dict[str, list[int]]:
        """For each group, the places of its rows among `rows`."""
        found: dict[str, list[int]] = {name: [] for name in self.names}
        for place, row in enumerate(rows):
            found.setdefault(self.by_line.get(row.line, BLANK), []).append(place)
        return found


def group_by_column(source: Source, column: Column) -> Grouping:
    """Labels that differ only in case or in the spelling of a number are one group."""
    spellings: dict[str, str] = {}
    by_line: dict[int, str] = {}
    for row in source.body:
        if reason_to_skip(row, column.place, source.sections.headings) not in _NOT_IN_A_GROUP:
            field = row.at(column.place)
            if (key := label(field)) not in spellings:
                spellings[key] = as_name(field)
                _check_limit(column, spellings.values())
            by_line[row.line] = spellings[key]
    _check_filled_down(source, column, Counter(by_line.values()))
    title = column.heading or f"Column {column.letter}"
    return _in_order(title, str(column), list(spellings.values()), by_line)


def _check_limit(column: Column, names: Iterable[str]) -> None:
    if sum(not is_summary_label(name) for name in names) > MAX_GROUPS:
        raise LimitError(
            f"{column} has more than the limit of {MAX_GROUPS} groups; choose another column for "
            "--by, or keep some of its values with --where"
        )


def _check_filled_down(source: Source, column: Column, sizes: Counter[str]) -> None:
    if not sizes:
        raise InputError(f"{column} is empty, so it names no groups")
    if max(sizes.values()) == 1 and 2 * len(sizes) <= len(source.body):
        raise InputError(
            f"{column} names each group on one {source.table.line_word} only, and is blank on the "
            "others; fill each name down over its rows"
        )


def group_by_period(source: Source, period: str, clock: Clock | None) -> Grouping:
    """By the hour, weekday or month of `clock`, or with none, of the file's own time stamps."""
    clock = clock or _find_clock(source, period)
    place, headings = clock.column.place, source.sections.headings
    rows = [row for row in source.body if not reason_to_skip(row, place, headings)]
    if rows and is_summary_label(rows[-1].fields[0]) and not as_stamp(rows[-1].at(place)):
        rows.pop()
    if not rows:
        raise InputError(f"--by {period} needs times, and there are none in {clock}")
    found = period_names(source, rows, clock, period)
    by_line = {row.line: name for row, name in zip(rows, found, strict=True)}
    return _in_order(period, f"the {period} of {clock}", list(dict.fromkeys(found)), by_line)


def _find_clock(source: Source, period: str) -> Clock:
    """The start of the durations, or else the first column that says when each value was seen."""
    options = source.options
    if options.start:
        return clock_of(source, source.column(options.start))
    if (span := find_span(source, source.columns)) and holds_stamps(span[0].column):
        return span[0]
    values = source.column(options.column) if options.column else None
    clocks = find_clocks(source, source.columns) or [
        Clock(each)
        for each in source.columns
        if values and each is not values and holds_daytimes(each)
    ]
    if not clocks:
        raise InputError(
            f"--by {period} needs a column of dates or clock times, or one headed {period}, and "
            "there is none"
        )
    return clocks[0]


def _in_order(title: str, origin: str, names: list[str], by_line: dict[int, str]) -> Grouping:
    known = [name for name in names if not (is_missing(name) or is_summary_label(name))]
    places = calendar_places(known, title) if known else None
    if places:
        names = sorted(known, key=places.__getitem__) + [n for n in names if n not in places]
    return Grouping(title, origin, names, by_line, is_calendar=bool(places))

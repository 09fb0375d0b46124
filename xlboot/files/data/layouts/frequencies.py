"""Frequency tables, of values or of classes."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

from xlboot.errors import InputError
from xlboot.files.data.columns import Column
from xlboot.files.data.conditions import label
from xlboot.files.data.layouts.classes import join_classes
from xlboot.files.data.layouts.clocks import holds_daytimes
from xlboot.files.data.layouts.source import Sample, Source, check_count
from xlboot.files.data.meanings import (
    COUNT_HEADING,
    DERIVED_HEADING,
    PERIOD_HEADING,
    QUANTITY_HEADING,
)
from xlboot.files.data.spelling import COMMA, POINT, Reading, read_field
from xlboot.files.data.summaries import is_total
from xlboot.files.data.table import BadRowsError, Field, Row
from xlboot.stats.numerics.checks import counted

_FEWEST_TO_BE_SORTED = 5  # fewer may be in order by chance
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")


def _reading(field: Field) -> Reading | None:
    return read_field(field, POINT) or read_field(field, COMMA)


def holds_classes(column: Column) -> bool:
    """Mostly bounds, of which some have two ends."""
    readings = [each for each in map(_reading, column.glance) if each and each.upper is not None]
    closed = any(math.isfinite(each.value - (each.upper or 0)) for each in readings)
    return closed and 2 * len(readings) >= len(column.glance)


def find_count(source: Source, others: Sequence[Column]) -> Column | None:
    """The column among `others` that is most like a count, if --count has not spoken."""
    if source.options.count is not None:
        return None
    whole = [
        each
        for each in others
        if each.is_numeric and not each.says(DERIVED_HEADING) and each.mostly(_is_count)
    ]
    found = [each for each in whole if each.says(COUNT_HEADING)] or [
        each
        for each in whole
        if each.says(QUANTITY_HEADING) and not each.names_things and not each.counts_rows
    ]
    if not found and any(map(holds_classes, others)):
        found = [each for each in whole if not each.counts_rows and not holds_classes(each)]
    # Under "demand count" and "count", the second counts the first.
    return found[-1] if found and sum(each.is_numeric for each in others) > 1 else None


def _is_count(field: Field) -> bool:
    return any(
        (each := read_field(field, mark)) and each[1:3] == (None, None) and each.value % 1 == 0
        for mark in (POINT, COMMA)
    )


def is_tabulated(column: Column, count: Column, *, has_status: bool) -> bool:
    """Whether `count` can only be how often each of the column's values occurred."""
    if column.says(PERIOD_HEADING) or column.names_things or column.says(DERIVED_HEADING):
        return False
    if holds_daytimes(column):  # how many came in each hour
        return False
    if has_status:
        return count.says(COUNT_HEADING) or not count.heading.lower().startswith("weight")
    if len(set(map(label, column.fields))) < len(column.fields):
        return False
    if holds_classes(column):
        return True
    if not (column.heading and count.says(COUNT_HEADING)):
        return False
    values = _values(column)
    if len(values) < _FEWEST_TO_BE_SORTED:
        is_usual = count.place == column.place + 1 or "freq" in count.heading.lower()
        return is_usual and values == sorted(values)
    return any(each in (sorted(each), sorted(each)[::-1]) for each in (values, _values(count)))


def _values(column: Column) -> list[float]:
    return [each.value for each in map(_reading, column.fields) if each]


def find_unnamed_count(source: Source, column: Column) -> Column | None:
    """Values in equal steps are those of a table, and whole numbers beside them its counts."""
    others = [each for each in source.free_columns if each.is_numeric and each is not column]
    if source.options.count is not None or len(others) != 1 or not others[0].mostly(_is_count):
        return None
    values = _values(column) if len(column.fields) <= 1000 else []
    steps = {round(after - before, 9) for before, after in pairwise(values)}
    is_table = len(values) > 3 and len(steps) == 1 and not others[0].is_identifier
    return others[0] if is_table else None


def warn_of_count(source: Source, count: Column) -> None:
    source.table.warnings.append(
        f"Each row was taken as one value, but {count} may say how many it stands for; if so, the "
        f"results are wrong, so say --count {count.flag}. If not, say --count none."
    )


def repeat(source: Source, sample: Sample, count: Column) -> None:
    """Give each value as many times as its row's count says."""
    table, place = source.table, count.place
    if blanks := [row for row in sample.rows if row.at(place) == ""]:
        raise BadRowsError(
            f"{table.lines([blanks[0].line])} ({blanks[0]}) has no count; write 0 for none", blanks
        )
    counts = _read_counts(source, sample.rows, count)
    check_count(total := sum(counts))
    if not total:
        raise InputError(f"every count in {count} is 0")
    join_classes(source, sample)
    sample.repeats = counts
    is_asked = source.options.count is not None
    table.notes.append(
        f"Each of the {counted(len(counts), 'row')} counts as many times as {count} says."
        + " To count each once, say --count none." * (not is_asked)
    )
    if not is_asked and not (count.says(COUNT_HEADING) or count.says(QUANTITY_HEADING)):
        table.warnings.append(
            f"Took {count} as the number in each class; if it is a measurement, say --column "
            f"{count.flag}."
        )
    _check_unused_counts(source, sample, count, total)


def _read_counts(source: Source, rows: Sequence[Row], count: Column) -> list[int]:
    """A count has no decimals, so "1.250" beside "750" needs no --decimal."""
    fields = [row.fields[count.place] for row in rows]
    has_bare = any(str(field).isdecimal() for field in fields)
    counts, faulty = [], []
    for row, field in zip(rows, fields, strict=True):
        if isinstance(field, str) and _GROUPED.fullmatch(field) and (has_bare or "," in field):
            field = re.sub("[.,]", "", field)
        each = _reading(field)
        if not each or each.upper is not None or each.unit or each.value < 0 or each.value % 1:
            faulty.append(row)
        else:
            counts.append(int(each.value))
    if faulty:
        raise BadRowsError(
            f"the count {source.table.cite(faulty[0], count.place)} is not a whole number from 0 "
            "up; give how many there were",
            faulty,
        )
    return counts


def _check_unused_counts(source: Source, sample: Sample, count: Column, total: int) -> None:
    used = {row.line for row in sample.rows}
    for row in source.body:
        reading = None if row.line in used else _reading(row.at(count.place))
        if reading and reading.value not in {0, total}:
            source.table.warnings.append(
                f"The counts add up to {total:,}, but {source.table.lines([row.line])} has {row}; "
                + ("check that no row is missing." if is_total(row) else "that row was left out.")
            )
            return

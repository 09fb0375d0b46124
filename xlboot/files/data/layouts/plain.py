"""One column of values, or a block of them."""

import math
import re
from collections.abc import Sequence

import numpy as np

from xlboot.errors import InputError
from xlboot.files.data.columns import Column, choices
from xlboot.files.data.conditions import label
from xlboot.files.data.layouts.source import Sample, Source, check_count
from xlboot.files.data.ranks import compare_ranks, rank_scores
from xlboot.files.data.selection import reason_to_skip, skipped_lines
from xlboot.files.data.spelling import Reading
from xlboot.files.data.summaries import (
    ends_in_its_total,
    false_totals,
    find_summaries,
    is_summary_label,
)
from xlboot.files.data.table import Row, shown
from xlboot.files.data.values import read_values
from xlboot.formulas.cells import plain_number

_HEADING_LIKE_A_VALUE = re.compile(r"\S+ \d+[.,]\d+|[\d.,]+ \S+|\d+[.,]\d+.*")
_YEARS = range(1900, 2101)
_SENTINELS = {-99.0, -999.0, -9999.0, -99999.0}
_SMALLEST_BLOCK = 12


def read_column(source: Source, column: Column, *, is_table: bool = False) -> Sample:
    """In a frequency table, a last value that is the sum of the others is only chance."""
    table, headings, name = source.table, source.sections.headings, column.heading
    is_confirmed = name == source.options.column or source.options.headings
    if headings and not is_confirmed and _HEADING_LIKE_A_VALUE.fullmatch(name):
        raise InputError(
            f"{shown(name)} on {table.lines([headings.line])} may be a value; correct it, or if "
            f"it is the heading say {_heading_flag(source, shown(name), headings)}"
        )
    rows = source.rows_with(column)
    readings, unit, notes = read_values(table, rows, column.place, name, source.options.decimal)
    table.notes += notes
    rows, readings = _without_summaries(source, rows, column.place, readings)
    numbers = _numbers(readings)
    if headings is None:
        _check_first(source, rows, numbers)
    if not is_table and ends_in_its_total(numbers):
        raise InputError(
            f"{numbers[-1]:.15g} on {table.lines([rows[-1].line])} is the total of the values "
            "above it; delete it, or if it is a value, move it up among them"
        )
    _check_codes(source, numbers)
    return Sample(readings, rows, str(column), name or None, unit)


def _heading_flag(source: Source, name: str, row: Row) -> str:
    """The flag which says that `name`, in this row, is a heading."""
    return f"--headings {row.line}" if source.options.each_column else f"--column {name}"


def _numbers(readings: Sequence[Reading]) -> list[float]:
    """A bound stands for itself here."""
    return [each.value if each.value > -math.inf else each.upper or 0 for each in readings]


def _without_summaries(
    source: Source, rows: list[Row], place: int, readings: list[Reading]
) -> tuple[list[Row], list[Reading]]:
    table, numbers = source.table, _numbers(readings)
    summaries, doubtful = find_summaries(rows, place, numbers)

    def cited(places: Sequence[int]) -> str:
        return f"{table.lines([rows[n].line for n in places])}, {rows[places[0]]}"

    if doubtful:
        table.warnings.append(f"Read as data; check: {cited(doubtful)}.")
    if not summaries:
        return rows, readings
    source.skipped.append(f"Skipped as a summary: {cited(sorted(summaries))}.")
    if false := false_totals(rows, numbers, summaries):
        table.warnings.append(
            f"The total on {cited(false)}, is not the sum of the values above it, and was skipped; "
            "check that none is missing, or if it is a value, change its label."
        )
    kept = [n for n in range(len(rows)) if n not in summaries]
    return [rows[n] for n in kept], [readings[n] for n in kept]


def _check_first(source: Source, rows: Sequence[Row], numbers: Sequence[float]) -> None:
    """With no heading, the first value may really be one."""
    first, others, where = numbers[0], numbers[1:], source.table.lines([rows[0].line])
    is_year = first in _YEARS and others and not min(others) / 3 < first < 3 * max(others)
    # pandas heads an unnamed column 0, but writes a value as 0.0.
    is_label = list(rows[0].fields) == ["0"] and others and min(others) > 0
    if is_year or (is_label and all("." in str(row.fields[-1]) for row in rows[1:])):
        flag = _heading_flag(source, f"{first:.0f}", rows[0])
        raise InputError(
            f"{first:.0f} on {where} looks like a heading; if so, say {flag}, "
            "and if it is a value, put a heading above it"
        )
    source.table.notes.append(f"There is no heading: {first:.15g} on {where} is the first value.")


def _check_codes(source: Source, numbers: Sequence[float]) -> None:
    if (codes := _SENTINELS.intersection(numbers)) and min({0.0, *numbers} - codes) >= 0:
        source.table.warnings.append(
            f"Read {min(codes):.0f} as a value; if it means missing, clear it."
        )


def is_block(source: Source) -> bool:
    """Three columns or more with no headings, whose values are alike by Kruskal and Wallis."""
    columns = [each for each in source.columns if each.fields]
    if source.sections.headings or source.table.hint or min(len(columns), len(source.body)) < 3:
        return False
    if any(each.is_identifier or not each.is_numeric for each in columns):
        return False
    if len({all(str(field).isdecimal() for field in each.glance) for each in columns}) > 1:
        return False
    groups = [[plain_number(label(field)) for field in each.glance] for each in columns]
    values = np.array([value for group in groups for value in group], dtype=float)
    if values.size < _SMALLEST_BLOCK or np.isnan(values).any() or np.ptp(values) == 0:
        return False
    labels = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    return compare_ranks(rank_scores(values, values), labels).p_value > 0.05


def read_block(source: Source) -> Sample:
    """Every column of numbers, each in turn, as a worksheet function reads a range."""
    table, columns = source.table, _block_columns(source)
    skipped: dict[str, set[int]] = {}
    stacked: list[list[Row]] = []
    for column in columns:
        stacked.append([])
        for row in source.body:
            kind = reason_to_skip(row, column.place, source.sections.headings)
            if kind is None:  # the row's first field may label it as a summary
                stacked[-1].append(Row(row.line, [row.fields[column.place], row.fields[0]]))
            elif kind != "blank" or column.place < len(row.fields):
                skipped.setdefault(kind, set()).add(row.line)
    source.skipped = skipped_lines(table, source.sections, {}) + [
        f"Skipped a {kind} on {table.lines(sorted(lines))}." for kind, lines in skipped.items()
    ]
    check_count(sum(map(len, stacked)))
    cells = [row for rows in stacked for row in rows]
    every, unit, notes = read_values(table, cells, 0, columns[0].heading, source.options.decimal)
    used, readings, done = [], [], 0
    for rows in stacked:
        kept = _without_summaries(source, rows, 0, every[done : (done := done + len(rows))])
        used += kept[0]
        readings += kept[1]
    table.notes += [*notes, "All these columns are one sample, read down each in turn."]
    _check_codes(source, _numbers(readings))
    letters = [each.letter for each in columns]
    is_run = len(columns) > 2 and columns[-1].place - columns[0].place < len(columns)
    origin = f"{letters[0]} to {letters[-1]}" if is_run else ", ".join(letters)
    return Sample(readings, used, f"column{'s' * (len(columns) > 1)} {origin}", None, unit)


def _block_columns(source: Source) -> list[Column]:
    filled = [each for each in source.free_columns if each.fields]
    columns = [
        each
        for each in filled
        if each.is_numeric
        and not (each is filled[0] and each.is_identifier and source.sections.headings)
        and not is_summary_label(each.heading)
    ]
    if not columns:
        raise InputError("it has no column of numbers")
    if others := [each for each in filled if each not in columns]:
        source.table.notes.append(f"Passed over labels and summaries: {choices(others)}.")
    if columns[0].counts_rows and len(source.body) > 3:
        source.table.warnings.append(
            f"The values of {columns[0]} count up in ones; if they only number the rows, delete it."
        )
    return columns

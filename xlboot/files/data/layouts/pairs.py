"""Two columns that give each value's lower and upper bound."""

import math
import re
from collections.abc import Sequence

from xlboot.errors import InputError
from xlboot.files.data.columns import Column
from xlboot.files.data.conditions import label
from xlboot.files.data.layouts.clocks import holds_stamps
from xlboot.files.data.layouts.source import Sample, Source
from xlboot.files.data.meanings import (
    LOWER_HEADING,
    LOWER_LETTER,
    UPPER_HEADING,
    UPPER_LETTER,
    names_a_measure,
)
from xlboot.files.data.spelling import Reading, is_missing
from xlboot.files.data.table import BadRowsError, Field, Row, word
from xlboot.files.data.values import read_values
from xlboot.formulas.cells import plain_number

_OPEN = {"", "inf", "infinity", "∞", "more", "*"}
_ROWS_COMPARED = 200


def find_pair(
    columns: Sequence[Column], low: re.Pattern[str], high: re.Pattern[str]
) -> tuple[Column, Column] | None:
    """The columns of numbers with such headings, if there is one of each."""
    numeric = [each for each in columns if each.is_numeric and not holds_stamps(each)]
    lowers, uppers = ([each for each in numeric if each.says(side)] for side in (low, high))
    return (lowers[0], uppers[0]) if len(lowers) == len(uppers) == 1 and lowers != uppers else None


def find_likely_pair(source: Source, columns: Sequence[Column]) -> tuple[Column, Column] | None:
    """Columns headed like bounds, if the first is seldom the larger, as a left eye's would be."""
    pair = find_pair(columns, LOWER_HEADING, UPPER_HEADING) or find_pair(
        columns, LOWER_LETTER, UPPER_LETTER
    )
    if pair is None:
        return None
    rows = source.body[:_ROWS_COMPARED]
    lows, highs = ([plain_number(label(row.at(each.place))) for row in rows] for each in pair)
    both = [(a, b) for a, b in zip(lows, highs, strict=True) if a is not None and b is not None]
    return pair if 10 * sum(low > high for low, high in both) <= len(both) else None


def are_bounds(lower: Column, upper: Column) -> bool:
    """R's censored data are headed "left" and "right", but there some are equal or missing."""
    if "left" not in word(lower.heading) or len(lower.fields) != len(upper.fields):
        return True
    return any(low == high for low, high in zip(lower.fields, upper.fields, strict=True))


def flags_for(lower: Column, upper: Column) -> str:
    return f"--lower {lower.flag} --upper {upper.flag}"


def warn_of_pair(source: Source, column: Column, lower: Column, upper: Column) -> None:
    source.table.warnings.append(
        f"Only {column} was read, but with {upper if column is lower else lower} it may bound each "
        f"value; if so, the results are wrong, so say {flags_for(lower, upper)}."
    )


def read_bounds(source: Source, lower: Column, upper: Column) -> Sample:
    """Each row's value lies between its two bounds. A blank, Inf or NA is an open side."""
    table = source.table
    if lower is upper:
        raise InputError(f"--lower and --upper both name {lower}")
    rows = source.without_last_summaries(source.rows_with(lower, upper))
    lows, highs, unit = _read_ends(source, rows, lower, upper)
    readings, faulty = [], []
    for row in rows:
        low, high = lows.get(row.line, -math.inf), highs.get(row.line, math.inf)
        if not low <= high or (math.isinf(low) and math.isinf(high)):
            faulty.append(row)
        readings.append(Reading(low, None, None if low == high else high, high == math.inf))
    if faulty:
        raise BadRowsError(
            f"{table.lines([faulty[0].line])} ({faulty[0]}) is no class; correct its limits, so "
            f"that {lower} has the smaller, and leave an open side blank",
            faulty,
        )
    table.notes.append("Each row's value lies between these two; a blank is an open side.")
    is_measured = names_a_measure(lower.heading)
    return Sample(readings, rows, f"{lower} and {upper}", None, unit, is_measured=is_measured)


def _read_ends(
    source: Source, rows: Sequence[Row], lower: Column, upper: Column
) -> tuple[dict[int, float], dict[int, float], str | None]:
    """The bounds by their lines, and their unit. Both columns are read as one, in one spelling."""
    lows, highs = (
        [Row(row.line, [row.at(place), *row.fields]) for row in rows if not _is_open(row.at(place))]
        for place in (lower.place, upper.place)
    )
    readings, unit, notes = read_values(
        source.table, lows + highs, 0, lower.heading, source.options.decimal
    )
    source.table.notes += notes
    # ">5" may stand for a lower bound, and "<5" for an upper one. Any other bound gives NaN.
    low_ends = [each.value if each.upper in {None, math.inf} else math.nan for each in readings]
    high_ends = [_upper_end(each) for each in readings[len(lows) :]]
    return (
        {row.line: end for row, end in zip(lows, low_ends, strict=False)},
        {row.line: end for row, end in zip(highs, high_ends, strict=True)},
        unit,
    )


def _upper_end(reading: Reading) -> float:
    if reading.upper is None:
        return reading.value
    return reading.upper if math.isinf(reading.upper - reading.value) else math.nan


def _is_open(field: Field) -> bool:
    return is_missing(field) or label(field).lstrip("+-−") in _OPEN

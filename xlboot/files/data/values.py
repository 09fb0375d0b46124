"""Reading a column's fields as numbers, all in one spelling and one unit."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from xlboot.errors import InputError
from xlboot.files.data.dates import is_second_day, read_stamp
from xlboot.files.data.meanings import HOURS_AND_MINUTES, MINUTES_AND_SECONDS
from xlboot.files.data.spelling import (
    COMMA,
    DURATION,
    POINT,
    SHORT_DURATION,
    UNDETECTED,
    Reading,
    is_date,
    is_number_like,
    read_field,
    time_unit,
)
from xlboot.files.data.table import BadRowsError, Field, Row, Table, shown, word
from xlboot.stats.numerics.checks import squeeze_word

_FAULTS_SHOWN = 3
_OTHER_FIELDS_SAMPLED = 2000


class Values(NamedTuple):
    readings: list[Reading]
    unit: str | None
    notes: list[str]


def read_values(
    table: Table, rows: Sequence[Row], column: int, heading: str, decimal: str | None
) -> Values:
    fields = [row.fields[column] for row in rows]
    distinct = dict.fromkeys(fields)
    spelled = {
        mark: {field: read_field(field, mark) for field in distinct}
        for mark in ([decimal] if decimal else _possible_marks(distinct))
    }
    notes: list[str] = []
    mark, *others = spelled
    if others:
        mark = _decimal_mark(table, rows, column, spelled, notes)
    readings = [spelled[mark][field] for field in fields]
    if faulty := [row for row, reading in zip(rows, readings, strict=True) if reading is None]:
        _check_undetected(table, faulty, column)
        is_first = faulty[0] is rows[0] and not (heading and is_number_like(fields[0]))
        raise BadRowsError(_unreadable(table, faulty, column, is_first=is_first), faulty)
    if any(isinstance(field, str) and "," in field for field in distinct):
        notes.append(f"Commas are {'decimal marks' if mark == COMMA else 'thousands separators'}.")
    _check_units_beside(table, rows, column)
    read = [reading for reading in readings if reading]
    _check_dashes(table, rows, column, read)
    return _in_one_unit(table, rows, column, read, heading, notes)


def _possible_marks(fields: dict[Field, None]) -> list[str]:
    """Most files are settled at a glance, which saves reading them twice."""
    text = "\n".join(field for field in fields if isinstance(field, str))
    if "," not in text and ("." not in text or re.search(r"\.\d\d?$|\.\d{4}", text, re.MULTILINE)):
        return [POINT]
    return [POINT, COMMA]


def _decimal_mark(
    table: Table,
    rows: Sequence[Row],
    column: int,
    spelled: dict[str, dict[Field, Reading | None]],
    notes: list[str],
) -> str:
    faults = {
        mark: sum(not found[row.fields[column]] for row in rows) for mark, found in spelled.items()
    }
    if len(set(faults.values())) == len(faults) or faults[POINT]:
        return min(faults, key=faults.__getitem__)
    point, comma = spelled[POINT], spelled[COMMA]
    doubtful = [row for row in rows if point[row.fields[column]] != comma[row.fields[column]]]
    if not doubtful:
        return POINT
    if mark := _mark_in_other_columns(rows):
        return mark
    field = doubtful[0].fields[column]
    if "." in str(field) and table.separator == ",":
        return POINT
    if "." in str(field) and table.separator != ";" and len(doubtful) == len(rows):
        # Three decimals throughout are commonplace; thousands throughout, with points, are not.
        notes.append(
            f"The point in {shown(field)} is taken as decimal; if not, say --decimal comma."
        )
        return POINT
    choices = [f"{r.value:.15g} (--decimal {m})" for m in spelled if (r := spelled[m][field])]
    raise InputError(f"{table.cite(doubtful[0], column)} may be {' or '.join(choices)}")


def evident_decimal_mark(fields: Iterable[Field]) -> str | None:
    """The decimal mark of the first field that can be read with only one."""
    return next(filter(None, map(_only_mark, fields)), None)


def _only_mark(field: Field) -> str | None:
    if not isinstance(field, str) or field.isdecimal():
        return None
    readable = [mark for mark in (POINT, COMMA) if read_field(field, mark)]
    return readable[0] if len(readable) == 1 else None


def _mark_in_other_columns(rows: Sequence[Row]) -> str | None:
    sampled = rows[: _OTHER_FIELDS_SAMPLED // len(rows[0].fields) + 1]
    marks = {_only_mark(field) for row in sampled for field in row.fields} - {None}
    return marks.pop() if len(marks) == 1 else None


def cite_faults(table: Table, faulty: Sequence[Row], column: int) -> str:
    listed = ", ".join(table.cite(row, column) for row in faulty[:_FAULTS_SHOWN])
    rest = [row.line for row in faulty[_FAULTS_SHOWN:]]
    return listed + f" (and likewise {table.lines(rest)})" * bool(rest)


def _check_undetected(table: Table, faulty: Sequence[Row], column: int) -> None:
    """These are the smallest values, so clearing or skipping them would bias every result."""
    keys = (squeeze_word(word(row.at(column))).removesuffix(".") for row in faulty)
    if undetected := [row for row, key in zip(faulty, keys, strict=True) if key in UNDETECTED]:
        raise InputError(
            f"cannot read {cite_faults(table, undetected, column)} as a number; for a value that "
            'was not detected, write its detection limit, as in "<0.5"'
        )


def _unreadable(table: Table, faulty: Sequence[Row], column: int, *, is_first: bool) -> str:
    first = faulty[0].fields[column]
    if read_field(first, POINT) or read_field(first, COMMA):
        remedy = "use one decimal mark throughout, and check --decimal"
    elif (stamp := read_stamp(str(first))) and is_second_day(stamp):
        remedy = "a spreadsheet writes 24 hours or more in that way; format the cells as [h]:mm:ss"
    elif is_date(first):
        remedy = "a spreadsheet may have turned a class such as 1-5 into a date; write 1 to 5"
    elif is_first and len(faulty) == 1:
        remedy = f"correct or clear it, or if it is the heading say --column {shown(first)}"
    else:
        remedy = f"correct or clear {'it' if len(faulty) == 1 else 'them'}"
    return f"cannot read {cite_faults(table, faulty, column)} as a number; {remedy}"


def _check_units_beside(table: Table, rows: Sequence[Row], column: int) -> None:
    """The next column may give each value's unit."""
    if all(time_unit(row.at(column + 1)) for row in rows):
        first = rows[0].at(column + 1)
        for row in rows:
            if time_unit(unit := row.at(column + 1)) != time_unit(first):
                raise InputError(
                    f"the unit changes from {shown(first)} to {shown(unit)} on "
                    f"{table.lines([row.line])}; use one unit throughout"
                )


def _check_dashes(
    table: Table, rows: Sequence[Row], column: int, readings: Sequence[Reading]
) -> None:
    """Among plain numbers, "4-7" is as likely a slip for 4.7 as a class."""
    bounded = [row for row, each in zip(rows, readings, strict=True) if each.upper is not None]
    dashed = [row for row in bounded if re.fullmatch(r"\d+-\d+", str(row.fields[column]))]
    if len(dashed) == 1 and len(rows) > 2 * len(bounded):
        spelled = str(dashed[0].fields[column]).replace("-", " to ")
        raise BadRowsError(
            f"cannot read {table.cite(dashed[0], column)} as a number; correct it, or if the value "
            f"lies between the two write {shown(spelled)}",
            dashed,
        )


def _in_one_unit(
    table: Table,
    rows: Sequence[Row],
    column: int,
    readings: list[Reading],
    heading: str,
    notes: list[str],
) -> Values:
    units = [DURATION if each.unit == SHORT_DURATION else each.unit for each in readings]
    # A bare 0 suits any unit.
    stated = [n for n, each in enumerate(readings) if each.unit or each.value or each.upper]
    counts = Counter(units[place] for place in stated)
    unit = counts.most_common(1)[0][0] if counts else None
    if len(counts) > 1:
        usual, odd = rows[units.index(unit)], [rows[n] for n in stated if units[n] != unit]
        raise BadRowsError(
            f"{table.cite(odd[0], column)} is not written like {table.cite(usual, column)}; "
            "use one unit throughout",
            odd,
        )
    if unit == DURATION:
        short = [place for place, each in enumerate(readings) if each.unit == SHORT_DURATION]
        if short and _is_hours_and_minutes(table, rows[short[0]], column, heading):
            for place in short:
                readings[place] = readings[place].times(60)
        example = short[0] if short else 0
        field, reading = rows[example].fields[column], readings[example]
        is_plain = isinstance(field, str) and reading.upper is None
        such_as = f": {shown(field)} is {reading.value:.15g}" * is_plain
        return Values(readings, "seconds", [*notes, f"Durations are in seconds{such_as}."])
    if unit == "%":
        return Values(readings, None, [*notes, "Percentages are fractions: 50% is 0.5."])
    return Values(readings, unit, notes + [f"The unit is {unit}."] * bool(unit))


def _is_hours_and_minutes(table: Table, row: Row, column: int, heading: str) -> bool:
    if MINUTES_AND_SECONDS.search(heading):
        return False
    if HOURS_AND_MINUTES.search(heading):
        return True
    raise InputError(
        f"{table.cite(row, column)} may be minutes and seconds or hours and minutes; put m:ss or "
        "h:mm in the column's heading, or write h:mm:ss; or if these are times of day, say --gaps"
    )

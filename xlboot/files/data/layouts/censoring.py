"""Turning values into bounds: those still running, those below a number, those at a limit."""

import math
from collections.abc import Sequence

from xlboot.errors import InputError
from xlboot.files.data.conditions import Condition, listed, satisfies
from xlboot.files.data.layouts.source import Sample, Source
from xlboot.files.data.layouts.status import INTERVAL, OBSERVED, Status, as_flags, mark_key
from xlboot.files.data.spelling import Reading, is_missing
from xlboot.files.data.table import BadRowsError, Field, Row
from xlboot.files.data.values import read_values
from xlboot.stats.numerics.checks import counted

_WAY_OUT = " To take all as exact, say --event none."


def censor_as_flagged(source: Source, sample: Sample) -> None:
    """Obey --below and --event."""
    _mark_below(source, sample, source.below)
    _warn_of_lost_rows(source, sample, source.below)
    if source.options.event:
        _mark_running(source, sample, source.located(source.options.event), source.below)


def censor_as_marked(source: Source, sample: Sample, status: Status) -> None:
    """Obey a status column that no flag named. A mark that is missing or unknown is an error."""
    _check_marks(source, sample, status)
    _mark_below(source, sample, status.below, _WAY_OUT)
    _warn_of_lost_rows(source, sample, status.below)
    if status.observed:
        _mark_running(source, sample, status.observed, status.below or source.below, _WAY_OUT)
    if status.if_below:
        source.table.warnings.append(
            f"The censored values were taken as lower bounds, as in a life test, but "
            f"{status.column} does not say on which side they lie; if they are below a detection "
            f"limit, the results are wrong, so say {as_flags('--below', status.if_below)}. If they "
            f"were still running, say {status.flags}."
        )


def warn_of_status(source: Source, status: Status) -> None:
    """Say that a likely status was not used, and name the flags that would use it."""
    meaning = "those still running" if status.observed else "those below a limit"
    which = "which they are" if status.below else "which are finished"
    other_side = ""
    if status.if_below:
        other_side = f" If they are below a limit, say {as_flags('--below', status.if_below)}."
    source.table.warnings.append(
        f"Every plain number was taken as exact, but {status.column} holds "
        f"{listed(status.column.fields)}, which may mark {meaning}; if so, the results are wrong, "
        f"so say {which}, as in {status.flags}.{other_side} If not, say --event none."
    )


def only_repeats_bounds(sample: Sample, status: Status) -> bool:
    """Whether the status marks the values that are already bounds, as TRUE does beside "<0.5"."""
    is_bound = [each.upper is not None for each in sample.readings]
    if not any(is_bound):
        return False
    is_marked = [
        not satisfies(row, status.observed) or _meets(row, status.below) for row in sample.rows
    ]
    marked = [each for each, mark in zip(sample.readings, is_marked, strict=True) if mark]
    if marked and all(each.upper == math.inf or each.value == -math.inf for each in marked):
        return not any(mark_key(each) in INTERVAL for each in status.column.glance)
    is_reversed = not status.is_sure and is_bound == [not mark for mark in is_marked]
    return not all(is_bound) and (is_bound == is_marked or is_reversed)


def _meets(row: Row, conditions: Sequence[Condition]) -> bool:
    """Unlike `satisfies`, false where there are no conditions."""
    return bool(conditions) and satisfies(row, conditions)


def _check_marks(source: Source, sample: Sample, status: Status) -> None:
    table, place = source.table, status.column.place
    needs_mark = any(not each.negated for each in status.observed)
    unknown, single = [], []
    for row, reading in zip(sample.rows, sample.readings, strict=True):
        mark = row.at(place)
        if _meets(row, source.below):
            continue
        if is_missing(mark) or mark in status.strangers or (mark == "" and needs_mark):
            unknown.append(row)
        elif reading.upper is None and mark_key(mark) in INTERVAL:
            single.append(row)
    if unknown:
        raise BadRowsError(
            f"{status.column} marks values as finished or still running, but has "
            f"{table.cite(unknown[0], place)}; correct it, or say which are finished, as in "
            f"{status.flags}, or say --event none",
            unknown,
        )
    if single:
        raise InputError(
            f"{status.column} has {table.cite(single[0], place)}, which needs two different "
            "bounds; name their columns with --lower and --upper, or say --event none"
        )


def _mark_below(
    source: Source, sample: Sample, below: Sequence[Condition], way_out: str = ""
) -> None:
    """Make each value an upper bound if its row meets the conditions."""
    table = source.table
    places = [place for place, row in enumerate(sample.rows) if _meets(row, below)]
    for place in places:
        row, reading = sample.rows[place], sample.readings[place]
        if reading.upper is None:
            sample.readings[place] = Reading(-math.inf, reading.unit, reading.value)
        elif reading.value > 0 or reading.upper == math.inf:
            raise InputError(
                f"{table.lines([row.line])} ({row}) is marked as below its number, but also has a "
                "lower bound; correct one or the other"
            )
    if places:
        sample.is_measured = True
        column = source.columns[below[0].place]
        marks = listed(sample.rows[place].at(column.place) for place in places)
        table.notes.append(
            f"Rows with {marks} in {column} are below their numbers, which are upper bounds."
            + way_out
        )


def _warn_of_lost_rows(source: Source, sample: Sample, below: Sequence[Condition]) -> None:
    """A laboratory often leaves the result blank where nothing was detected."""
    used = {row.line for row in sample.rows} if below else set()
    if lost := [row.line for row in source.body if _meets(row, below) and row.line not in used]:
        source.table.warnings.append(
            f"Left out {source.table.lines(lost)}, marked as below a number but giving none. "
            "Without these small values the results are too high, so fill in their limits."
        )


def _mark_running(
    source: Source,
    sample: Sample,
    observed: Sequence[Condition],
    below: Sequence[Condition],
    way_out: str = "",
) -> None:
    """Make each value a lower bound, unless its row meets `observed` or `below`."""
    table, place = source.table, observed[0].place
    sample.is_measured = True
    censored: list[Row] = []
    for number, (row, reading) in enumerate(zip(sample.rows, sample.readings, strict=True)):
        if not satisfies(row, observed) and not _meets(row, below):
            _check_may_run(source, row, reading, place)
            sample.readings[number] = reading._replace(upper=math.inf)
            censored.append(row)
    column = source.columns[place]
    if not censored:
        table.notes.append(f"By {column}, no value is {'right-' if below else ''}censored.")
        return
    table.notes.append(
        f"Rows with {listed(row.at(place) for row in censored)} in {column} were still running, so "
        f"their values are lower bounds.{way_out}"
    )
    is_meant = way_out or any(each.negated for each in observed)
    doubtful = [row.line for row in censored if not is_meant and _is_doubtful(row.at(place))]
    if doubtful:
        table.warnings.append(
            f"Took {table.lines(doubtful)} as still running, though {column} is blank there or "
            "reads like a failure; check them, and give --event once for each mark of a failure."
        )


def _check_may_run(source: Source, row: Row, reading: Reading, place: int) -> None:
    if reading.upper in {None, math.inf}:
        return
    where = f"{source.table.lines([row.line])} ({row})"
    if reading.value == -math.inf:
        mark = Condition(source.columns[place].flag, str(row.at(place)))
        raise InputError(
            f"{where} is taken as still running, but is written as below a limit; if that is what "
            f"its mark means, say {as_flags('--below', [mark])}"
        )
    raise InputError(
        f"{where} is still running, so needs one time and not a class; give the time at which it "
        "was last seen"
    )


def _is_doubtful(mark: Field) -> bool:
    return mark == "" or is_missing(mark) or mark_key(mark) in OBSERVED | INTERVAL | {"left"}


def cut_off(source: Source, sample: Sample) -> None:
    """Obey --limit: a value that reaches its limit is known only to be at least that."""
    limit = source.options.limit
    if limit is None or not source.options.has_limit:
        return
    if isinstance(limit, str):
        named, limits = f"the limit in {source.column(limit)}", _read_limits(source, sample, limit)
    else:
        named, limits = f"the limit of {limit:.15g}", [limit] * len(sample.rows)
    reached = [n for n, each in enumerate(sample.readings) if each.value >= limits[n]]
    if len(reached) == len(limits):
        raise InputError(f"every value in {sample.origin} reaches {named}; check --limit")
    for place in reached:
        unit = sample.readings[place].unit
        sample.readings[place] = Reading(limits[place], unit, math.inf, inclusive=True)
    source.table.notes.append(
        f"Cut off {counted(len(reached), 'row')} at {named}, which is then a lower bound."
        if reached
        else f"No value reaches {named}."
    )


def _read_limits(source: Source, sample: Sample, name: str) -> list[float]:
    """Each row's own limit. A blank is none."""
    column = source.column(name)
    fields = [row.at(column.place) for row in sample.rows]
    rows = [r for r, f in zip(sample.rows, fields, strict=True) if f != "" and not is_missing(f)]
    found = read_values(source.table, rows, column.place, column.heading, source.options.decimal)
    by_line = {row.line: each.value for row, each in zip(rows, found.readings, strict=True)}
    return [by_line.get(row.line, math.inf) for row in sample.rows]

"""Logs of events: the gaps between their times, and the time from each start to its end."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from xlboot.errors import InputError, NoAnswerError
from xlboot.files.data.columns import Column
from xlboot.files.data.dates import SECONDS_A_DAY
from xlboot.files.data.layouts.clocks import Clock, holds_daytimes, holds_stamps
from xlboot.files.data.layouts.moments import Moments, local_seconds, read_moments
from xlboot.files.data.layouts.serials import SERIAL_DAYS, date_numbers
from xlboot.files.data.layouts.source import Sample, Source
from xlboot.files.data.meanings import (
    COUNT_HEADING,
    DURATION_HEADING,
    EVENT_HEADING,
    PERIOD_HEADING,
    TIME_HEADING,
)
from xlboot.files.data.spelling import Reading, is_missing
from xlboot.files.data.table import BadRowsError, Row
from xlboot.stats.numerics.arrays import Flags, Floats, floats
from xlboot.stats.numerics.checks import counted
from xlboot.stats.series.arrivals.schedule import find_schedule

_HOUR = 3600
_HALF_DAY = 12 * _HOUR
_CLOCK_TICKS = (SECONDS_A_DAY, _HOUR, 900, 300, 60)
_DECIMAL_TICKS = (1, 0.1, 0.01, 0.001, 1e-4, 1e-5, 1e-6)


@dataclass(frozen=True)
class Log:
    """The time of each row's event. `tick` is the clock's, judged from the whole file."""

    clock: Clock
    rows: Sequence[Row]
    moments: Moments
    tick: float | None

    def part(self, places: Sequence[int]) -> "Log":
        rows = [self.rows[place] for place in places]
        return replace(self, rows=rows, moments=self.moments.part(places))


def read_log(source: Source, clock: Clock) -> Log:
    rows = source.without_last_summaries(source.rows_with(clock.column))
    if len(rows) < 2:
        raise InputError(f"{clock} has only one time, so no gaps")
    (moments,) = read_moments(
        source, rows, [clock], lambda read: np.diff(np.sort(read[0].instants))
    )
    if count := next((c for c in source.columns if c.is_whole and c.says(COUNT_HEADING)), None):
        source.table.warnings.append(
            f"Each row was taken as one event, whatever {count} says; to fit those counts, say "
            f"--column {count.flag}."
        )
    return Log(clock, rows, moments, _find_tick([moments]))


def gaps_of(source: Source, log: Log) -> Sample:
    """The gaps between the events of a log, in order of time."""
    table, rows, moments = source.table, log.rows, log.moments
    if moments.is_clock and moments.first_day is None:
        days = _days_passed(source, rows, log.clock.column, moments.shown)
        moments = Moments(moments.shown + days * SECONDS_A_DAY, moments.offsets)
    if (np.diff(moments.instants) < 0).any():
        table.notes.append("The times were not in order, and have been sorted.")
    order = np.argsort(moments.instants, kind="stable")
    gaps, unit, resolution = _in_unit(np.diff(moments.instants[order]), [moments], log.tick)
    times, period, starts = np.sort(local_seconds(moments)), None, order[:-1]
    if moments.is_clock:
        times = (moments.first_day or 0) + times / SECONDS_A_DAY
        if unit == "seconds":
            is_open = _while_open(source, times, gaps)
            period, gaps, starts = 1.0, gaps[is_open], starts[is_open]
    events = "events" if source.options.by else f"{len(rows):,} events"
    table.notes.append(
        f"The column holds the times of {events}, and the values are the gaps between "
        f"them{f', in {unit}' if unit else ''}."
    )
    if ties := int((gaps == 0).sum()):
        table.notes.append(f"Equal times give {counted(ties, 'gap')} of 0.")
    if 2 * ties > gaps.size:
        table.warnings.append(
            "Most gaps are 0: the times are too coarse to show them, or the events come in batches."
        )
    return Sample(
        [Reading(gap) for gap in gaps.tolist()],
        rows,
        str(log.clock),
        "Gap",
        unit,
        "gap",
        tuple(times.tolist()),
        period,
        resolution,
        is_measured=True,
        starts=[rows[place] for place in starts.tolist()],
    )


def _flagged(rows: Sequence[Row], flags: Flags) -> list[Row]:
    return list(compress(rows, flags))


def _days_passed(source: Source, rows: Sequence[Row], column: Column, seconds: Floats) -> Floats:
    """For times with no dates: in a log that is in order, a long step back is the next day."""
    table, steps = source.table, np.diff(seconds)
    backs, forwards = int((steps < 0).sum()), int((steps > 0).sum())
    sign = -1 if backs > forwards else 1  # the newest may come first
    turns = sign * steps < -2 * _HOUR
    if 4 * min(backs, forwards) > steps.size + 2:
        ordered = np.sort(seconds)
        widest = int(np.diff(ordered).argmax())
        turns = (seconds <= ordered[widest]) & (np.diff(ordered)[widest] > _HALF_DAY)
        table.warnings.append(
            "The times have no dates and are not in order, so they were taken as one day's; if "
            "they are of several days, the gaps are too short, so add a column of dates."
        )
        return floats(turns)
    if turns.any():
        lines = [row.line for row in _flagged(rows[1:], turns)]
        noon = _HALF_DAY <= seconds.max() < _HALF_DAY + _HOUR and seconds.min() >= _HOUR
        if noon and (np.minimum(seconds[1:], seconds[:-1])[turns] < 5 * _HOUR).any():
            raise InputError(
                f"the time in {column} goes back on {table.lines(lines)}, as on a 12-hour clock; "
                "add AM and PM, or write 13:00"
            )
        is_midnight = (np.abs(steps[turns]) > 20 * _HOUR).all()
        (table.notes if is_midnight else table.warnings).append(
            f"The time goes back on {table.lines(lines)}, which was taken as another day"
            + ("." if is_midnight else "; if it is the same day, sort the rows by time.")
        )
    days = sign * np.concatenate([[0], turns.cumsum()])
    return floats(days - days.min())


def _while_open(source: Source, times: Floats, gaps: Floats) -> Flags:
    """Which gaps to keep. A closed night is none, unless events are so rare that most span one."""
    try:
        closed = find_schedule(times, 1).interrupted_gaps if times[-1] > times[0] else gaps < 0
    except NoAnswerError:
        closed = gaps < 0
    if 0 < 3 * closed.sum() <= gaps.size:
        source.table.notes.append(
            f"Left out {counted(int(closed.sum()), 'gap')} across closed hours or days, the "
            f"shortest of them {gaps[closed].min() / _HOUR:.3g} hours."
        )
    else:
        closed = np.zeros_like(closed)
    gaps = gaps[~closed]
    usual = float(np.quantile(gaps, 0.75, method="lower"))
    if long := int((gaps > max(4 * _HOUR, 15 * usual)).sum()):
        source.table.warnings.append(
            f"Kept {counted(long, 'very long gap')}, up to {gaps.max() / _HOUR:.3g} hours; if "
            "nothing could arrive in that time, read one stretch at a time with --where."
        )
    return ~closed


def _find_tick(moments: Sequence[Moments]) -> float | None:
    """The longest usual step of a clock of which all the times are multiples."""
    every = np.concatenate([each.shown for each in moments])
    ticks = _CLOCK_TICKS + _DECIMAL_TICKS if moments[0].is_clock else _DECIMAL_TICKS
    return next((t for t in ticks if np.abs(every / t - np.rint(every / t)).max() < 1e-4), None)


def _in_unit(
    spans: Floats, moments: Sequence[Moments], tick: float | None
) -> tuple[Floats, str | None, float | None]:
    """Differences without the noise of subtraction, their unit, and the tick if any is 0."""
    every, is_clock = np.concatenate([each.shown for each in moments]), moments[0].is_clock
    digits = 6 if is_clock else 13 - math.floor(math.log10(np.abs(every).max() or 1))
    spans, unit = spans.round(min(digits, 300)), "seconds" if is_clock else moments[0].unit
    if tick == SECONDS_A_DAY:
        spans, unit, tick = spans / SECONDS_A_DAY, "days", 1
    return spans, unit, float(tick) if tick and (spans == 0).any() else None


def read_durations(source: Source, start: Clock, end: Clock) -> Sample:
    table = source.table
    if start.column is end.column:
        raise InputError(f"--start and --end both name {start}")
    rows = source.without_last_summaries(source.rows_with(start.column, end.column))
    for clock, lacks, advice in (end, "end", _UNFINISHED), (start, "start", ""):
        place = clock.column.place
        if lines := [r.line for r in rows if r.at(place) == "" or is_missing(r.at(place))]:
            table.warnings.append(
                f"Left out {counted(len(lines), 'row')} with no {lacks} ({table.lines(lines)})."
                + advice
            )
            rows = [r for r in rows if not (r.at(place) == "" or is_missing(r.at(place)))]
    if not rows:
        raise InputError(f"no row has both a start in {start} and an end in {end}")
    first, last = read_moments(source, rows, [start, end], lambda m: m[1].instants - m[0].instants)
    spans: Floats = last.instants - first.instants
    is_undated = first.first_day is None or last.first_day is None
    if first.is_clock and (is_undated or (end.date is not None and end.date is start.date)):
        spans = _across_midnight(source, rows, spans, (first.first_day, last.first_day))
    if (spans < 0).any():
        early = _flagged(rows, spans < 0)
        raise BadRowsError(
            f"the end is before the start on {table.lines([row.line for row in early])} "
            f"({early[0]}); correct it, or check --start and --end",
            early,
        )
    spans, unit, resolution = _in_unit(spans, [first, last], _find_tick([first, last]))
    table.notes.append(f"Each value is the end less the start{f', in {unit}' * bool(unit)}.")
    origin, readings = f"{start.column} to {end.column}", [Reading(s) for s in spans.tolist()]
    return Sample(
        readings,
        rows,
        origin,
        "Duration",
        unit,
        "duration",
        resolution=resolution,
        is_measured=True,
    )


_UNFINISHED = (
    " If they were still running, the long durations are under-represented: give each the time at "
    "which the log stopped, and mark the finished rows for --event."
)


def _across_midnight(
    source: Source, rows: Sequence[Row], spans: Floats, first_days: tuple[int | None, int | None]
) -> Floats:
    """An end with no date of its own is on the next day, if that makes a credible duration."""
    if first_days.count(None) == 1:
        spans = spans % SECONDS_A_DAY
        longest = max(_HALF_DAY, 3 * float(np.median(spans)))
        return np.where(spans <= longest, spans, spans - SECONDS_A_DAY)
    later = spans + SECONDS_A_DAY
    credible = max(_HALF_DAY - 1, 2 * float(spans.max())) if spans.max() > 0 else 16 * _HOUR
    if (wraps := (spans < 0) & (later <= min(credible, 20 * _HOUR))).any():
        lines = source.table.lines([row.line for row in _flagged(rows, wraps)])
        source.table.notes.append(f"The end is after midnight on {lines}.")
    return np.where(wraps, later, spans)


def warn_if_times(source: Source, column: Column, sample: Sample) -> None:
    """Values that only rise, or that look like dates, may be the times of events."""
    values = np.array([each.value for each in sample.readings if each.upper is None])
    if values.size < max(len(sample.readings), 3):
        return
    steps, is_clock = np.diff(values), holds_stamps(column)
    if is_clock:  # the step back at midnight
        steps = np.where(steps < -_HALF_DAY, steps + SECONDS_A_DAY, steps)
    least = 3 if column.says(EVENT_HEADING) or (is_clock and values[0] > _HOUR) else 5
    rises = (steps > 0).sum() > steps.size / 2 and (steps < 0).sum() <= steps.size // 20
    kind = date_numbers(column)
    is_timed = any(map(column.says, (EVENT_HEADING, TIME_HEADING, PERIOD_HEADING)))
    if kind and (
        rises or is_timed or not column.heading or (kind == SERIAL_DAYS and (values % 1).any())
    ):
        seems = f"look like dates ({kind})"
    elif rises and values.size >= least:
        seems = "rise down the column"
    elif holds_daytimes(column) and not column.says(DURATION_HEADING):
        seems = "look like times of day"
    else:
        return
    source.table.warnings.append(
        f"The values were taken as durations or measurements, but they {seems}; if they are the "
        "times of events, the results are wrong, so say --gaps. If not, say --no-gaps."
    )

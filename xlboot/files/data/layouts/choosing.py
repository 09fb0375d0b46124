"""Deciding which layout a table has.

A flag is obeyed. A layout that can mean only one thing is read as that, and the report says so. One
that is only likely is read as a plain column, with a warning that names the flag.
"""

from collections.abc import Sequence

from xlboot.errors import InputError
from xlboot.files.data.columns import Column, choices, only_numeric
from xlboot.files.data.layouts import censoring, events, frequencies, pairs, plain, suspicions
from xlboot.files.data.layouts.clocks import (
    Clock,
    clock_of,
    find_clocks,
    find_span,
    holds_stamps,
    is_sure,
)
from xlboot.files.data.layouts.source import Sample, Source
from xlboot.files.data.layouts.status import applies, find_statuses
from xlboot.files.data.meanings import (
    DERIVED_HEADING,
    EVENT_HEADING,
    HIGH_HEADING,
    LOW_HEADING,
    LOWER_HEADING,
    UPPER_HEADING,
)
from xlboot.files.data.options import Options


def read_layout(source: Source) -> Sample | events.Log:
    """The file's values, or for a log of events, its times."""
    options = source.options
    is_plain = not (options.named_columns or options.gaps or options.by or options.all_columns)
    is_block = is_plain and plain.is_block(source)
    if is_block:
        source.table.warnings.append(
            "The columns have no headings and look alike, so they were read as one sample; if they "
            "are different things, choose one with --column, or compare them with --each-column. "
            "If not, say --all-columns."
        )
    if not (is_block or options.all_columns):
        return _Layout(source).read()
    sample = plain.read_block(source)
    censoring.cut_off(source, sample)
    return sample


def read_as_flagged(source: Source, column: Column) -> Sample:
    """One of several columns of samples, to which only the flags apply and no guess does."""
    options = source.options
    if options.gaps:
        return events.gaps_of(source, events.read_log(source, clock_of(source, column)))
    sample = plain.read_column(source, column, is_table=bool(options.count_column))
    if _may_be_log(options):
        events.warn_if_times(source, column, sample)
    censoring.censor_as_flagged(source, sample)
    censoring.cut_off(source, sample)
    if options.count_column:
        frequencies.repeat(source, sample, source.column(options.count_column))
    suspicions.warn_of_limit(source, sample, [])
    return sample


def _may_be_log(options: Options) -> bool:
    """Whether no flag has said what the values are."""
    is_qualified = options.event or options.count_column or options.below or options.has_limit
    return options.gaps is None and not is_qualified


class _Layout:
    """The parts that the columns seem to play. `measures` are the numbers that have no other."""

    def __init__(self, source: Source) -> None:
        self.source, self.options = source, source.options
        named = source.column(self.options.column) if self.options.column else None
        self.statuses = find_statuses(source, named)
        self.status = self.statuses[0] if self.statuses and self.options.event is None else None
        free = [c for c in source.free_columns if not (self.status and c is self.status.column)]
        self.clocks = find_clocks(source, free)
        timed = [column for clock in self.clocks for column in clock.columns]
        untimed = [each for each in free if each not in timed]
        self.count = frequencies.find_count(source, untimed)
        if self.count is named:
            self.count = None
        self.has_count = bool(self.count or self.options.count_column)
        numeric = [
            each
            for each in untimed
            if each.is_numeric
            and each is not self.count
            and not (self.has_count and each.says(DERIVED_HEADING))
        ]
        self.free = [each for each in free if each is not self.count]
        self.measures = [each for each in numeric if not each.is_identifier]
        if not self.measures and (self.has_count or (self.status and not self.clocks)):
            # The values of a table often count up in ones.
            self.measures = [each for each in numeric if not each.names_things]
        self.named = named

    def read(self) -> Sample | events.Log:
        source, options = self.source, self.options
        if options.start and options.end:
            start, end = (clock_of(source, source.column(n)) for n in (options.start, options.end))
            return self._read_durations(start, end)
        if options.lower and options.upper:
            return self._read_bounds(source.column(options.lower), source.column(options.upper))
        if self.named is None and not options.gaps and (sample := self._read_pair()):
            return sample
        column = self.named or self._unnamed_column()
        if column is source.by:
            raise InputError(f"--column and --by both name {column}")
        clock = clock_of(source, column)
        may_be_log = _may_be_log(options)
        if options.gaps or (may_be_log and is_sure(source, clock)):
            return events.read_log(source, clock)
        is_table = bool(options.count_column) or self._counts(column)
        sample = plain.read_column(source, column, is_table=is_table)
        if self.named and not (self.count or self.status or options.event):
            self.count = frequencies.find_unnamed_count(source, column)
        if may_be_log and not (is_table or self.status or self.count):
            events.warn_if_times(source, column, sample)
            self._mention_clocks(column)
        if (pair := pairs.find_likely_pair(source, self.free)) and column in pair:
            pairs.warn_of_pair(source, column, *pair)
        return self._qualified(sample, column, [column])

    def _read_durations(self, start: Clock, end: Clock) -> Sample:
        sample = events.read_durations(self.source, start, end)
        return self._qualified(sample, None, [*start.columns, *end.columns])

    def _read_bounds(self, lower: Column, upper: Column) -> Sample:
        return self._qualified(pairs.read_bounds(self.source, lower, upper), None, [lower, upper])

    def _read_pair(self) -> Sample | None:
        """A start and an end, or the two limits of each value, with nothing else measured."""
        low, high = (
            (LOW_HEADING, HIGH_HEADING) if self.has_count else (LOWER_HEADING, UPPER_HEADING)
        )
        pair = pairs.find_pair(self.free, low, high)
        if pair and (self.has_count or pairs.are_bounds(*pair)) and set(self.measures) <= set(pair):
            return self._read_bounds(*pair)
        if span := find_span(self.source, self.free):
            columns = {*span[0].columns, *span[1].columns}
            if {*self.measures, *(each.column for each in self.clocks)} <= columns:
                return self._read_durations(*span)
        return None

    def _unnamed_column(self) -> Column:
        source, options, clocks = self.source, self.options, self.clocks
        if options.gaps and not clocks:
            stamped = [each for each in self.measures if holds_stamps(each)]
            headed = [each for each in self.measures if each.says(EVENT_HEADING)]
            clocks = [Clock(each) for each in headed or stamped]
        is_log = options.gaps or (options.gaps is None and not self.measures and not self.count)
        if clocks and is_log:
            if len(clocks) > 1:
                raise InputError(
                    f"several columns hold times: {choices([each.column for each in clocks])}; "
                    "say --start and --end for durations, or --column for the gaps in one"
                )
            return clocks[0].column
        if len(self.measures) == 1:
            (only,) = self.measures
            is_asked = options.gaps or options.named_columns or options.by
            if self.status or self._counts(only) or is_asked:
                return only
        return only_numeric(source.table, source.sections, source.free_columns, self._hint())

    def _hint(self) -> str:
        """The other ways in which several columns of numbers may be read."""
        if pair := pairs.find_likely_pair(self.source, self.free):
            way = f"or for values between two bounds, say {pairs.flags_for(*pair)}"
        elif self.count:
            way = f"for a frequency table, add --count {self.count.flag}"
        elif self.clocks or find_span(self.source, self.free):
            way = "or for durations say --start and --end, or for gaps --gaps"
        elif self.options.by:
            return ""
        else:
            way = "or if they are all one sample, say --all-columns"
        return f"; {way}" + ("" if self.options.by else "; or to compare them, say --each-column")

    def _counts(self, column: Column | None) -> bool:
        """Whether the count that was found surely belongs to this column, or to a pair."""
        if not self.count or column is None:
            return bool(self.count) and not self.clocks
        is_life_test = bool(self.options.event or (self.status and self.status.is_sure))
        is_first = column in self.measures[:1] or (column is self.named and is_life_test)
        parts = zip(self.source.by_group(column), self.source.by_group(self.count), strict=True)
        return is_first and all(
            frequencies.is_tabulated(values, counts, has_status=is_life_test)
            for values, counts in parts
        )

    def _mention_clocks(self, column: Column) -> None:
        if self.named or not self.clocks or not any(map(_has_hours, self.clocks)):
            return
        table, others = self.source.table, [each.column for each in self.clocks]
        # Beside time stamps, a few small whole numbers are more often a lane than a measurement.
        is_code = column.is_whole and 2 * len(set(column.glance)) <= len(column.glance)
        (table.warnings if is_code else table.notes).append(
            f"The times in {choices(others)} were not used; for the gaps between them, say --gaps"
            + ", or for durations --start and --end" * (len(others) > 1)
            + "."
        )

    def _qualified(self, sample: Sample, column: Column | None, used: list[Column]) -> Sample:
        """With what the other columns say of each row. `column` is None if a pair was `used`."""
        self._censor(sample, column)
        self._repeat(sample, column)
        self._warn_of_others(sample, used)
        return sample

    def _censor(self, sample: Sample, column: Column | None) -> None:
        source, status = self.source, self.status
        censoring.censor_as_flagged(source, sample)
        if status and censoring.only_repeats_bounds(sample, status):
            source.table.notes.append(f"The marks in {status.column} agree with the bounds.")
        elif status and applies(status, column, is_only_measure=self.measures == [column]):
            censoring.censor_as_marked(source, sample, status)
        elif status:
            censoring.warn_of_status(source, status)
        censoring.cut_off(source, sample)

    def _repeat(self, sample: Sample, column: Column | None) -> None:
        source, options = self.source, self.options
        if options.count_column:
            count = source.column(options.count_column)
            if count is column:
                raise InputError(f"--column and --count both name {count}")
            frequencies.repeat(source, sample, count)
        elif self.count and self._counts(column):
            frequencies.repeat(source, sample, self.count)
        elif self.count:
            frequencies.warn_of_count(source, self.count)

    def _warn_of_others(self, sample: Sample, used: list[Column]) -> None:
        source = self.source
        others = [each for each in source.columns if each not in used and each is not self.count]
        if not self.status:
            suspicions.warn_of_limit(source, sample, others)
        suspicions.warn_of_deductible(source, sample, others)
        if not suspicions.warn_of_repairs(source, sample, others) and not self.options.by:
            marks = [each.column for each in self.statuses]
            labels = [each for each in others if each in self.free and each not in marks]
            suspicions.warn_of_groups(source, sample, labels)


def _has_hours(clock: Clock) -> bool:
    fields: Sequence[object] = clock.column.glance
    return any(":" in str(field) for field in fields) or clock.date is not None

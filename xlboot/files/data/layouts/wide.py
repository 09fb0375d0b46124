"""A table with a sample in each column: which columns are samples, and which only label rows."""

from xlboot.errors import InputError, LimitError
from xlboot.files.data.columns import Column, choices
from xlboot.files.data.conditions import label
from xlboot.files.data.layouts.censoring import warn_of_status
from xlboot.files.data.layouts.clocks import clock_of, holds_stamps, is_sure
from xlboot.files.data.layouts.serials import DIGITS, date_numbers
from xlboot.files.data.layouts.source import Source
from xlboot.files.data.layouts.status import find_statuses
from xlboot.files.data.meanings import DATE_HEADING, PERIOD_HEADING, YEAR_HEADING
from xlboot.files.data.summaries import is_summary_label
from xlboot.files.limits import MAX_GROUPS

_YEARS = range(1700, 2101)


def sample_columns(source: Source) -> list[Column]:
    """The columns to read for --each-column, empty ones too. The others are reported."""
    table, statuses = source.table, _status_columns(source)
    if not source.sections.headings:
        line = source.body[0].line
        table.warnings.append(
            f"No headings were found, so {table.lines([line])} was read as values; if it names the "
            f"columns, say --headings {line}."
        )
    columns = []
    for column in source.free_columns:
        is_status = column in statuses
        if reason := "a status" if is_status else _reason_to_pass_over(source, column):
            table.notes.append(f"Passed over {column}: it holds {reason}.")
        elif column.fields or column.heading:
            columns.append(column)
    filled = sum(bool(each.fields) for each in columns)
    if not filled:
        raise InputError("it has no column of numbers that is a sample; name one with --column")
    if filled > MAX_GROUPS:
        raise LimitError(
            f"it has {filled:,} columns of numbers, more than the limit of {MAX_GROUPS} groups; "
            "keep fewer, or if they are all one sample, say --all-columns"
        )
    return columns


def _status_columns(source: Source) -> list[Column]:
    """The columns like a status that no flag names. They are not used, and a warning says so."""
    event = source.options.event
    statuses = [] if event == [] else find_statuses(source)
    columns = [each.column for each in statuses]
    if len(columns) + bool(event) > 1:
        advice = (
            f"a status in {choices(columns)} may belong to one sample only; read one sample at a "
            "time with --column, or put them under each other and say --by"
        )
        if event:
            raise InputError(f"--event applies to every column, but {advice}")
        source.table.warnings.append(f"Every plain number was taken as exact, but {advice}.")
    elif statuses:
        warn_of_status(source, statuses[0])
    return columns


def _reason_to_pass_over(source: Source, column: Column) -> str | None:
    """What the column holds, if that is no sample."""
    if not column.fields:
        return None
    if source.options.gaps and holds_stamps(column):
        return None
    if not source.options.gaps and _holds_dates(source, column):
        return "dates or times"
    if not column.is_numeric:
        return "text"
    if _holds_years(column):
        return "years"
    if column.is_identifier or (column.place == 0 and not column.heading and column.counts_rows):
        return "numbers that name the rows"
    if column.is_whole and column.says(PERIOD_HEADING):
        return "numbers that name periods or groups"
    return "summaries, by its heading" if is_summary_label(column.heading) else None


def _holds_dates(source: Source, column: Column) -> bool:
    kind = date_numbers(column)
    is_numbered = kind == DIGITS or (kind is not None and column.says(DATE_HEADING))
    return is_numbered or is_sure(source, clock_of(source, column))


def _holds_years(column: Column) -> bool:
    """Numbers that could be years, under such a heading or in order down the first column."""
    texts = [label(field) for field in column.glance]
    if not all(text.isdecimal() and int(text) in _YEARS for text in texts):
        return False
    is_ordered = len(texts) > 4 and texts in (sorted(texts), sorted(texts, reverse=True))
    return column.says(YEAR_HEADING) or (column.place == 0 and is_ordered)

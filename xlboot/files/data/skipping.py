"""Leaving lines out with --skip, and saying when that is the way past an error."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from xlboot.errors import InputError
from xlboot.files.data.layouts.source import Source
from xlboot.files.data.options import Options
from xlboot.files.data.table import BadRowsError, Row, Table

_Result = TypeVar("_Result")

_MOST_BAD = 0.1  # of the rows; with more, the file has been misunderstood
_MOST_HEADING_ROWS = 5
_HEAD_ROWS = 100


def read_skipping(table: Table, options: Options, read: Callable[[Table], _Result]) -> _Result:
    """What `read` makes of the table. With --skip bad, it starts again without each faulty row."""
    named = [row for row in table.rows if any(row.line in lines for lines in options.skip)]
    if unused := [lines for lines in options.skip if not any(r.line in lines for r in named)]:
        raise InputError(f"{table.lines([unused[0].start])} is empty or past the end; check --skip")
    if named:
        table = _without(table, named)
        table.notes.append(f"Skipped {table.lines([row.line for row in named])}, as asked.")
    bad: list[Row] = []
    while True:
        rest = _without(table, bad)
        if bad:
            rest.warnings.append(
                f"Left out {table.lines([row.line for row in bad])}, which could not be read, "
                f"such as {bad[0]}; if such rows are not like the rest, the results are biased."
            )
        try:
            return read(rest)
        except BadRowsError as error:
            bad = sorted({row.line: row for row in [*bad, *error.rows]}.values())
            are_few = len(bad) <= _MOST_BAD * len(table.rows)
            if not (options.skips_bad and are_few):
                raise InputError(f"{error}{_way_on(table, options, bad, are_few)}") from None


def _without(table: Table, rows: list[Row]) -> Table:
    """A copy, so that a reading which fails leaves no notes behind."""
    lines = {row.line for row in rows}
    return replace(
        table,
        rows=[row for row in table.rows if row.line not in lines],
        left_out=[*table.left_out, *(row for row in table.rows if row.line in lines)],
        notes=list(table.notes),
        warnings=list(table.warnings),
    )


def _way_on(table: Table, options: Options, bad: list[Row], are_few: bool) -> str:
    """The end of the message: the flag that gets past the bad rows, if one does."""
    lines = [row.line for row in bad]
    if bad[0].line <= table.rows[:_HEAD_ROWS][-1].line:
        _, headings, body = Source(_without(table, []), options).sections
        top, last = [row.line for row in body[:_MOST_HEADING_ROWS]], lines[-1]
        if headings and lines == top[: len(lines)] and len(lines) < len(body):
            span = f"{lines[0]}-{last}" if len(lines) > 1 else last
            return f"; or to leave it out, as for a second row of headings, say --skip {span}"
        if not headings and last in top and len(body[0].fields) > 1:
            return f"; or if the headings end on {table.lines([last])}, say --headings {last}"
    if are_few:
        return f"; or to leave out such {table.line_word}s, say --skip bad"
    return "; --skip bad leaves out at most a tenth of the rows" if options.skips_bad else ""

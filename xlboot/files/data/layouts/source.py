"""What every layout reads from, and what it gives."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

from xlboot.errors import InputError, LimitError
from xlboot.files.data.columns import Column, describe_columns, find_column, find_headings
from xlboot.files.data.conditions import Condition, check_occurs, label, matching
from xlboot.files.data.options import Options
from xlboot.files.data.selection import reason_to_skip, select_rows
from xlboot.files.data.spelling import Reading
from xlboot.files.data.summaries import is_summary_label
from xlboot.files.data.table import Row, Table, word
from xlboot.files.limits import MAX_VALUES
from xlboot.stats.numerics.checks import counted


@dataclass
class Sample:
    """`rows` are those that were used, and `origin` says from which columns.

    Each row has one reading, which counts as many times as `repeats` says. Gaps are the exception:
    each of those begins at its row in `starts`. `is_measured` is whether they cannot be counts.
    """

    readings: list[Reading]
    rows: Sequence[Row]
    origin: str
    name: str | None
    unit: str | None
    noun: str = "value"
    times: tuple[float, ...] | None = None
    period: float | None = None
    resolution: float | None = None
    is_measured: bool = False
    repeats: list[int] | None = None
    starts: Sequence[Row] = ()

    @property
    def size(self) -> int:
        return len(self.readings) if self.repeats is None else sum(self.repeats)

    @property
    def repeated(self) -> list[Reading]:
        if self.repeats is None:
            return self.readings
        pairs = zip(self.readings, self.repeats, strict=True)
        return [reading for reading, times in pairs for _ in range(times)]

    def part(self, places: Sequence[int]) -> "Sample":
        """The sample of some of the rows."""
        readings = [self.readings[place] for place in places]
        return replace(
            self,
            readings=readings,
            rows=[self.rows[place] for place in places],
            repeats=None if self.repeats is None else [self.repeats[place] for place in places],
            resolution=self.resolution if any(each.value == 0 for each in readings) else None,
        )


class Source:
    """A table, with its headings found and --where applied. `skipped` ends the report."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.options = table, options
        self.sections = find_headings(table, options.named_columns, options.headings)
        self.body = self.sections.body
        self.columns = describe_columns(self.sections.headings, self.body)
        self.skipped: list[str] = []
        self.where = self.located(options.where)
        self.below = self.located(options.below)
        if self.where:
            self._narrow()

    def _narrow(self) -> None:
        every, self.body = self.body, matching(self.body, self.where)
        wanted = " and ".join(map(str, self.where))
        if not self.body:
            raise InputError(f"there is no row in which {wanted}")
        self.table.notes.append(
            f"Kept {len(self.body):,} of {counted(len(every), 'row')}, where {wanted}."
        )
        narrowed = describe_columns(self.sections.headings, self.body)
        emptied = [Column(each.place, each.heading, [], False) for each in self.columns]
        self.columns = narrowed + emptied[len(narrowed) :]

    @property
    def notes(self) -> list[str]:
        return [*self.table.notes, *self.skipped]

    def with_own_notes(self) -> "Source":
        """A copy that gathers the notes and warnings about one group."""
        own = copy(self)
        own.table, own.skipped = replace(self.table, notes=[], warnings=[]), []
        return own

    def down_to_last_value(self, column: Column) -> "Source":
        """A copy with its own notes, and without the rows below the end of a short column."""
        own, body = self.with_own_notes(), list(self.sections.body)
        while body and body[-1].at(column.place) == "":
            body.pop()
        own.sections = self.sections._replace(body=body)
        return own

    @cached_property
    def by(self) -> Column | None:
        """The column that --by names. None if it names the hour, weekday or month of the times."""
        name = self.options.by
        is_heading = any(word(each.heading) == word(name or "") for each in self.columns)
        return self.column(name) if name and (is_heading or not self.options.is_by_period) else None

    def by_group(self, column: Column) -> list[Column]:
        """The column's part in each group of --by. With no such groups, it is its only part."""
        if not self.by:
            return [column]
        groups: dict[str, list[Row]] = {}
        for row in self.body:
            groups.setdefault(label(row.at(self.by.place)), []).append(row)
        place, headings = column.place, self.sections.headings
        return [
            replace(
                column, fields=[r.at(place) for r in rows if not reason_to_skip(r, place, headings)]
            )
            for rows in groups.values()
        ]

    def column(self, name: str) -> Column:
        return find_column(self.table, self.sections.headings, self.columns, name)

    def located(self, conditions: Sequence[Condition]) -> list[Condition]:
        found = [replace(each, place=self.column(each.column).place) for each in conditions]
        for condition in found:
            check_occurs(condition, self.sections.body)
        return found

    @cached_property
    def free_columns(self) -> list[Column]:
        """Those that no flag has given another job."""
        options = self.options
        marks = [each.column for each in [*(options.event or ()), *options.below]]
        names = [*marks, options.count_column, options.limit_column]
        taken = {self.column(name).place for name in names if name}
        taken |= {each.place for each in self.where if not each.negated}
        taken |= {self.by.place} if self.by else set()
        return [each for each in self.columns if each.place not in taken]

    def rows_with(self, *columns: Column) -> list[Row]:
        """The rows that should have a value in any of the columns. The others are reported."""
        places = [each.place for each in columns]
        rows, self.skipped = select_rows(self.table, self.sections, places, self.where)
        if not rows:
            raise InputError(f"{columns[0]} holds no numbers")
        check_count(len(rows))
        return rows

    def without_last_summaries(self, rows: list[Row]) -> list[Row]:
        """A last row such as "Total, 1:04:00" is no event, and no pair of bounds."""
        while len(rows) > 2 and _is_summary(rows[-1]):
            last = rows.pop()
            self.skipped.append(f"Skipped as a summary: {self.table.lines([last.line])}, {last}.")
        return rows


def _is_summary(row: Row) -> bool:
    is_person = str(row.fields[0]).lower() in {"max", "min", "n"}
    return len(row.fields) > 1 and is_summary_label(row.fields[0]) and not is_person


def check_count(values: float) -> None:
    if values > MAX_VALUES:
        raise LimitError(f"it has more than the limit of {MAX_VALUES:,} values")

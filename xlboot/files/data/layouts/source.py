"""What every layout reads from, and what it gives."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

from xlboot.errors import InputError, LimitError
from xlboot.files.data.columns import Column, describe_columns, find_column, find_headings
from xlboot.files.data.conditions import Condition, check_occurs, matching
from xlboot.files.data.options import Options
from xlboot.files.data.selection import select_rows
from xlboot.files.data.spelling import Reading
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
        self.sections = find_headings(table, options.named_columns)
        self.body = self.sections.body
        self.columns = describe_columns(self.sections.headings, self.body)
        self.skipped: list[str] = []
        self.where = self.located(options.where)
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
        names = [each.column for each in options.event or ()] + [options.count_column]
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


def check_count(values: float) -> None:
    if values > MAX_VALUES:
        raise LimitError(f"it has more than the limit of {MAX_VALUES:,} values")

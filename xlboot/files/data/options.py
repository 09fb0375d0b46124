"""What the user has said about a file's layout."""

from dataclasses import dataclass, field
from typing import Any

from xlboot.errors import InputError
from xlboot.files.data.conditions import Condition, as_conditions
from xlboot.files.data.dates import ORDERS
from xlboot.files.data.spelling import COMMA, POINT

NONE = "none"  # for --event and --count: do not look for such a column
PERIODS = ("hour", "weekday", "month")  # for --by, where no column has that heading

_COLUMN_OPTIONS = ("column", "count", "start", "end", "by")


@dataclass(frozen=True)
class Options:
    """`event`, `gaps` and `counts` are None where the file is to decide."""

    column: str | None = None
    decimal: str | None = None
    dates: str | None = None
    event: list[Condition] | None = None
    count: str | None = None
    gaps: bool | None = None
    start: str | None = None
    end: str | None = None
    all_columns: bool = False
    where: list[Condition] = field(default_factory=list)
    sheet: str | None = None
    cells: str | None = None
    encoding: str | None = None
    counts: bool | None = None
    by: str | None = None
    each_column: bool = False

    def __post_init__(self) -> None:
        if self.decimal not in {None, POINT, COMMA}:
            raise InputError(f"--decimal is {POINT} or {COMMA}, not {self.decimal!r:.40}")
        if self.dates not in {None, *ORDERS}:
            raise InputError(f"--dates is {' or '.join(ORDERS)}, not {self.dates!r:.40}")
        if bool(self.start) != bool(self.end):
            raise InputError("--start and --end go together; name both columns")
        given = {
            "--column": self.column,
            "--gaps": self.gaps,
            "--start": self.start,
            "--all-columns": self.all_columns,
            "--event": self.event,
            "--count": self.count_column,
            "--by": self.by,
            "--each-column": self.each_column,
        }
        clashes = {
            "--all-columns": ("--column", "--gaps", "--start", "--event", "--count", "--by"),
            "--each-column": ("--by", "--all-columns", "--column", "--start"),
            "--gaps": ("--start", "--event", "--count"),
            "--start": ("--column",),
        }
        for flag, others in clashes.items():
            if given[flag] and (other := next(filter(given.get, others), None)):
                raise InputError(f"{flag} cannot be used with {other}; leave one out")

    @property
    def count_column(self) -> str | None:
        return None if self.count == NONE else self.count

    @property
    def named_columns(self) -> list[str]:
        conditions = [each.column for each in [*(self.event or ()), *self.where]]
        by = None if self.is_by_period else self.by
        names = [self.column, self.start, self.end, self.count_column, by, *conditions]
        return [name for name in names if name]

    @property
    def is_by_period(self) -> bool:
        return (self.by or "").lower() in PERIODS


def as_options(**given: Any) -> Options:
    """From the keywords of `read_data` or `read_groups`, in the forms that those accept."""
    for name in _COLUMN_OPTIONS:
        if given.get(name) is not None:
            given[name] = str(given[name]).strip() or None
    if given.get("sheet") is not None:
        given["sheet"] = str(given["sheet"])
    event = given.get("event")
    given["event"] = [] if event in (NONE, [NONE]) else as_conditions(event, "--event") or None
    given["where"] = as_conditions(given.get("where"), "--where")
    return Options(**given)

"""What the user has said about a file's layout."""

import math
import re
from dataclasses import dataclass, field
from typing import Any

from xlboot.errors import InputError
from xlboot.files.data.conditions import Condition, as_conditions
from xlboot.files.data.dates import ORDERS
from xlboot.files.data.spelling import COMMA, POINT, is_number_like
from xlboot.files.data.table import shown
from xlboot.formulas.cells import plain_number

NONE = "none"  # for --event, --count and --limit: the file has no such thing
BAD = "bad"  # for --skip
PERIODS = ("hour", "weekday", "month")  # for --by, where no column has that heading

_COLUMN_OPTIONS = ("column", "count", "start", "end", "lower", "upper", "by")


@dataclass(frozen=True)
class Options:
    """`event`, `gaps` and `counts` are None where the file is to decide.

    `limit` is a number, the name of a column, or infinite for "none". `skip` is spans of lines.
    """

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
    lower: str | None = None
    upper: str | None = None
    below: list[Condition] = field(default_factory=list)
    limit: float | str | None = None
    headings: int | None = None
    skip: list[range] = field(default_factory=list)
    skips_bad: bool = False

    def __post_init__(self) -> None:
        if self.decimal not in {None, POINT, COMMA}:
            raise InputError(f"--decimal is {POINT} or {COMMA}, not {self.decimal!r:.40}")
        if self.dates not in {None, *ORDERS}:
            raise InputError(f"--dates is {' or '.join(ORDERS)}, not {self.dates!r:.40}")
        if bool(self.start) != bool(self.end):
            raise InputError("--start and --end go together; name both columns")
        if bool(self.lower) != bool(self.upper):
            raise InputError("--lower and --upper go together; name both columns")
        given = {
            "--lower": self.lower,
            "--below": self.below,
            "--limit": self.has_limit,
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
            "--all-columns": (
                "--column",
                "--gaps",
                "--start",
                "--event",
                "--count",
                "--below",
                "--by",
            ),
            "--each-column": ("--by", "--all-columns", "--column", "--start"),
            "--gaps": ("--start", "--event", "--count", "--below", "--limit"),
            "--lower": ("--column", "--gaps", "--start", "--all-columns", "--each-column"),
            "--start": ("--column",),
        }
        for flag, others in clashes.items():
            if given[flag] and (other := next(filter(given.get, others), None)):
                raise InputError(f"{flag} cannot be used with {other}; leave one out")

    @property
    def count_column(self) -> str | None:
        return None if self.count == NONE else self.count

    @property
    def has_limit(self) -> bool:
        return self.limit not in {None, math.inf}

    @property
    def limit_column(self) -> str | None:
        return self.limit if isinstance(self.limit, str) else None

    @property
    def named_columns(self) -> list[str]:
        conditions = [each.column for each in [*(self.event or ()), *self.below, *self.where]]
        by = None if self.is_by_period else self.by
        pairs = [self.start, self.end, self.lower, self.upper]
        names = [self.column, *pairs, self.count_column, self.limit_column, by, *conditions]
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
    given["below"] = as_conditions(given.get("below"), "--below")
    given["limit"] = _as_limit(given.get("limit"))
    skipped = _listed(given.get("skip"))
    given["skip"] = [_as_lines(text) for text in skipped if text != BAD]
    return Options(**given, skips_bad=BAD in skipped)


def _as_limit(given: object) -> float | str | None:
    if given is None:
        return None
    text = str(given).strip()
    if (number := math.inf if text == NONE else plain_number(text)) is not None:
        return number
    if not text or is_number_like(text):
        raise InputError(
            f"--limit takes a plain number such as 8000 or 2.5, or a column, not {shown(text)}"
        )
    return text


def _listed(given: Any) -> list[str]:
    """The items of a list, of a text with commas, or of a list of such texts."""
    texts = [given] if isinstance(given, str | int) else () if given is None else given
    return [item.strip().lower() for text in texts for item in str(text).split(",")]


def _as_lines(text: str) -> range:
    match = re.fullmatch(r"(\d{1,9})(?: ?- ?(\d{1,9}))?", text)
    if not match or not (lines := range(int(match[1]), int(match[2] or match[1]) + 1)):
        raise InputError(f"--skip takes lines such as 2 or 5,8-10, or {BAD}, not {shown(text)}")
    return lines

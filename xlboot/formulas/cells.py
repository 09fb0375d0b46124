"""What a cell can hold."""

import datetime as dt
import math
import re
from enum import Enum
from typing import TypeAlias

TRUTHS = {"TRUE": True, "FALSE": False}
_EPOCH = dt.datetime(1899, 12, 30)
_DAY = dt.timedelta(days=1)
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)


class CellError(Enum):
    """A spreadsheet error value. `str()` gives Excel's spelling."""

    NULL = "#NULL!"
    DIV0 = "#DIV/0!"
    VALUE = "#VALUE!"
    REF = "#REF!"
    NAME = "#NAME?"
    NUM = "#NUM!"
    NA = "#N/A"
    SPILL = "#SPILL!"
    CALC = "#CALC!"

    def __str__(self) -> str:
        return self.value

    __repr__ = __str__


Cell: TypeAlias = float | str | bool | CellError | None


def serial_number(value: dt.date | dt.time | dt.timedelta) -> float:
    """A date, time or duration as Excel's count of days."""
    if isinstance(value, dt.timedelta):
        return value / _DAY
    if isinstance(value, dt.time):
        value = dt.datetime.combine(_EPOCH, value)
    elif not isinstance(value, dt.datetime):
        value = dt.datetime.combine(value, dt.time())
    return (value.replace(tzinfo=None) - _EPOCH) / _DAY


def plain_number(text: str) -> float | None:
    """The number that text plainly is, if any. "1,5" is not: it depends on the locale."""
    text = text.strip().replace("\u2212", "-")
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None

"""Making dates and times, within the ends of Excel's calendar."""

import calendar
import datetime as dt
from functools import partial

from xlboot.formulas.arguments import number, require, strict_number, whole
from xlboot.formulas.cells import Cell
from xlboot.formulas.function import defined

_BEFORE_MARCH_1900 = dt.date(1899, 12, 30).toordinal()
_LAST_DAY = 2_958_465
_DAYS_FROM_1900_TO_1904 = 1462
_SECONDS_IN_DAY = 86_400


def _first_day(months: int) -> int:
    """Of a month counted from year 0. Excel counts a 29 February 1900."""
    year, month = divmod(months, 12)
    require(1900 <= year <= 9999)
    day = dt.date(year, month + 1, 1).toordinal() - _BEFORE_MARCH_1900
    return day - (day < 61)


def _serial(shift: int, day: float) -> float:
    require(shift <= day <= _LAST_DAY)
    return float(day - shift)


def _date(year: Cell, month: Cell, day: Cell, *, date1904: bool) -> Cell:
    shift = _DAYS_FROM_1900_TO_1904 * date1904
    years, months, days = (int(number(each) // 1) for each in (year, month, day))
    require(years >= 0)
    years += 1900 * (years < 1900)
    return _serial(shift, _first_day(12 * years + months - 1) + days - 1)


def _months_on(to_end: bool, start: Cell, count: Cell, *, date1904: bool) -> Cell:
    shift = _DAYS_FROM_1900_TO_1904 * date1904
    day, later = int(_serial(0, strict_number(start) + shift)), int(strict_number(count))
    date = dt.date.fromordinal(_BEFORE_MARCH_1900 + max(day, 1) + (day < 60))
    months = 12 * date.year + date.month - 1
    first, into = _first_day(months + later), day - _first_day(months)
    last = calendar.monthrange((months + later) // 12, (months + later) % 12 + 1)[1] - 1
    return _serial(shift, first + (last if to_end else min(into, last)))


def _time(hour: Cell, minute: Cell, second: Cell) -> Cell:
    hours, minutes, seconds = parts = list(map(whole, (hour, minute, second)))
    total = 3600 * hours + 60 * minutes + seconds
    require(total >= 0 and max(parts) <= 32_767)
    return total % _SECONDS_IN_DAY / _SECONDS_IN_DAY


FUNCTIONS = {
    "DATE": defined(_date),
    "EDATE": defined(partial(_months_on, False)),
    "EOMONTH": defined(partial(_months_on, True)),
    "TIME": defined(_time),
}

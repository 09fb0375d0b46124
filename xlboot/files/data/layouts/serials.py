"""Plain numbers that stand for dates and times."""

import re

import numpy as np

from xlboot.errors import InputError
from xlboot.files.data.columns import Column
from xlboot.files.data.conditions import label
from xlboot.files.data.dates import DAY_FIRST, SECONDS_A_DAY, serial_day
from xlboot.files.data.meanings import UNIT_HEADING
from xlboot.formulas.cells import plain_number
from xlboot.stats.numerics.arrays import Floats, floats

SERIAL_DAYS, DIGITS = "serial days", "digits of the date"

SERIALS = 36_526, 54_789  # 2000 to 2050
_UNIX_SECONDS = 946_684_800, 2_524_608_000
_UNIX_EPOCH = 25_569
_LONGEST_SERIAL_LOG = 3660
_COMPACT = r"(19|20)\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])([0-2]\d[0-5]\d([0-5]\d)?)?"
_CLOCK_DIGITS = (100 * np.arange(24)[:, None] + np.arange(60)).ravel()


def date_numbers(*columns: Column) -> str | None:
    """The way in which plain numbers stand for dates, if they seem to."""
    labels = [label(field) for each in columns for field in each.glance]
    numbers = [number for text in labels if (number := plain_number(text.replace(",", ".")))]
    if not numbers or 2 * len(numbers) < len(labels):
        return None
    low, high = min(numbers), max(numbers)
    if any(each.says(UNIT_HEADING) for each in columns) and low < _UNIX_SECONDS[0]:
        return None
    if all(re.fullmatch(_COMPACT, f"{number:.15g}") for number in numbers):
        return DIGITS
    for name, scale in ("Unix seconds", 1), ("Unix milliseconds", 1000):
        if _UNIX_SECONDS[0] < low / scale <= high / scale < _UNIX_SECONDS[1]:
            return name
    is_serial = SERIALS[0] < low and high < min(SERIALS[1], low + _LONGEST_SERIAL_LOG)
    return SERIAL_DAYS if is_serial else None


def may_be_clock_digits(numbers: Floats) -> bool:
    """Whether 905 may be 9:05. Six in ten numbers pass by chance, so it takes several."""
    is_enough = numbers.size > (4 if numbers.min() >= 500 else 9)
    return bool(is_enough and np.ptp(numbers // 100) and np.isin(numbers, _CLOCK_DIGITS).all())


def as_dates(numbers: Floats, kind: str) -> tuple[int, Floats]:
    """The first serial day, and the seconds from its start."""
    if kind == DIGITS:
        texts = [f"{number:.0f}".ljust(14, "0") for number in numbers]
        days = floats([serial_day(text[:8], DAY_FIRST) for text in texts])
        if np.isnan(days).any():
            raise InputError(f"{numbers[np.isnan(days)][0]:.0f} is no date; correct it")
        clock = [3600 * int(text[8:10]) + 60 * int(text[10:12]) + int(text[12:]) for text in texts]
        return int(days.min()), (days - days.min()) * SECONDS_A_DAY + clock
    if kind != SERIAL_DAYS:
        scale = 1000 if "milli" in kind else 1
        first = int(numbers.min() / scale // SECONDS_A_DAY)
        return _UNIX_EPOCH + first, (numbers - first * SECONDS_A_DAY * scale) / scale
    first = int(numbers.min())
    seconds = (numbers - first) * SECONDS_A_DAY
    # A serial saved with a few decimals misses the minute or second that it stood for.
    decimals = next((n for n in range(10) if (numbers.round(n) == numbers).all()), 10)
    slack = 0.51 * 10.0**-decimals * SECONDS_A_DAY if decimals >= 5 else 0
    for tick in 60, 1:
        if (np.abs(seconds - (whole := np.rint(seconds / tick) * tick)) <= slack).all():
            return first, whole
    return first, seconds.round(3)

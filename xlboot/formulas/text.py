"""Numbers as text and text as numbers, as an English Excel converts them in a formula."""

import datetime as dt
import re
import unicodedata
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

import numpy as np

from xlboot.formulas.cells import Cell, plain_number, serial_number
from xlboot.formulas.problems import doubt
from xlboot.stats.numerics.arrays import Floats, floats

# Not from `calendar`, whose names follow the process's locale.
MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
_MONTH_NUMBERS = {
    spelling.lower(): number
    for number, name in enumerate(MONTHS, 1)
    for spelling in (name, name[:3])
}
UNCERTAIN_DATE = "text is read as a date with its month first, counted from 1900"
_YEAR_LAST = re.compile(r"\d\d?[-/]\d\d?[-/]\d{2,4}\b")
_LONGEST_PLAIN = 20
_AMOUNT = re.compile(
    r"([+-]?) *[$€£]? *([+-]?)(\d{1,3}(?:,\d{3})+(?:\.\d*)?|[\d.]+(?:e[+-]?\d+)?) *([%€]?)", re.A
)
_TIME = re.compile(r"(?:^| +)(\d{1,4}):(\d\d?)(?::(\d\d?(?:\.\d+)?))? *([ap]m)?$", re.A)
_DATES = [
    re.compile(pattern, re.A)
    for pattern in (
        r"(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)",
        r"(?P<month>\d\d?)[-/](?P<day>\d\d?)[-/](?P<year>\d{4}|\d\d)",
        r"(?P<day>\d\d?)[-/ ](?P<month>[a-z]+)[-/ ](?P<year>\d{4}|\d\d)",
        r"(?P<month>[a-z]+) (?P<day>\d\d?), (?P<year>\d{4}|\d\d)",
    )
]


def as_text(cell: Cell) -> str:
    """A value as & joins it."""
    if isinstance(cell, bool):
        return str(cell).upper()
    if not isinstance(cell, float):
        return "" if cell is None else str(cell)
    plain = f"{as_decimal(abs(cell)):f}"
    return "-" * (cell < 0) + (plain if len(plain) <= _LONGEST_PLAIN else scientific(cell, 15))


def as_decimal(number: float, digits: int = 15) -> Decimal:
    return Context(prec=digits, rounding=ROUND_HALF_UP).normalize(Decimal(f"{number:.15g}"))


def as_written(numbers: Floats) -> Floats:
    """What each would be if it went into text, with its 15 digits, and back."""
    size = np.abs(numbers)
    if not (numbers % 1).any() and size.max() < 1e15:
        return numbers
    power = 14 - np.floor(np.log10(np.where(size > 0, size, 1)))
    scale = 10 ** np.clip(power, 0, 22)  # the powers of ten that are exact
    # The product's rounding error decides near ties, so it is recovered by Dekker's (1971) method.
    (a, b), (c, d), product = _halves(size), _halves(scale), size * scale
    error = a * c - product + a * d + b * c + b * d
    written = np.copysign(np.floor(product) + (product % 1 + error >= 0.5), numbers) / scale
    is_awkward = (power < 0) | (power > 22) | (product < 1e14) & (size > 0)
    is_awkward |= np.abs(product % 1 + error - 0.5) < 1e-9
    written[is_awkward] = [float(f"{each:.15g}") for each in numbers[is_awkward]]
    return floats(written)


def _halves(numbers: Floats) -> tuple[Floats, Floats]:
    spread = numbers * (2**27 + 1)
    high = spread - (spread - numbers)
    return high, numbers - high


def scientific(number: float, digits: int) -> str:
    """Without its sign."""
    mantissa, exponent = f"{as_decimal(abs(number), digits):E}".split("E")
    return f"{mantissa}E{int(exponent):+03}"


@lru_cache(maxsize=4096)
def collated(text: str) -> tuple[str, str]:
    """A key to sort text by: case does not count, and an accent only between equals."""
    lower = text.lower()
    letters = unicodedata.normalize("NFD", lower)
    return "".join(each for each in letters if not unicodedata.combining(each)), lower


@lru_cache(maxsize=4096)
def as_number(text: str) -> float | None:
    """What text counts as in arithmetic: 1.5, 50%, $1,000, (5), 12:30 or a date, month first."""
    word = text.strip(" ").lower()
    if len(word) > 255:
        return None
    bracketed = word.startswith("(") and word.endswith(")")
    if found := _AMOUNT.fullmatch(word[1:-1] if bracketed else word):
        signs = "-" * bracketed + found[1] + found[2]
        number = plain_number(signs + found[3].replace(",", ""))
        if number is not None and found[4] == "%":
            return float(Decimal(repr(number)) / 100)
        return number
    word = text.lower()
    clock = _TIME.search(word)
    if clock is None:
        return as_date(word)
    hours, minutes, seconds = (float(part or 0) for part in clock.groups()[:3])
    days = as_date(word[: clock.start()]) if clock.start() else 0.0
    if days is None or (clock[4] and hours > 12):
        return None
    hours = hours % 12 + 12 * (clock[4] == "pm") if clock[4] else hours
    return days + (hours * 3600 + minutes * 60 + seconds) / 86_400


def date_is_uncertain(text: str, date1904: bool = False) -> bool:
    """Excel reads 2/3/2023 by the regional settings, which no workbook records."""
    return bool(_YEAR_LAST.match(text) or (date1904 and as_date(text)))


def number_in_text(text: str) -> float | None:
    """`as_number`, with a warning where Excel could read it otherwise."""
    if date_is_uncertain(text):
        doubt(UNCERTAIN_DATE)
    return as_number(text)


def as_date(text: str) -> float | None:
    """The serial number of a date that is written out with its year."""
    found = next(filter(None, (each.fullmatch(text.lower()) for each in _DATES)), None)
    if found is None:
        return None
    year, month = int(found["year"]), found["month"]
    year += 0 if year >= 100 else 2000 if year < 30 else 1900
    try:
        date = dt.date(year, _MONTH_NUMBERS.get(month) or int(month), int(found["day"]))
    except ValueError:
        return None
    serial = serial_number(date)
    return serial - (serial < 61) if year >= 1900 else None  # Excel counts a 29 February 1900

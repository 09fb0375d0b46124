"""The ways in which a date and a time of day are written."""

import datetime as dt
import re
from functools import lru_cache
from typing import NamedTuple

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = ORDERS = ("day-first", "month-first", "year-first")
SECONDS_A_DAY = 86_400
EPOCH = dt.datetime(1899, 12, 30)  # of serial days

_MONTHS = {
    start: number
    for number, starts in enumerate(
        [
            "jan jän ene gen",
            "feb fev fév",
            "mar mär mrz mrt maa",
            "apr avr abr",
            "may mai mei mag",
            "jun juin giu",
            "jul juil lug",
            "aug aoû aou ago",
            "sep set",
            "oct okt ott out",
            "nov",
            "dec déc dez dic",
        ],
        1,
    )
    for start in starts.split()
}
# Hours east. Only differences count, so CST may also be China's, where it never changes.
_ZONES = {"z": 0.0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2}
_ZONES |= {"mez": 1, "mesz": 2, "eet": 2, "eest": 3, "ist": 5.5, "jst": 9, "aest": 10, "aedt": 11}
_ZONES |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}

_MONTH = rf"(?:{'|'.join(_MONTHS)})[^\W\d_]{{0,7}}\.?"
_DAY = r"\d\d?(?:st|nd|rd|th)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?,? )?"
_DATE = (
    r"\d{4}[-/.] ?\d\d?[-/.] ?\d\d?\.?|\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d)|\d{8}(?=T)"
    rf"|{_DAY}\.?[-/ ]?{_MONTH},?[-/ ]?(?:\d{{4}}|\d\d)|{_MONTH}[- ]+{_DAY},?[- ]\d{{4}}"
    rf"|\d{{4}}[-/ ]{_MONTH}[-/ ]\d\d?|\d{{4}}[年년] ?\d\d?[月월] ?\d\d?[日일]"
)
_HALF = r"[ap]\.? ?m\.?"
_OFFSET = r"[-+−]\d\d?(?::?\d\d)?"
_ZONE = rf"(?:{'|'.join(_ZONES)})(?:{_OFFSET})?|{_OFFSET}"
_TIME = (
    r"(?P<hour>\d\d?)(?:(?:[:.h]|(?<=T\d\d))(?P<minute>[0-5]\d)"
    r"(?:[:.]?(?P<second>[0-5]\d(?:[.,]\d{1,12})?))?)?"
    rf"(?: ?(?P<half>{_HALF})| Uhr)?(?: ?(?P<zone>{_ZONE})(?: ?[\[(]?[a-z_/]{{3,32}}[\])]?)?)?"
)
_STAMP = re.compile(rf"{_WEEKDAY}(?P<date>{_DATE})(?:(?:T|,? (?:at |- )?|[:_]){_TIME})?", re.I)
_CLOCK = re.compile(_TIME, re.I)
_YEAR_LAST = re.compile(r"([a-z]{3} [a-z]{3} \d\d?) (\d\d:\d\d:\d\d(?: [a-z]{3,4})?) (\d{4})", re.I)
# Within a line whose fields are separated by spaces.
SPACED_STAMP = re.compile(
    rf"(?<!\S)(?:{_WEEKDAY}(?:{_DATE}),? +)?\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?{_HALF})?"
    rf"(?:(?: (?=[a-z]|[-+]\d\d:?\d\d))?(?:{_ZONE}))?(?!\S)",
    re.I,
)


class Stamp(NamedTuple):
    """A date as written, or ""; seconds since midnight; and the zone's seconds east of UTC."""

    date: str
    seconds: float | None
    offset: float | None = None


def read_stamp(text: str) -> Stamp | None:
    """A date with or without a time, or a time that AM, PM or a zone marks as one of the clock."""
    if not 3 <= len(text) <= 80:
        return None
    text = " ".join(text.strip("[]'").split())
    if not text[:1].isdigit() and (unix := _YEAR_LAST.fullmatch(text)):
        text = f"{unix[1]} {unix[3]} {unix[2]}"
    if match := _STAMP.fullmatch(text):
        if not match["hour"]:
            return Stamp(match["date"], None)
        is_decimal = text.endswith(f"{match['hour']}.{match['minute']}") and not match["second"]
        is_time = match["half"] or (match["minute"] and not is_decimal)
        return _with_time(match["date"], match) if is_time else None
    match = _CLOCK.fullmatch(text)
    is_clock = match and (match["half"] or (match["zone"] and text.find(":") in {1, 2}))
    # "9:00-10:00" is a span of hours, not a time in a zone.
    is_span = match and match["zone"] and not match["second"] and match["zone"][0] == "-"
    return _with_time("", match) if match and is_clock and not is_span else None


def _with_time(date: str, match: re.Match[str]) -> Stamp | None:
    hour = int(match["hour"])
    if half := match["half"]:
        if hour > 12 and half[0] in "aA":
            return None
        hour = hour % 12 + 12 * (half[0] in "pP")
    seconds = 3600 * hour + 60 * int(match["minute"] or 0)
    exact = seconds + float((match["second"] or "0").replace(",", "."))
    offset = _offset(match["zone"].lower()) if match["zone"] else None
    return Stamp(date, exact, offset) if exact <= SECONDS_A_DAY else None


@lru_cache(maxsize=256)
def _offset(zone: str) -> float:
    name, sign, hours, minutes = re.findall(r"([a-z]*)(\W?)(\d\d?(?=:|\d\d$|$))?:?(\d*)", zone)[0]
    shift = 3600 * int(hours or 0) + 60 * int(minutes or 0)
    return 3600 * _ZONES.get(name, 0) + (shift if sign == "+" else -shift)


@lru_cache(maxsize=4096)
def serial_day(date: str, order: str) -> int | None:
    """None if there is no such day. `order` matters only where the spelling leaves it open."""
    numbers = re.findall(r"\d+", date)
    if len(numbers) == 1:
        year, month, day = date[:4], date[4:6], date[6:]
    elif len(numbers) == 2:
        name = re.findall(_MONTH, date, re.I)[0].lower()
        month = str(_MONTHS.get(name[:4]) or _MONTHS.get(name[:3], 0))
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    elif len(numbers[0]) == 4 or order == YEAR_FIRST:
        year, month, day = numbers
    else:
        day, month, year = numbers if order == DAY_FIRST else (numbers[1], *numbers[::2])
    century = 0 if len(year) > 2 else 1900 if int(year) > 68 else 2000
    try:
        return (dt.datetime(century + int(year), int(month), int(day)) - EPOCH).days
    except ValueError:
        return None


def is_second_day(stamp: Stamp) -> bool:
    """Whether it has the date that a spreadsheet shows for a time of 24 to 48 hours.

    That is 1 January 1900 in Excel, and the day before in LibreOffice.
    """
    return bool(stamp.date) and any(serial_day(stamp.date, order) in {1, 2} for order in ORDERS[:2])


def usual_orders(date: str) -> tuple[str, ...]:
    """The orders in which people write a date of this form."""
    if not re.fullmatch(r"\d\d?\W+\d\d?\W+\d+", date) or "." in date:
        return (DAY_FIRST,)
    return ORDERS if re.fullmatch(r"\d\d-\d\d-\d\d", date) else (DAY_FIRST, MONTH_FIRST)


def write_serial(days: float) -> str:
    """A serial time in ISO form, to the millisecond. Past year 9999 it raises OverflowError."""
    moment = EPOCH + dt.timedelta(milliseconds=round(days * SECONDS_A_DAY * 1000))
    text = moment.isoformat(" ", "milliseconds")
    return text.removesuffix(".000").removesuffix(" 00:00:00")

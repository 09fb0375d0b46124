"""The ways in which a number, a duration, a bound or a missing value is written."""

import math
import re
from decimal import Decimal
from typing import NamedTuple

from xlboot.files.data.dates import read_stamp
from xlboot.files.data.table import Field, Stored
from xlboot.functions.samples import MISSING_MARKS

POINT, COMMA = "point", "comma"
DURATION = "h:mm:ss"
SHORT_DURATION = "m:ss or h:mm"  # its value is in sixtieths of its first part

_MISSING = MISSING_MARKS | {
    "#n/a",
    "<na>",
    "n.a.",
    "nan",
    "null",
    "none",
    "missing",
    ".",
    "--",
    "?",
}
UNDETECTED = {"nd", "n.d", "bdl", "<lod", "<loq", "<dl", "nondetect", "notdetected", "undetected"}
_TIME_UNITS = {
    spelling: unit
    for unit, spellings in {
        "milliseconds": "ms msec millisecond",
        "seconds": "s sec secs second",
        "minutes": "min mins minute",
        "hours": "h hr hrs hour",
        "days": "day",
    }.items()
    for spelling in [unit, *spellings.split()]
}
_SPACES = " \u00a0\u202f\u2009"
_SIGNS = str.maketrans("\u2212\u2013\uff0d\uff0e\uff0c", "---.,")
_AFFIXED = re.compile(r"([+-]?)(?:([$€£¥₹])\s?)?([+-]?[\d.,].*?)\s?([$€£¥₹%]|[a-z]{1,12})?", re.I)
_DURATION = re.compile(
    r"(-?)(?:(\d{1,6}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d))?(?:[.,](\d{1,12}))?"
)
_DATE = re.compile(
    r"(\d{1,4}([-/.])\s?(\d\d?|[^\W\d]{3,9})\2\s?\d{1,4}|\d{4}-\d\d"
    r"|\d\d?\.?[ -][^\W\d]{3,9}\.?[ -]\d+"
    r"|\d\d?:\d\d(:\d\d)? ?[AP]M)([ T,].*)?",
    re.IGNORECASE,
)
_NUMBER_START = re.compile(r"[-+\u2212<>=~≈≤≥($€£¥₹ ]*[.,]?\d")
_HEDGE = re.compile(
    r"^(about|approx\.?|around|ca\.?|circa|over|under|nearly) ?(?=\d)", re.IGNORECASE
)
_MAYBE_BOUND = re.compile(r"[<>≤≥+\[(]|\d\D*[-\u2014\s]|[a-z]\s?\d|\.\.", re.IGNORECASE)
_UNIT = r"(?P<unit> [a-z]{1,12})?"
_BETWEEN = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?:from |over |>=? ?)?(.+?) ?(?:to|bis|\.\.\.?|\u2014|(?<=[^-+e])-) ?"
        r"(?:under |unter |less than |<=? ?|≤ ?)?(.+)",
        r"between (.+) and (.+)",
        r"(.+?) ?(?:<=?|≤) ?[a-z]+ ?(?:<=?|≤) ?(.+)",
        r"[\[(](.+?) ?(?:, |;|,(?=[^,;]*$)) ?(.+)[\])]",
    )
]
# Each pattern, whether it is a lower bound, and whether the bound itself is possible.
_ONE_SIDED = [
    (re.compile(pattern, re.IGNORECASE), is_lower, inclusive)
    for pattern, is_lower, inclusive in (
        (r"(?:>=|≥|at least) ?(.+)", True, True),
        (rf"(.+?) ?(?:\+|(?:or|and|&) (?:more|over|above|longer|up)){_UNIT}", True, True),
        (r"(?:>|over|above|(?:more|greater|longer) than) ?(.+)", True, False),
        (r"(?:<=|≤|at most|up to) ?(.+)", False, True),
        (rf"(.+?) (?:or|and|&) (?:less|fewer|under|below){_UNIT}", False, True),
        (r"(?:<|under|below|(?:less|fewer) than) ?(.+)", False, False),
    )
]
UNSAVED_FORMULA = "a formula with no saved value"


def _pattern(mark: str, group_mark: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{group_mark}'’{_SPACES}])(?:\d{{3}}(?P=group))*\d{{3}}"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" * (group_mark == ",")
    whole = rf"(?:\d+|{grouped}{lakhs})"
    return re.compile(rf"[+-]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?")


_NUMBERS = {POINT: _pattern(".", ","), COMMA: _pattern(",", ".")}
_TO_PYTHON = {
    POINT: str.maketrans("", "", f",'’{_SPACES}"),
    COMMA: str.maketrans(",", ".", f".'’{_SPACES}"),
}


class Reading(NamedTuple):
    """`unit` is what was written with the number, or the form of a duration.

    With `upper`, the field only bounds its value, and `value` is the lower bound. An open side is
    infinite, and `inclusive` tells ">=5" from ">5".
    """

    value: float
    unit: str | None = None
    upper: float | None = None
    inclusive: bool = False

    def times(self, factor: float) -> "Reading":
        return self._replace(value=self.value * factor, upper=self.upper and self.upper * factor)


def read_field(field: Field, decimal: str) -> Reading | None:
    if isinstance(field, Stored):
        return Reading(field.value, DURATION if field.is_duration else None)
    if (number := _number(field, decimal)) is not None:
        return Reading(number)
    # Spreadsheets export a number stored as text as '4.3 or ="4.3".
    text = field.translate(_SIGNS).removeprefix("'")
    text = text[2:-1] if text.startswith('="') and text.endswith('"') else text
    if len(text) >= 100:
        return None
    return _exact(text, decimal) or (_bound(text, decimal) if _MAYBE_BOUND.search(text) else None)


def _exact(text: str, decimal: str) -> Reading | None:
    if duration := _DURATION.fullmatch(text):
        return _duration(*duration.groups())
    affixed = _AFFIXED.fullmatch(text)
    return _with_unit(*affixed.groups(), decimal=decimal) if affixed else None


def _bound(text: str, decimal: str) -> Reading | None:
    text = " ".join(text.split())
    for pattern, is_lower, inclusive in _ONE_SIDED:
        if (match := pattern.fullmatch(text)) and (
            end := _exact("".join(filter(None, match.groups())), decimal)
        ):
            lower, upper = (end.value, math.inf) if is_lower else (-math.inf, end.value)
            return Reading(lower, end.unit, upper, inclusive)
    for match in filter(None, (pattern.fullmatch(text) for pattern in _BETWEEN)):
        low, high = (_exact(part, decimal) for part in match.groups())
        if low and match[2].lower() in {"inf", "∞"}:
            return Reading(low.value, low.unit, math.inf, text[0] == "[")
        # In "10-20 min" the unit is of both ends; a percent sign or a colon has changed one.
        if low and high and low.value <= high.value:
            is_shared = high.unit not in {"%", DURATION, SHORT_DURATION} and low.unit is None
            if low.unit == high.unit or is_shared:
                return Reading(low.value, high.unit, high.value)
    return None


def _number(text: str, decimal: str) -> float | None:
    if not _NUMBERS[decimal].fullmatch(text):
        return None
    number = float(text.translate(_TO_PYTHON[decimal]))
    return number if math.isfinite(number) else None


def _with_unit(sign: str, before: str, digits: str, after: str, *, decimal: str) -> Reading | None:
    number = _number(sign + digits, decimal)
    if number is None or (before and after):
        return None
    if after == "%":
        return Reading(float(Decimal(repr(number)) / 100), after)
    if after and after.isalpha():
        return Reading(number, time_unit(after)) if time_unit(after) else None
    return Reading(number, before or after)


def _duration(sign: str, days: str, first: str, second: str, third: str, fraction: str) -> Reading:
    whole = int(first) * 60 + int(second)
    if third or days:
        whole = int(days or 0) * 86_400 + whole * 60 + int(third or 0)
    is_plain = third or days or fraction  # only seconds take a fraction
    return Reading(
        float(f"{sign}{whole}.{fraction or 0}"), DURATION if is_plain else SHORT_DURATION
    )


def time_unit(field: Field) -> str | None:
    return _TIME_UNITS.get(field.lower()) if isinstance(field, str) else None


def is_readable(field: Field) -> bool:
    return bool(read_field(field, POINT) or read_field(field, COMMA))


def is_missing(field: Field) -> bool:
    return isinstance(field, str) and field.casefold() in _MISSING


def is_date(field: Field) -> bool:
    """A date, or a time that can only be one of the clock; or what was probably meant as one."""
    if not isinstance(field, str) or not (_DATE.fullmatch(field) or read_stamp(field)):
        return False
    return not is_readable(field)


def is_number_like(field: Field) -> bool:
    """A number, or what was probably meant as one: "4.3x", "~5", "O.5", "#DIV/0!"."""
    if isinstance(field, Stored) or field == UNSAVED_FORMULA or is_readable(field):
        return True
    if re.fullmatch(r"#[A-Z/0]+[!?]|[+-]?(inf|infinity|∞)", field, re.IGNORECASE):
        return True
    field = _HEDGE.sub("", field)
    letters = sum(map(str.isalpha, field))
    if _NUMBER_START.match(field):
        return letters <= 3 and not is_date(field)
    return letters <= 1 and bool(re.fullmatch(r"\S{0,20}[.,]\d+|[Ol]\d+", field))

"""Excel's TEXT, with English format codes."""

import datetime as dt
import re
from itertools import groupby, pairwise

from xlboot.formulas.cells import Cell, CellError
from xlboot.formulas.library.number_text import (
    choose_section,
    format_number,
    literal_text,
    sections_of,
)
from xlboot.formulas.text import MONTHS, as_number, as_text

_DATE_PART = re.compile(r"y+|m+|d+|h+|s+|\[(h+|m+|s+)\]")
_YEAR_10000 = 2_958_466
_SECONDS_IN = {"h": 3600, "m": 60, "s": 1}
_DAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday"


def text(value: Cell, code: Cell, *, date1904: bool) -> Cell:
    for cell in value, code:
        if isinstance(cell, CellError):
            return cell
    number = as_number(value) if isinstance(value, str) else value or 0.0
    if isinstance(value, bool) or not isinstance(number, float):
        sections = sections_of(as_text(code))
        tokens = sections[-1] if len(sections) > 3 or "@" in sections[-1] else ["@"]
        return "".join(as_text(value) if token == "@" else literal_text(token) for token in tokens)
    tokens, signed = choose_section(number, as_text(code))
    if not any(_DATE_PART.fullmatch(token.lower()) for token in tokens):
        return format_number(number, tokens, signed)
    if "#" in tokens or not 0 <= number < _YEAR_10000:
        return CellError.VALUE
    return _date(number, tokens, date1904)


def _date(serial: float, tokens: list[str], date1904: bool) -> str:
    parts: list[str] = []
    for key, run in groupby(tokens, key=str.lower):
        repeats = list(run)
        parts += [key * len(repeats)] if key in set("ymdhs0") else repeats
    places = next((len(b) for a, b in pairwise(parts) if a + b[0] == ".0"), 0)
    seconds, fraction = divmod(int(serial * 86_400 * 10**places + 0.5), 10**places)
    # Excel counts a 29 February 1900, so its earlier dates are a day out of step.
    epoch = dt.datetime(1904, 1, 1) if date1904 else dt.datetime(1899, 12, 30 + (serial < 60))
    moment = epoch + dt.timedelta(seconds=seconds)
    weekday = (moment.weekday() - (serial < 60 and not date1904)) % 7
    twelve_hours = any(part.lower() == "am/pm" for part in parts)
    letters = {
        n: p.strip("[")[0].lower() for n, p in enumerate(parts) if _DATE_PART.fullmatch(p.lower())
    }
    pieces = []
    for place, part in enumerate(parts):
        if place not in letters:
            special = {
                "am/pm": "AM" if moment.hour < 12 else "PM",
                "0" * places: f"{fraction:0{places}}",
            }
            pieces.append(special.get(part.lower(), literal_text(part)))
        elif part.startswith("["):
            pieces.append(f"{seconds // _SECONDS_IN[letters[place]]:0{len(part) - 2}}")
        else:
            before = [letter for at, letter in letters.items() if at < place][-1:]
            after = [letter for at, letter in letters.items() if at > place][:1]
            is_minutes = len(part) <= 2 and (before == ["h"] or after == ["s"])
            pieces.append(_date_part(moment, weekday, part, is_minutes, twelve_hours))
    return "".join(pieces)


def _date_part(
    moment: dt.datetime, weekday: int, part: str, is_minutes: bool, twelve_hours: bool
) -> str:
    letter, width = part[0], len(part)
    if letter == "y":
        return str(moment.year)[-2 if width <= 2 else 0 :]
    if width > 2 and letter in "md":
        name = MONTHS[moment.month - 1] if letter == "m" else _DAYS.split()[weekday]
        return name[:3] if width == 3 else name[0] if part == "mmmmm" else name
    number = {
        "m": moment.minute if is_minutes else moment.month,
        "d": moment.day,
        "h": (moment.hour - 1) % 12 + 1 if twelve_hours else moment.hour,
        "s": moment.second,
    }[letter]
    return f"{number:0{min(width, 2)}}"

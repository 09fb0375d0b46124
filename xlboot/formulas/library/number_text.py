"""Numbers as text, by Excel's rules: 15 significant digits, and halves rounded away from zero."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal

from xlboot.formulas.problems import UnsupportedError
from xlboot.formulas.text import as_decimal, scientific

_EXACT = Context(prec=1000, rounding=ROUND_HALF_UP)
_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|e[+-]|am/pm|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?[\d.]+(?:[eE][+-]?\d+)?)\]")
_DIGITS = ("0", "#", "?")
_PADDING = {"0": "0", "#": "", "?": " "}


def _general(number: float) -> str:
    """The General format fits a positive number into 11 characters."""
    exact = as_decimal(number)
    if len(f"{exact:f}") <= 11:
        return f"{exact:f}"
    if -5 < exact.adjusted() < 11:
        return f"{_rounded(exact, max(0, 9 - max(exact.adjusted(), 0))).normalize():f}"
    return scientific(number, 6)


def _rounded(number: Decimal, places: int) -> Decimal:
    return _EXACT.quantize(number, Decimal(1).scaleb(-places))


def sections_of(code: str) -> list[list[str]]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


def literal_text(token: str) -> str:
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    if len(token) == 1:
        return token
    return {'"': token[1:-1], "\\": token[1], "_": " ", "*": "", "[": ""}.get(token[0], token)


def choose_section(number: float, code: str) -> tuple[list[str], bool]:
    """The tokens that format this number, and whether a minus sign goes before them."""
    sections = sections_of(code)[:3]
    tests = [next(filter(None, map(_CONDITION.fullmatch, each)), None) for each in sections]
    for place, (section, test) in enumerate(zip(sections, tests, strict=True)):
        if test:
            limit = float(test[2])
            if ("<" if number < limit else ">" if number > limit else "=") in test[1]:
                return section, number < 0 and not (test[1] in {"<", "<="} and limit <= 0)
        elif place == len(sections) - 1 or (number > 0 if place == 0 else number < 0):
            return section, number < 0 and (place == 0 or any(tests))
        elif place == 0 and number == 0 and len(sections) == 2:
            return section, False
    return ["General"], number < 0


def format_number(number: float, tokens: list[str], signed: bool) -> str:
    """One section of a format such as #,##0.00, 0.0% or 0.00E+00."""
    words = [token.lower() for token in tokens]
    if "general" in words or "@" in words:
        general = _general(abs(number))
        shown = (general if t.lower() in {"general", "@"} else literal_text(t) for t in tokens)
        return "-" * signed + "".join(shown)
    if "/" in tokens and any(token in _DIGITS for token in tokens[tokens.index("/") :]):
        raise UnsupportedError("TEXT with a fraction format is not supported")
    value = as_decimal(abs(number)).scaleb(2 * tokens.count("%"))
    split = next((n for n, word in enumerate(words) if word in {"e+", "e-"}), len(tokens))
    point = tokens.index(".") if "." in tokens[:split] else split
    whole, fraction = tokens[:point], tokens[point + 1 : split]
    places = sum(token in _DIGITS for token in fraction)
    shape = "".join("0" if t in _DIGITS else t if t in ",." else " " for t in tokens[:split])
    if thousands := re.search(r"0(,+)(?![0,])", shape):
        value = value.scaleb(-3 * len(thousands[1]))
    suffix = ""
    if split < len(tokens):
        power = _power(value, sum(token in _DIGITS for token in whole), places, "#" in whole)
        value = value.scaleb(-power)
        sign = "-" if power < 0 else "+" * tokens[split].endswith("+")
        suffix = tokens[split][0] + sign + _whole_part(str(abs(power)), tokens[split + 1 :], False)
    value = _rounded(value, places)
    before, _, after = f"{value:f}".partition(".")
    text = _whole_part(before.lstrip("0"), whole, bool(re.search("0,+0", shape[:point])))
    if point < split:
        text += before.lstrip("0") * (not set(whole) & set(_DIGITS)) + "."
        text += _fraction_part(after.rstrip("0"), fraction)
    has_digits = "0" in shape
    return "-" * (signed and (value != 0 or not has_digits)) + text + suffix


def _power(value: Decimal, width: int, places: int, is_engineering: bool) -> int:
    def for_magnitude(magnitude: int) -> int:
        return magnitude // width * width if is_engineering else magnitude - width + 1

    if not value:
        return 0
    power = for_magnitude(value.adjusted())
    return for_magnitude(_rounded(value.scaleb(-power), places).adjusted() + power)


def _whole_part(digits: str, tokens: list[str], grouped: bool) -> str:
    """Filled from the right; the first placeholder takes all the digits left over."""
    slots = [place for place, token in enumerate(tokens) if token in _DIGITS]
    pieces, left, count = [], digits, 0
    for place, token in reversed(list(enumerate(tokens))):
        if token not in _DIGITS:
            pieces.append(
                "" if token == "," and slots and place > slots[0] else literal_text(token)
            )
            continue
        taken, left = (left, "") if place == slots[0] else (left[-1:], left[:-1])
        for digit in reversed(taken or _PADDING[token]):
            pieces.append(digit + "," * (grouped and count > 0 and count % 3 == 0 and digit != " "))
            count += 1
    return "".join(reversed(pieces))


def _fraction_part(digits: str, tokens: list[str]) -> str:
    remaining = iter(digits)
    return "".join(
        next(remaining, _PADDING[token]) if token in _DIGITS else literal_text(token)
        for previous, token in zip(["0", *tokens], tokens, strict=False)
        if not (token == "," and previous in (*_DIGITS, ","))
    )

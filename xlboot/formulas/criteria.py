"""The criteria of COUNTIF and its kin, and the wildcards that lookups share with them."""

import operator
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from xlboot.formulas.cells import Cell, CellError
from xlboot.formulas.text import as_number, collated

_OPERATOR = re.compile(r"<=|>=|<>|<|>|=|")
_ORDERINGS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_WORDS: dict[str, Cell] = {"TRUE": True, "FALSE": False} | {e.value: e for e in CellError}
_PIECE = re.compile(r"~[~*?]|.", re.DOTALL)


@lru_cache(maxsize=1024)
def wildcard(pattern: str) -> Callable[[str], bool]:
    """A test of a whole text, in any case. * is any run, ? any one character, and ~ escapes."""
    runs = [""]
    for piece in _PIECE.findall(pattern.lower()):
        if piece == "*":
            runs.append("")
        else:
            runs[-1] += "." if piece == "?" else re.escape(piece[-1])
    # Each inner run takes its first match for good, so that many stars cannot take for ever.
    inner = "".join(f"(?>.*?{run})" for run in runs[1:-1])
    expression = re.compile(runs[0] + inner + (f".*{runs[-1]}" if runs[1:] else ""), re.DOTALL)
    return lambda text: expression.fullmatch(text.lower()) is not None


def split_criterion(cell: Cell) -> tuple[str, Cell]:
    """The operator and what it compares with, which is None after a bare "=" or "<>"."""
    if not isinstance(cell, str):
        return "=", 0.0 if cell is None else cell
    rest = _OPERATOR.sub("", cell, count=1)
    sign = cell.removesuffix(rest)
    if sign and not rest:
        return sign, None
    number = as_number(rest)
    return sign or "=", _WORDS.get(rest.upper(), rest) if number is None else number


def criterion(cell: Cell) -> Callable[[Cell], bool]:
    """Only cells of the operand's own type compare, but the text "23" does equal 23."""
    sign, operand = split_criterion(cell)
    kind = type(operand)
    if test := _ORDERINGS.get(sign):
        if isinstance(operand, str):
            key = collated(operand)
            return lambda each: isinstance(each, str) and test(collated(each), key)
        if isinstance(operand, CellError):
            order = list(CellError).index
            return lambda each: isinstance(each, CellError) and test(order(each), order(operand))
        return lambda each: type(each) is kind and each is not None and test(each, operand)
    if operand == "":
        return lambda each: each is None or each == ""
    if isinstance(operand, str):
        matches, wanted = wildcard(operand), sign == "="
        return lambda each: (isinstance(each, str) and matches(each)) == wanted
    if sign == "<>":
        return lambda each: type(each) is not kind or each != operand
    if kind is float:
        return lambda each: (
            as_number(each) == operand
            if isinstance(each, str)
            else type(each) is float and each == operand
        )
    return lambda each: each is operand

"""What can be told of a statistic from its formula alone: its range, and whether it is a mean."""

import math
from collections.abc import Mapping

from xlboot.formulas.parser import COMPARISONS
from xlboot.formulas.syntax import Binary, Call, Node, Reference, Unary, built_in_name
from xlboot.functions.typed.formula import as_name
from xlboot.stats.intervals.estimators import ANY_NUMBER, NOT_NEGATIVE, SHARE, Range

_COUNTS_OF_ROWS = {"COUNT", "COUNTA", "ROWS"}
_TOTALS = {"SUM", "SUMPRODUCT", "SUMIF", "SUMIFS", "COUNTIF", "COUNTIFS"}
_MEANS = {"AVERAGE", "AVERAGEIF", "AVERAGEIFS"}
_SPREADS = {"STDEV", "STDEV.S", "STDEV.P", "STDEVP", "VAR", "VAR.S", "VAR.P", "VARP", "AVEDEV"}
_NEVER_NEGATIVE = {"COUNTIF", "COUNTIFS", "DEVSQ", "SUMSQ", "STEYX", "ABS", "SQRT", "EXP"}
_FIXED_RANGES = {
    **dict.fromkeys(_COUNTS_OF_ROWS | _SPREADS | _NEVER_NEGATIVE, NOT_NEGATIVE),
    **dict.fromkeys(("CORREL", "PEARSON"), (-1.0, 1.0)),
    "RSQ": SHARE,
}
# The arguments that hold the values which a function totals, or among which its result lies.
_VALUE_ARGUMENTS = {
    **dict.fromkeys(("AVERAGE", "GEOMEAN", "HARMEAN", "MEDIAN", "MIN", "MAX"), slice(None)),
    **dict.fromkeys(("PERCENTILE", "PERCENTILE.INC", "PERCENTILE.EXC"), slice(1)),
    **dict.fromkeys(("QUARTILE", "QUARTILE.INC", "QUARTILE.EXC"), slice(1)),
    **dict.fromkeys(("TRIMMEAN", "SMALL", "LARGE", "AVERAGEIFS", "SUMIFS"), slice(1)),
    **dict.fromkeys(("AVERAGEIF", "SUMIF"), slice(None, None, 2)),
    "IF": slice(1, None),
    "SUM": slice(None),
    "SUMPRODUCT": slice(None),
}


def is_mean(node: Node) -> bool:
    """Whether it is written as an average, or as a total over the number of rows."""
    match node:
        case Call(name):
            return built_in_name(name) in _MEANS
        case Binary("/", Call(total), Call(count, (Reference(),))):
            return built_in_name(total) in _TOTALS and built_in_name(count) in _COUNTS_OF_ROWS
    return False


def possible_range(node: Node, columns: Mapping[str, Range]) -> Range:
    """A range that holds the formula's value. It is all numbers where that is hard to tell."""
    match node:
        case float():
            return node, node
        case Reference(text):
            return columns.get(as_name(text.strip("[]")), ANY_NUMBER)
        case Unary("-", operand):
            low, high = possible_range(operand, columns)
            return -high, -low
        case Binary("/", Call(name, arguments)) if is_mean(node):
            return _of_total_per_row(built_in_name(name), arguments, columns)
        case Binary(operator, left, right):
            return _of_operator(operator, *(possible_range(x, columns) for x in (left, right)))
        case Call(name, arguments):
            return _of_call(built_in_name(name), arguments, columns)
    return ANY_NUMBER


def _of_total_per_row(
    name: str, arguments: tuple[Node, ...], columns: Mapping[str, Range]
) -> Range:
    if name in ("COUNTIF", "COUNTIFS"):
        return SHARE
    if len(arguments) > 1:
        return _of_call(name, arguments, columns)
    low, high = possible_range(arguments[0], columns)
    return min(low, 0), max(high, 0)  # a row that the total skips counts as 0


def _of_call(name: str, arguments: tuple[Node, ...], columns: Mapping[str, Range]) -> Range:
    if name not in _VALUE_ARGUMENTS:
        return _FIXED_RANGES.get(name, ANY_NUMBER)
    arguments = arguments[_VALUE_ARGUMENTS[name]]
    if name == "IF" and len(arguments) == 1:
        arguments += (0.0,)  # FALSE
    lows, highs = zip(*(possible_range(each, columns) for each in arguments), strict=True)
    if name in _TOTALS:
        return NOT_NEGATIVE if min(lows) >= 0 else ANY_NUMBER
    return min(lows), max(highs)


def _of_operator(operator: str, left: Range, right: Range) -> Range:
    if operator in COMPARISONS:
        return SHARE
    if operator == "+":
        return left[0] + right[0], left[1] + right[1]
    if operator == "-":
        return left[0] - right[1], left[1] - right[0]
    if operator == "/" and right[0] >= 0 and right[1] > 0:
        return _of_operator("*", left, (1 / right[1], 1 / right[0] if right[0] else math.inf))
    if operator == "*":
        products = [a * b if a and b else 0.0 for a in left for b in right]
        return min(products), max(products)
    if operator == "^" and left[0] >= 0:
        return NOT_NEGATIVE
    return ANY_NUMBER

"""How a definition reads its arguments, one case at a time.

A fault in one is raised, and becomes the result.
"""

from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, TypeAlias, TypeVar

from xlboot.formulas.cells import TRUTHS, Cell, CellError
from xlboot.formulas.rows import flat
from xlboot.formulas.syntax import Value
from xlboot.formulas.text import as_text, collated, number_in_text

Rank: TypeAlias = tuple[int, Any]

_T = TypeVar("_T")


class ErrorResultError(Exception):
    def __init__(self, error: CellError) -> None:
        self.error = error


class HeldRows(list[list[Cell]]):
    """A range that several formulas read, and what they have worked out about it."""

    def __init__(self, rows: Iterable[list[Cell]]) -> None:
        super().__init__(rows)
        self.known: dict[object, Any] = {}


def remembered(work: Callable[..., _T]) -> Callable[..., _T]:
    """Work on a held range is done once, however many formulas ask for it."""

    @wraps(work)
    def once(value: Value, *details: object) -> _T:
        if not isinstance(value, HeldRows):
            return work(value, *details)
        if (key := (work, *details)) not in value.known:
            value.known[key] = work(value, *details)
        result: _T = value.known[key]
        return result

    return once


def giving_errors(function: Callable[..., _T]) -> Callable[..., _T | CellError]:
    def guarded(*arguments: Value, **keywords: Any) -> _T | CellError:
        try:
            return function(*arguments, **keywords)
        except ErrorResultError as fault:
            return fault.error
        except ZeroDivisionError:
            return CellError.DIV0
        except OverflowError:
            return CellError.NUM

    return guarded


def require(condition: object, error: CellError = CellError.NUM) -> None:
    if not condition:
        raise ErrorResultError(error)


def pass_errors_on(cells: Iterable[Value]) -> None:
    for cell in cells:
        if type(cell) is CellError:
            raise ErrorResultError(cell)


def single(value: Value) -> float | str | bool | None:
    cell = value[0][0] if isinstance(value, list) else value
    if isinstance(cell, CellError):
        raise ErrorResultError(cell)
    return cell


def number(value: Value) -> float:
    if type(value) is float:
        return value
    cell = single(value)
    found = number_in_text(cell) if isinstance(cell, str) else float(cell or 0)
    if found is None:
        raise ErrorResultError(CellError.VALUE)
    return found


def strict_number(value: Value) -> float:
    """The functions of the former Analysis ToolPak take no TRUE for 1."""
    require(not isinstance(single(value), bool), CellError.VALUE)
    return number(value)


def whole(value: Value) -> int:
    return int(number(value))


def text(value: Value) -> str:
    return as_text(single(value))


def truth(value: Value) -> bool:
    cell = single(value)
    if not isinstance(cell, str):
        return bool(cell)
    require(cell.upper() in TRUTHS, CellError.VALUE)
    return TRUTHS[cell.upper()]


def numbers(*values: Value) -> list[float]:
    """Of a range only the numbers count, but an argument of its own is converted."""
    found: list[float] = []
    for value in values:
        if isinstance(value, list):
            pass_errors_on(cells := flat(value))
            found += [cell for cell in cells if type(cell) is float]
        else:
            found.append(number(value))
    return found


def pairs(first: Value, second: Value) -> list[tuple[float, float]]:
    """A pair counts only if both of its cells are numbers."""
    left, right = flat(first), flat(second)
    require(len(left) == len(right), CellError.NA)
    both = list(zip(left, right, strict=True))
    pass_errors_on(cell for pair in both for cell in pair)
    return [(x, y) for x, y in both if type(x) is float and type(y) is float]


def rank(cell: Cell) -> Rank:
    """Numbers come before text, then FALSE and TRUE, errors, and blanks."""
    if type(cell) is float:
        return 0, cell
    if isinstance(cell, str):
        return 1, collated(cell)
    if isinstance(cell, CellError):
        return 3, list(CellError).index(cell)
    return (4, 0) if cell is None else (2, cell)

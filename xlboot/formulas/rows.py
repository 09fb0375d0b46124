"""Arrays as lists of rows, as definitions take them."""

from itertools import chain

from xlboot.formulas.cells import Cell
from xlboot.formulas.syntax import Rows, Value

MAX_CELLS = 2_000_000


def as_rows(value: Value) -> Rows:
    return value if isinstance(value, list) else [[value]]


def flat(value: Value) -> list[Cell]:
    return list(chain.from_iterable(as_rows(value)))


def in_rows(cells: list[Cell], width: int) -> Rows:
    return [cells[start : start + width] for start in range(0, len(cells), width)]


def transposed(rows: Rows) -> Rows:
    return [list(column) for column in zip(*rows, strict=True)]

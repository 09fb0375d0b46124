"""Reading a range as one sample, by the rules that every function shares."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlboot.errors import InputError
from xlboot.formulas.cells import Cell, CellError, plain_number
from xlboot.functions.cells import ErrorInArgumentError, Grid, as_cell
from xlboot.stats.numerics.arrays import Floats, floats
from xlboot.stats.numerics.checks import looks_like_bound
from xlboot.stats.samples.bounds import read_bound

MISSING_MARKS = frozenset({"na", "n/a", "-", "\u2013", "\u2014"})


@dataclass(frozen=True)
class RangeSample:
    """The numbers and bounds in a range, and how many cells of each kind were skipped."""

    cells: Floats | list[float | str]
    headings: int = 0
    missing: int = 0
    # Blanks between numbers only: hosts differ in how many they pass after the last one.
    gaps: int = 0


def read_sample(grid: Grid, name: str = "data") -> RangeSample:
    """Read down each column in turn. Nothing but blanks, headings and missing marks is skipped."""
    if grid.dtype == np.float64:
        return RangeSample(grid.ravel(order="F"))
    columns = [_read_column(grid, column, name) for column in range(grid.shape[1])]
    cells: list[Any] = [cell for column in columns for cell in column.cells]
    return RangeSample(
        cells if str in set(map(type, cells)) else floats(cells),
        sum(column.headings for column in columns),
        sum(column.missing for column in columns),
        sum(column.gaps for column in columns),
    )


def _read_column(grid: Grid, column: int, name: str) -> RangeSample:
    values: list[float | str] = []
    headings = missing = gaps = filled_at_last_number = last_row = 0
    for row, raw in enumerate(grid[:, column]):
        if raw is None:
            continue
        # The test for a finite float is inline: this loop may run a million times.
        cell = raw if type(raw) is float and raw - raw == 0 else as_cell(raw)
        if isinstance(cell, str) and (number := plain_number(cell)) is not None:
            cell = number
        if isinstance(cell, float) or (isinstance(cell, str) and read_bound(cell)):
            if values:
                gaps += row - last_row - 1 - (missing - filled_at_last_number)
            values.append(cell)
            last_row, filled_at_last_number = row, missing
        elif is_missing_mark(cell):
            missing += 1
        elif not values and is_heading(cell):
            headings += 1
        elif cell is not None:
            where = f"row {row + 1}" + (f", column {column + 1}" * (grid.shape[1] > 1))
            raise _refusal(cell, f"{where} of {name}")
    return RangeSample(values, headings, missing, gaps)


def is_missing_mark(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().casefold() in MISSING_MARKS


def is_heading(cell: Cell) -> bool:
    """Text such as "4,3" or ">4,3" is a value spelled otherwise; as a heading it would be lost."""
    if not isinstance(cell, str):
        return False
    bare = cell.replace(",", "").replace(".", "")
    return plain_number(bare) is None and not looks_like_bound(cell)


def _refusal(cell: str | bool | CellError, where: str) -> Exception:
    if isinstance(cell, CellError):
        return ErrorInArgumentError(cell, where)
    shown = str(cell).upper() if isinstance(cell, bool) else f'the text "{cell[:40]}"'
    return InputError(
        f"{where} holds {shown}, which is not a number or a bound; correct or clear it"
    )

"""Reading two ranges as pairs, which must stay together where a cell is empty."""

import numpy as np

from xlboot.errors import InputError
from xlboot.formulas.cells import plain_number
from xlboot.functions.arguments import read_values
from xlboot.functions.cells import Grid, as_cell
from xlboot.functions.samples import MISSING_MARKS
from xlboot.stats.numerics.arrays import Flags, Floats
from xlboot.stats.numerics.checks import counted, positions


def read_pairs(first: Grid, second: Grid) -> tuple[Floats, Floats, tuple[str, ...]]:
    """The complete pairs, and a note on the others."""
    (one, in_one, span), (other, in_other, other_span) = (
        _read_line(grid, name) for grid, name in ((first, "first"), (second, "second"))
    )
    is_whole = in_one[span].all() and in_other[other_span].all() and one.size == other.size
    # Only a heading can excuse a different start: a blank may be a value that is missing.
    if is_whole and _blanks_before(first, span) == _blanks_before(second, other_span):
        return one, other, ()
    if span != other_span:
        raise InputError(
            f"paired ranges must line up, but first runs from its cell {span.start + 1:,} to "
            f"{span.stop:,} and second from {other_span.start + 1:,} to {other_span.stop:,}; "
            "write NA for a value that is missing at either end"
        )
    in_one, in_other = in_one[: span.stop], in_other[: span.stop]
    halves = in_one != in_other
    count = counted(int(halves.sum()), "pair")
    note = f"left out {count} with one value missing ({positions(halves)})"
    return one[in_other[in_one]], other[in_one[in_other]], (note,) if halves.any() else ()


def _read_line(grid: Grid, name: str) -> tuple[Floats, Flags, slice]:
    """The values, which cells hold them, and the stretch from the first entry to the last."""
    if min(grid.shape) > 1:
        raise InputError(f"for pairs, {name} must be one row or one column")
    values = read_values(grid.reshape(-1, 1), name)
    if grid.dtype == np.float64:
        return values, np.ones(grid.size, dtype=np.bool_), slice(0, grid.size)
    cells = [as_cell(value) for value in grid.flat]
    held = np.array(
        [
            isinstance(cell, float) or (isinstance(cell, str) and plain_number(cell) is not None)
            for cell in cells
        ]
    )
    marked = [isinstance(cell, str) and cell.strip().casefold() in MISSING_MARKS for cell in cells]
    entries = np.flatnonzero(held | marked)
    return (
        values,
        held,
        slice(int(entries[0]), int(entries[-1]) + 1) if entries.size else slice(0, 0),
    )


def _blanks_before(grid: Grid, span: slice) -> int:
    return sum(as_cell(value) is None for value in grid.flat[: span.start])

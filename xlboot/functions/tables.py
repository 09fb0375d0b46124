"""Reading a range as rows of observations under headings."""

from typing import NamedTuple

from xlboot.errors import LimitError
from xlboot.formulas.cells import Cell, plain_number
from xlboot.functions.cells import Grid, as_cell
from xlboot.functions.samples import is_heading, is_missing_mark
from xlboot.stats.numerics.checks import MAX_VALUES
from xlboot.stats.samples.bounds import read_bound


class Table(NamedTuple):
    """`rows` go by their place in the range, from 0; empty ones are left out. A heading may be "".

    A range of one row `is_across`, and is read as one column.
    """

    headings: list[str]
    rows: dict[int, list[Cell]]
    is_across: bool


def is_bound(cell: Cell) -> bool:
    return isinstance(cell, str) and read_bound(cell) is not None


def read_table(grid: Grid) -> Table:
    """A number in text is that number, and a missing mark is a blank."""
    is_across = grid.shape[0] == 1
    cells = (grid.T if is_across else grid).tolist()
    rows = {
        place: row
        for place, raw in enumerate(cells)
        if raw.count(None) < len(raw)
        and (row := list(map(_observation, raw))).count(None) < len(row)
    }
    if len(rows) > MAX_VALUES:
        raise LimitError(f"data has {len(rows):,} rows; the limit is {MAX_VALUES:,}")
    headings = [""] * len(cells[0])
    for place in _heading_rows(rows):
        headings = [str(new or old) for new, old in zip(rows.pop(place), headings, strict=True)]
    return Table(headings, rows, is_across)


def _observation(raw: object) -> Cell:
    cell = as_cell(raw)
    if not isinstance(cell, str):
        return cell
    number = plain_number(cell)
    return None if is_missing_mark(cell) else cell if number is None else number


def _is_words(row: list[Cell]) -> bool:
    return all(cell is None or (is_heading(cell) and not is_bound(cell)) for cell in row)


def _heading_rows(rows: dict[int, list[Cell]]) -> list[int]:
    """The rows of words at the top. A word that comes again further down is an observation."""
    found: list[int] = []
    is_all_words = all(map(_is_words, rows.values()))
    for place, row in rows.items():
        if not _is_words(row) or (is_all_words and found):
            break
        others = (other for at, other in rows.items() if at > place)
        if any(
            a is not None and a == b for other in others for a, b in zip(row, other, strict=True)
        ):
            break
        found.append(place)
    return found

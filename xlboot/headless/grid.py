"""A number for each cell in use, its slot, by which arrays hold its value. Slot 0 is any blank."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from xlboot.errors import LimitError
from xlboot.formulas.addresses import Area, Places
from xlboot.formulas.values import Values, of_cells
from xlboot.headless.layout import Layout
from xlboot.stats.numerics.arrays import Integers

_MOST_PLACES = 100_000_000


class _Sheet:
    """Only the rows and columns in use have a line in `slots`. Its first lines are for the rest."""

    def __init__(self, name: str, rows: Integers, columns: Integers, slots: Integers) -> None:
        self.row_lines, self.column_lines = _lines(rows), _lines(columns)
        shape = self.row_lines.max() + 1, self.column_lines.max() + 1
        if shape[0] * shape[1] > _MOST_PLACES:
            raise LimitError(
                f"the rows times the columns in use on {name} pass the limit of {_MOST_PLACES:,}"
            )
        self.slots = np.zeros(shape, np.int32)
        self.slots[self.row_lines[rows], self.column_lines[columns]] = slots


def _lines(used: Integers) -> Integers:
    """One entry longer than is needed, for all that lie beyond."""
    is_used = np.zeros(used.max(initial=0) + 2, bool)
    is_used[used] = True
    return np.where(is_used, is_used.cumsum(), 0)


class Grid:
    """The formulas' cells come first, in the layout's order; `owners` has each one's formula.

    The `spare` cells get slots even while they are blank.
    """

    def __init__(self, layout: Layout, spare: Sequence[Area]) -> None:
        self._names = list(layout.inputs)
        number_of = {name: at for at, name in enumerate(self._names)}
        areas = [*(formula.area for formula in layout.formulas), *spare]
        table = np.array([(number_of[a[0]], *a[1:]) for a in areas], np.intp).reshape(-1, 5)
        sheets, tops, lefts, bottoms, rights = table.T
        widths = rights - lefts + 1
        sizes = (bottoms - tops + 1) * widths
        self.starts = 1 + sizes.cumsum() - sizes
        owners = np.repeat(np.arange(len(areas)), sizes)
        down, across = np.divmod(
            np.arange(1, owners.size + 1) - self.starts[owners], widths[owners]
        )
        parts = [np.zeros((1, 3), np.intp)]
        parts.append(np.column_stack([sheets[owners], tops[owners] + down, lefts[owners] + across]))
        for name, cells in layout.inputs.items():
            positions = np.fromiter(chain.from_iterable(cells), np.intp).reshape(-1, 2)
            parts.append(np.column_stack([np.full(len(cells), number_of[name]), positions]))
        self.sheets, self.rows, self.columns = np.concatenate(parts).T
        self.size = self.rows.size
        self.owners = np.full(self.size, -1)
        self.owners[1 : owners.size + 1] = np.where(owners < len(layout.formulas), owners, -1)
        self.calculated = np.flatnonzero(self.owners >= 0)
        constants = [cell for cells in layout.inputs.values() for cell in cells.values()]
        self.inputs: Values = of_cells([None] * (1 + owners.size) + constants, (self.size,))
        # Where a spare cell is in use after all, its own slot is written last and so prevails.
        order = np.argsort((self.owners >= 0) | (np.arange(self.size) > owners.size), kind="stable")
        self._sheets = {}
        for name, number in number_of.items():
            slots = order[(self.sheets[order] == number) & (order > 0)]
            self._sheets[name] = _Sheet(name, self.rows[slots], self.columns[slots], slots)

    def slot(self, sheet: str, row: int, column: int) -> int:
        found = self._sheets[sheet]
        try:
            return int(found.slots.item(found.row_lines.item(row), found.column_lines.item(column)))
        except IndexError:
            return 0

    def slots(self, sheet: str, rows: Places, columns: Places) -> Integers:
        found = self._sheets[sheet]
        lines = (
            found.row_lines.take(rows, mode="clip"),
            found.column_lines.take(columns, mode="clip"),
        )
        return np.asarray(found.slots[lines])

    def block(self, area: Area) -> Integers:
        rows, columns = np.arange(area.top, area.bottom + 1), np.arange(area.left, area.right + 1)
        return self.slots(area.sheet, rows[:, None], columns)

    def used(self, area: Area) -> Integers:
        """The slots within an area, however large. Some may be 0."""
        found = self._sheets[area.sheet]
        rows = found.row_lines[area.top : area.bottom + 1]
        columns = found.column_lines[area.left : area.right + 1]
        rows, columns = rows[rows > 0], columns[columns > 0]
        if not (rows.size and columns.size):
            return np.zeros(0, np.intp)
        return found.slots[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1].ravel()

    def used_in(self, areas: Sequence[Area]) -> Integers:
        return np.concatenate([np.zeros(1, np.intp), *map(self.used, areas)])

    def cell(self, slot: int) -> Area:
        return Area.of_cell(
            self._names[self.sheets[slot]], (self.rows.item(slot), self.columns.item(slot))
        )

    def cell_numbers(self, slots: Integers) -> Integers:
        """Unlike slots, these stay the same when a spill grows. None is 0."""
        return (self.sheets[slots] << 36) + (self.rows[slots] << 15) + self.columns[slots]  # type: ignore[no-any-return]

    def numbered_cell(self, number: int) -> Area:
        return Area.of_cell(self._names[number >> 36], divmod(number % (1 << 36), 1 << 15))

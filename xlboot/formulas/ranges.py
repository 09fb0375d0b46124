"""References to cells, which may lie elsewhere or have another size in each case."""

from typing import NamedTuple

import numpy as np

from xlboot.formulas.addresses import LAST_COLUMN, LAST_ROW, Area, Places, same_or_each
from xlboot.formulas.cells import CellError
from xlboot.formulas.frame import Frame
from xlboot.formulas.problems import UnsupportedError
from xlboot.formulas.shapes import in_one_row, picked, stretched
from xlboot.formulas.values import Values, chosen, constant, failing

_READ_WHOLE, _MOST_READ = 100_000, 20_000_000


def least(places: Places) -> int:
    return places if type(places) is int else int(places.min())


def most(places: Places) -> int:
    return places if type(places) is int else int(places.max())


class Cells(NamedTuple):
    """Not yet read, as only some may be wanted. One that `grows` is written like A$1:A9."""

    sheet: str
    top: Places
    left: Places
    height: Places
    width: Places
    grows: bool = False

    @classmethod
    def of(cls, sheet: str, *sides: Places) -> "Cells":
        """From the top, left, height and width, with one number where all cases agree."""
        return cls(sheet, *map(same_or_each, sides))

    @classmethod
    def of_area(cls, area: Area) -> "Cells":
        return cls(area.sheet, area.top, area.left, area.height, area.width)

    @property
    def sides(self) -> tuple[Places, Places, Places, Places]:
        return self.top, self.left, self.height, self.width

    @property
    def has_one_size(self) -> bool:
        return type(self.height) is int and type(self.width) is int

    @property
    def bounds(self) -> Area:
        """The smallest area that holds them in every case."""
        bottom, right = most(self.top + self.height) - 1, most(self.left + self.width) - 1
        return Area(self.sheet, least(self.top), least(self.left), bottom, right)

    def settled(self, frame: Frame) -> "Cells":
        """Of one size."""
        if self.has_one_size:
            return self
        return self._replace(height=frame.settle(self.height), width=frame.settle(self.width))

    def area(self, frame: Frame) -> Area:
        """Of one size, and in one place."""
        top, left, height, width = map(frame.settle, self.sides)
        return Area(self.sheet, top, left, top + height - 1, left + width - 1)

    def within_use(self, frame: Frame) -> "Cells":
        """Of one size. Whole columns all end together, so that they line up; and whole rows."""
        cells = self.settled(frame)
        if cells.height == LAST_ROW:
            cells = cells._replace(height=max(frame.sheets.last_row, 2))
        if cells.width == LAST_COLUMN:
            cells = cells._replace(width=max(frame.sheets.last_column, 2))
        return cells

    def read(self, frame: Frame) -> Values:
        cells = self.within_use(frame)
        return self._block(frame, cells.height, cells.width)

    def used_size(self, frame: Frame) -> tuple[int, int]:
        """A height and width beyond which there are only blanks, in every case."""
        height, width = most(self.height), most(self.width)
        if height * width == 1:
            return 1, 1
        used = frame.sheets.trimmed(self.bounds)
        return min(height, used.height), min(width, used.width)

    def read_to(self, frame: Frame, height: int, width: int) -> Values:
        """Cut to this size, or filled out to it with blanks."""
        values = self._block(frame, height, width)
        if least(self.height) >= height and least(self.width) >= width:
            return values
        frame.account(np.broadcast(self.height, self.width).shape[:-2], height * width)
        inside = (np.arange(height)[:, None] < self.height) & (np.arange(width) < self.width)
        return chosen(inside, values, constant(None))

    def _block(self, frame: Frame, height: int, width: int) -> Values:
        if height * width == 1:
            return frame.sheets.cell(self.sheet, self.top, self.left)  # type: ignore[no-any-return]
        if height * width > _MOST_READ:
            raise UnsupportedError(f"it reads a range of more than {_MOST_READ:,} cells")
        if not (type(self.top) is int and type(self.left) is int):
            frame.account(np.broadcast(self.top, self.left).shape[:-2], height * width)
        return frame.sheets.read(self.sheet, self.top, self.left, height, width)  # type: ignore[no-any-return]

    def pick(self, frame: Frame, down: Places, across: Places) -> Values:
        """The cells so far from the first, which must be inside. No others are calculated."""
        size = np.broadcast(down, across, [[0]]).shape[-2:]
        return stretched(self._at(frame, same_or_each(down), same_or_each(across)), *size)

    def _at(self, frame: Frame, down: Places, across: Places) -> Values:
        if frame.varies_by_run(down) or frame.varies_by_run(across):
            line = self
            if type(across) is int:
                line = self._replace(left=self.left + across, width=1)
            elif type(down) is int:
                line = self._replace(top=self.top + down, height=1)
            area = frame.sheets.trimmed(line.bounds)
            frame.sheets.may_read(area)
            rows, columns = self.top + down - area.top, self.left + across - area.left
            is_inside = most(rows) < area.height and most(columns) < area.width
            if is_inside and area.size <= _READ_WHOLE and frame.sheets.is_ready(area):
                table = Cells.of_area(area).read(frame)
                return picked(table.remembered(in_one_row), rows * area.width + columns)
        return frame.sheets.cell(self.sheet, self.top + down, self.left + across)  # type: ignore[no-any-return]

    def in_line(self, frame: Frame) -> Values:
        """The cell in line with the formula's own."""
        if self.has_one_size and self.height == self.width == 1:
            return self._block(frame, 1, 1)
        down = np.where(self.height == 1, 0, frame.rows - self.top)
        across = np.where(self.width == 1, 0, frame.columns - self.left)
        is_off = (down < 0) | (down >= self.height) | (across < 0) | (across >= self.width)
        if is_off.all():
            return constant(CellError.VALUE)
        down, across = np.clip(down, 0, self.height - 1), np.clip(across, 0, self.width - 1)
        cell = Cells.of(self.sheet, self.top + down, self.left + across, 1, 1)
        return failing(is_off, CellError.VALUE, cell._block(frame, 1, 1))

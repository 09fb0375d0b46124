"""What a reader would call a model's cells, from its names and the text beside them."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import groupby

from xlboot.formulas.addresses import Area
from xlboot.formulas.problems import UnsupportedError
from xlboot.headless.layout import Layout, spanning
from xlboot.headless.references import Place
from xlboot.headless.targets import fixed_area

_REACH = 8  # how far from a cell its label may stand
_LONGEST = 60
# More random cells than this in a column, or in a row, are copies of one input.
_MOST_DOWN, _MOST_ACROSS = 12, 3


class Labels:
    def __init__(self, layout: Layout) -> None:
        self._inputs = layout.inputs
        self._names: dict[Area | None, str] = {}
        for name in layout.book.names.values():
            with suppress(UnsupportedError):
                place = Place(name.scope or next(iter(layout.inputs)))
                if not name.name.startswith("_xl"):
                    self._names.setdefault(fixed_area(layout.book, name.name, place), name.name)

    def _text_before(self, area: Area, down: int, across: int) -> str:
        cells = self._inputs[area.sheet]
        for step in range(1, _REACH + 1):
            cell = cells.get((area.top - step * down, area.left - step * across))
            if isinstance(cell, str) and cell.strip():
                return " ".join(cell.split()).removesuffix(":")[:_LONGEST]
        return ""

    def of(self, area: Area) -> str:
        """Empty if nothing labels it."""
        left, above = self._text_before(area, 0, 1), self._text_before(area, 1, 0)
        return (above if area.height > 1 else left) or self._names.get(area, above)

    def grouped(self, cells: Iterable[Area]) -> list[list[Area]]:
        """Random cells, with the copies of a formula down a column or along a row together."""
        groups, loose = [], []
        for column in _unbroken(cells, is_down=True):
            labels = {self._text_before(cell, 0, 1) for cell in column} - {""}
            if len(column) > 1 and (len(column) > _MOST_DOWN or len(labels) < len(column)):
                groups.append(column)
            else:
                loose += column
        for row in _unbroken(loose, is_down=False):
            groups += [row] if len(row) > _MOST_ACROSS else [[cell] for cell in row]
        return sorted(groups)


def span(cells: list[Area]) -> Area:
    return next(spanning(cells))


def _unbroken(cells: Iterable[Area], *, is_down: bool) -> Iterator[list[Area]]:
    def line_and_place(cell: Area) -> tuple[str, int, int]:
        return (cell.sheet, cell.left, cell.top) if is_down else (cell.sheet, cell.top, cell.left)

    def run_of(item: tuple[int, Area]) -> tuple[str, int, int]:
        sheet, line, place = line_and_place(item[1])
        return sheet, line, place - item[0]

    for _, run in groupby(enumerate(sorted(cells, key=line_and_place)), key=run_of):
        yield [cell for _, cell in run]

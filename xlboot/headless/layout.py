"""Which cells of a workbook are inputs, and which are filled by formulas."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property

from xlboot.errors import InputError, LimitError
from xlboot.files.xlsx.book import Book
from xlboot.files.xlsx.sheet import Formula, FormulaKind
from xlboot.formulas.addresses import LAST_COLUMN, LAST_ROW, Area, Position
from xlboot.formulas.cells import Cell
from xlboot.formulas.rows import MAX_CELLS

MAX_CALCULATED_CELLS = MAX_CELLS
_SUBTOTAL = re.compile(r"\b(SUBTOTAL|AGGREGATE)\(", re.IGNORECASE)


def spanning(areas: Collection[Area]) -> Iterator[Area]:
    """The smallest area on each sheet that holds all of these."""
    for sheet in {area.sheet for area in areas}:
        _, tops, lefts, bottoms, rights = zip(*(a for a in areas if a.sheet == sheet), strict=True)
        yield Area(sheet, min(tops), min(lefts), max(bottoms), max(rights))


def outside(area: Area, cells: Mapping[Position, Cell]) -> dict[Position, Cell]:
    rows, columns = area.rows, area.columns
    return {at: cell for at, cell in cells.items() if at[0] not in rows or at[1] not in columns}


class Layout:
    """`inputs` has every sheet's values, less those in the cells of `formulas`.

    The `given` cells hold values that will be changed, so they count as used even while blank.
    """

    def __init__(
        self,
        book: Book,
        inputs: dict[str, dict[Position, Cell]],
        formulas: list[Formula],
        given: Sequence[Area] = (),
    ):
        if (
            len(formulas)
            + sum(f.area.size - 1 for f in formulas if f.kind is not FormulaKind.PLAIN)
            > MAX_CALCULATED_CELLS
        ):
            raise LimitError(f"formulas fill more than the limit of {MAX_CALCULATED_CELLS:,} cells")
        self.book = book
        self.inputs = inputs
        self.formulas = formulas
        self.given = given
        self._written = formulas

    def with_formulas(self, changed: Mapping[int, Formula]) -> "Layout":
        formulas = [changed.get(number, each) for number, each in enumerate(self.formulas)]
        return Layout(self.book, self.inputs, formulas, self.given)

    def giving(self, areas: Sequence[Area]) -> "Layout":
        layout = Layout(self.book, self.inputs, self.formulas, areas)
        layout._written = self._written
        return layout

    def formulas_outside(self, areas: Sequence[Area]) -> list[Formula]:
        kept = []
        for formula in self.formulas:
            shared = next(filter(None, map(formula.area.overlap, areas)), None)
            if shared is None:
                kept.append(formula)
            elif shared != formula.area:
                kind = "data table" if formula.kind is FormulaKind.DATA_TABLE else "array formula"
                raise InputError(f"{shared} is part of the {kind} in {formula.area}")
        return kept

    def settled(self, values: dict[str, dict[Position, Cell]]) -> "Layout":
        """With these values in place of the formulas, whose texts and spills are still known."""
        layout = Layout(self.book, values, [])
        layout._written = self.formulas
        return layout

    @cached_property
    def _last_rows(self) -> dict[str, dict[int, int]]:
        """For each sheet, the last row in use in each column."""
        last_rows: dict[str, dict[int, int]] = {}
        for sheet, values in self.inputs.items():
            last_rows[sheet] = {column: row for row, column in sorted(values)}
        for area in [*(formula.area for formula in self.formulas), *self.given]:
            sheet, _, left, bottom, right = area
            columns = last_rows[sheet]
            for column in range(left, right + 1):
                if columns.get(column, 0) < bottom:
                    columns[column] = bottom
        return last_rows

    @cached_property
    def last_row(self) -> int:
        return max((row for rows in self._last_rows.values() for row in rows.values()), default=1)

    @cached_property
    def last_column(self) -> int:
        return max((column for rows in self._last_rows.values() for column in rows), default=1)

    def trimmed(self, area: Area) -> Area:
        """The area without its trailing blank rows and columns."""
        last_rows = self._last_rows[area.sheet]
        used = {
            column: last_rows[column]
            for column in (area.columns if area.width < len(last_rows) else last_rows)
            if area.left <= column <= area.right and last_rows.get(column, 0) >= area.top
        }
        bottom = min(area.bottom, max(used.values(), default=area.top))
        return area._replace(bottom=bottom, right=max(used, default=area.left))

    @cached_property
    def _arrays(self) -> dict[tuple[str, int, int], Area]:
        arrays = [each.area for each in self._written if each.kind is not FormulaKind.PLAIN]
        return {area[:3]: area for area in arrays}

    @cached_property
    def _arrays_by_column(self) -> dict[tuple[str, int], list[int]]:
        numbers: dict[tuple[str, int], list[int]] = {}
        for number, formula in enumerate(self.formulas):
            for column in formula.area.columns if formula.area.size > 1 else ():
                numbers.setdefault((formula.area.sheet, column), []).append(number)
        return numbers

    def array_holding(self, area: Area) -> int | None:
        """The number of the array formula that fills the whole of an area, if one does."""
        numbers = self._arrays_by_column.get((area.sheet, area.left), [])
        return next((n for n in numbers if self.formulas[n].area.overlap(area) == area), None)

    @cached_property
    def subtotal_cells(self) -> set[tuple[str, int, int]]:
        return {each.area[:3] for each in self._written if _SUBTOTAL.search(each.text)}

    @cached_property
    def _numbers(self) -> dict[tuple[str, int, int], int]:
        return {formula.area[:3]: number for number, formula in enumerate(self.formulas)}

    def formula_at(self, sheet: str, position: Position) -> int | None:
        number = self._numbers.get((sheet, *position))
        return self.array_holding(Area.of_cell(sheet, position)) if number is None else number

    def spill_of(self, anchor: Area | None) -> Area | None:
        return self._arrays.get(anchor[:3]) if anchor and anchor.size == 1 else None

    def formula_text(self, area: Area) -> str | None:
        """The formula as Excel shows it for an area's first cell, if there is one."""
        cell, formulas = Area.of_cell(area.sheet, area[1:3]), self._written
        number = self.formula_at(area.sheet, area[1:3]) if formulas is self.formulas else None
        found = formulas if number is None else [formulas[number]]
        formula = next((each for each in found if each.area.overlap(cell)), None)
        if formula is None:
            return None
        text = "=" + re.sub(r"_xl(fn|ws|pm)\.", "", formula.own_text())
        return (
            f"{{{text}}}" if formula.kind in {FormulaKind.ARRAY, FormulaKind.DATA_TABLE} else text
        )

    def has_room(self, number: int, wanted: Area, moved: Mapping[int, Formula]) -> bool:
        """Whether a dynamic array can spill over `wanted`, now that others have moved."""
        if wanted.size == 1:
            return True
        if wanted.bottom > LAST_ROW or wanted.right > LAST_COLUMN:
            return False
        taken = [moved.get(n, other).area for n, other in enumerate(self.formulas) if n != number]
        taken += self.book.sheet(wanted.sheet).areas_of("mergeCell")
        taken += [table.area for table in self.book.tables.values()]
        inputs = self.inputs[wanted.sheet]
        return not any(map(wanted.overlap, taken)) and inputs.keys().isdisjoint(wanted.positions())

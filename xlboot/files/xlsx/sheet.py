"""One worksheet: its values, its formulas, and where each row lies in its source."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from xlboot.files.xlsx.markup import Element, decode_text, parse
from xlboot.formulas.addresses import (
    LAST_COLUMN,
    LAST_ROW,
    Area,
    Position,
    cell_name,
    column_number,
    parse_area,
)
from xlboot.formulas.cells import Cell, CellError, serial_number

_ERRORS = {error.value: error for error in CellError}
_DAYS_FROM_1900_TO_1904 = 1462


class FormulaKind(Enum):
    PLAIN = "plain"
    ARRAY = "array"  # entered with Ctrl+Shift+Enter over a fixed range
    DYNAMIC = "dynamic"  # spills as far as its result reaches
    DATA_TABLE = "data table"


class Formula(NamedTuple):
    """`text` was written for the cell `origin`, which is another cell if the formula is shared."""

    text: str
    kind: FormulaKind
    area: Area
    origin: Position

    def own_text(self) -> str:
        """The formula as it reads in its own cell."""
        if self.origin == self.area[1:3]:
            return self.text
        from openpyxl.formula.translate import Translator  # slow to load, and seldom needed

        translator = Translator(f"={self.text}", cell_name(*self.origin))
        return str(translator.translate_formula(cell_name(*self.area[1:3]))).removeprefix("=")


@dataclass
class Sheet:
    """`values` has no blanks. `row_spans` says where in the source each row starts and ends."""

    name: str
    part: str
    source: bytes
    root: Element = field(init=False)
    values: dict[Position, Cell] = field(default_factory=dict)
    formulas: dict[Position, Formula] = field(default_factory=dict)
    styles: dict[Position, int] = field(default_factory=dict)
    row_spans: dict[int, tuple[int, int]] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    # A #VALUE! in these stands for a newer error, such as #SPILL!, or for a picture or the like.
    rich_cells: set[Position] = field(default_factory=set)

    def areas_of(self, element: str) -> list[Area]:
        return [
            _area(self.name, each.attributes.get("ref", ""))
            for each in self.root.descendants(element)
        ]


def date_serial(value: dt.date | dt.time | dt.timedelta, *, date1904: bool) -> float:
    shift = _DAYS_FROM_1900_TO_1904 if date1904 and isinstance(value, dt.date) else 0
    return serial_number(value) - shift


def rich_text(element: Element) -> str:
    """The text of a shared or inline string, without its phonetic guide."""
    runs = [
        child if child.name == "t" else child.child("t")
        for child in element.children
        if child.name in {"t", "r"}
    ]
    return decode_text("".join(run.text for run in runs if run))


def numbered_cells(row: Element) -> dict[int, Element]:
    """A row's cells by column. A cell without an address follows the one before it."""
    cells, column = {}, 0
    for cell in row.children:
        if cell.name == "c":
            letters = cell.attributes.get("r", "").rstrip("0123456789")
            column = column_number(letters[:4]) if letters else column + 1
            if not 1 <= column <= LAST_COLUMN:
                raise ValueError(f"there is no column {letters}")
            cells[column] = cell
    return cells


def read_sheet(
    name: str, part: str, source: bytes, strings: Sequence[str], *, date1904: bool
) -> Sheet:
    reader = _Reader(Sheet(name, part, source), strings, date1904)
    reader.sheet.root = parse(source, {"row": reader.read_row})
    for position, group in reader.followers.items():
        area = Area.of_cell(name, position)
        reader.sheet.formulas[position] = reader.shared[group]._replace(area=area)
    return reader.sheet


def _area(sheet: str, text: str) -> Area:
    area = parse_area(sheet, text)
    if area is None:
        raise ValueError(f"{text!r} is not a range")
    return area


def _table_text(element: Element) -> str:
    """As Excel shows a data table: TABLE(row input cell, column input cell)."""
    first, second = (
        "#REF!" if element.flag(f"del{n}") else element.attributes.get(f"r{n}") or "#REF!"
        for n in (1, 2)
    )
    if element.flag("dt2D"):
        return f"TABLE({first},{second})"
    return f"TABLE({first},)" if element.flag("dtr") else f"TABLE(,{first})"


@dataclass
class _Reader:
    sheet: Sheet
    strings: Sequence[str]
    date1904: bool
    row: int = 0
    shared: dict[str, Formula] = field(default_factory=dict)
    followers: dict[Position, str] = field(default_factory=dict)

    def read_row(self, row: Element) -> None:
        if row.prefix == "xdr:":  # the anchor of a form control
            return
        sheet = self.sheet
        self.row = int(row.attributes.get("r") or self.row + 1)
        if not 1 <= self.row <= LAST_ROW or self.row in sheet.row_spans:
            raise ValueError(f"row {self.row} is repeated or off the sheet")
        sheet.row_spans[self.row] = (row.start, row.end(sheet.source))
        if row.flag("hidden"):
            sheet.hidden_rows.add(self.row)
        for column, cell in numbered_cells(row).items():
            if cell.children:
                self._read_cell((self.row, column), cell)

    def _read_cell(self, position: Position, cell: Element) -> None:
        for child in cell.children:
            if child.name == "f":
                self._read_formula(position, child, dynamic="cm" in cell.attributes)
            elif child.name == "is":
                self.sheet.values[position] = rich_text(child)
            elif child.name == "v":
                kind = cell.attributes.get("t") or "n"
                if child.text or kind == "str":
                    self.sheet.values[position] = self._value(kind, child.text)
        if "vm" in cell.attributes:
            self.sheet.rich_cells.add(position)
        if cell.attributes.get("s"):
            self.sheet.styles[position] = int(cell.attributes["s"])

    def _value(self, kind: str, text: str) -> Cell:
        match kind:
            case "n":
                number = float(text)
                return number if math.isfinite(number) else CellError.NUM
            case "s":
                return self.strings[int(text)]
            case "b":
                return text.strip() in {"1", "true"}
            case "e":
                return _ERRORS.get(text, CellError.VALUE)
            case "d":
                moment = dt.datetime if "-" in text[:5] else dt.time
                return date_serial(moment.fromisoformat(text), date1904=self.date1904)
        return decode_text(text)

    def _read_formula(self, position: Position, element: Element, *, dynamic: bool) -> None:
        stored_as = element.attributes.get("t")
        kind, area = FormulaKind.PLAIN, Area.of_cell(self.sheet.name, position)
        text = decode_text(element.text)
        if stored_as == "dataTable":
            kind, text = FormulaKind.DATA_TABLE, _table_text(element)
        elif not text:
            if stored_as == "shared":
                self.followers[position] = element.attributes["si"]
            return
        elif stored_as == "array":
            kind = FormulaKind.DYNAMIC if dynamic else FormulaKind.ARRAY
        if kind is not FormulaKind.PLAIN:
            area = _area(self.sheet.name, element.attributes.get("ref", area.address))
            if (area.top, area.left) != position:
                raise ValueError(f"the array formula of {area} is not in its first cell")
        formula = Formula(text, kind, area, position)
        self.sheet.formulas[position] = formula
        if stored_as == "shared":
            self.shared[element.attributes["si"]] = formula

"""What a reference in a formula stands for: cells, a defined name, or part of a table."""

import re
from typing import NamedTuple

from xlboot.errors import XlbootError
from xlboot.files.xlsx.book import Book, DefinedName, Table
from xlboot.formulas.addresses import MovingArea, Position, parse_address
from xlboot.formulas.cells import CellError
from xlboot.formulas.parser import parse
from xlboot.formulas.problems import UndefinedNameError, UnsupportedError
from xlboot.formulas.syntax import Node

_QUALIFIED = re.compile(r"(?:'((?:[^']|'')*)'|((?:\[[^\]]*\])?[^'!\[\]]*))!(.+)", re.DOTALL)
_TABLE_ITEM = re.compile(r"\[((?:'.|[^\[\]'])*)\]", re.DOTALL)
_THIS_WORKBOOK = "[0]"


class Place(NamedTuple):
    """Where a formula was written, and the `row` of one cell that holds it."""

    sheet: str
    origin: Position = (1, 1)
    row: int = 1

    def inside(self, name: DefinedName) -> "Place":
        """A name's relative references are stored as seen from A1."""
        return Place(name.scope or self.sheet, (1, 1), self.row)


def parse_formula(text: str) -> Node:
    try:
        return parse(text)
    except XlbootError as error:
        cause = str(error).removeprefix("the formula cannot be read: ")
        raise UnsupportedError(f"the formula ={text:.60} cannot be parsed ({cause})") from None


def resolve(book: Book, text: str, place: Place) -> list[MovingArea] | DefinedName | CellError:
    """There are several areas where the reference runs across sheets, as Jan:Mar!B2 does."""
    sheets: list[str | None] = [place.sheet]
    rest = text
    if qualified := _QUALIFIED.fullmatch(text):
        qualifier, rest = (qualified[1] or qualified[2] or "").replace("''", "'"), qualified[3]
        sheets = _sheets(book, qualifier, text)
        if not sheets:
            return CellError.REF
    if area := parse_address(place.sheet, rest, place.origin):
        return [area._replace(sheet=sheet or place.sheet) for sheet in sheets]
    key = rest.casefold()
    if name := book.names.get((sheets[0], key)) or book.names.get((None, key)):
        return name
    table_name, bracket, items = rest.partition("[")
    if table := book.tables.get(table_name.casefold()):
        return _table_part(table, bracket + items, place.row)
    raise UndefinedNameError(f"the name {text:.60} is not defined")


def _sheets(book: Book, qualifier: str, text: str) -> list[str | None]:
    qualifier = qualifier.removeprefix(_THIS_WORKBOOK)
    if not qualifier:
        return [None]
    if qualifier == "#REF" and not book.find_sheet(qualifier):
        return []
    ends = [book.find_sheet(name) for name in qualifier.split(":")]
    if None in ends:
        external = "[" in qualifier or ".xls" in qualifier.lower()
        reason = "is in another workbook" if external else "is on a sheet that does not exist"
        raise UnsupportedError(f"{text:.80} {reason}")
    order: list[str | None] = list(book.sheet_parts)
    places = [order.index(end) for end in ends]
    return order[min(places) : max(places) + 1]


def _table_part(table: Table, specifier: str, row: int) -> list[MovingArea] | CellError:
    area = table.area
    first, last = table.data_rows.start, table.data_rows.stop - 1
    bands = {
        "#all": (area.top, area.bottom),
        "#data": (first, last),
        "#headers": (area.top, first - 1),
        "#totals": (last + 1, area.bottom),
        "#this row": (row, row),
    }
    items = [item.casefold() for item in _TABLE_ITEM.findall(specifier)]
    if specifier.startswith("[@"):
        items = ["#this row", *(item.removeprefix("@") for item in items)]
    if "#this row" in items and not first <= row <= last:
        return CellError.VALUE
    chosen = [bands[item] for item in items if item in bands] or [bands["#data"]]
    headings = [heading.casefold() for heading in table.columns]
    named = [re.sub("'(.)", r"\1", item) for item in items if item and item not in bands]
    if not set(named) <= set(headings):
        raise UnsupportedError(f"the table has no column {specifier:.60}")
    columns = [area.left + headings.index(name) for name in named] or [area.left, area.right]
    top, bottom = min(band[0] for band in chosen), max(band[1] for band in chosen)
    if "#this row" in items:
        return [MovingArea(area.sheet, (0, min(columns), 0, max(columns)), (True, False) * 2)]
    sides = top, min(columns), bottom, max(columns)
    return [MovingArea(area.sheet, sides)] if top <= bottom else CellError.REF

"""Cell addresses, their grammar, and rectangles of cells. Rows and columns count from 1."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import product
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384

Position: TypeAlias = tuple[int, int]

# A row or column number: one for all, or an array with one for each case.
Places: TypeAlias = Any

CELL = r"\$?[A-Za-z]{1,3}\$?[0-9]{1,7}"
ADDRESS = (
    rf"(?:{CELL}(?::{CELL})?|\$?[A-Za-z]{{1,3}}:\$?[A-Za-z]{{1,3}}|\$?[0-9]{{1,7}}:\$?[0-9]{{1,7}})"
)
END_OF_ADDRESS = r"(?![\w.(!\[\\?])"
QUOTED_SHEET = r"'(?:[^']|'')*+'"
QUOTED_TEXT = r'"(?:[^"]|"")*+"'
TABLE_COLUMNS = r"\[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*+\])*+\]"

_WHOLE_ADDRESS = re.compile(ADDRESS)
_ADDRESSES = re.compile(
    rf"({QUOTED_TEXT}|{QUOTED_SHEET}|{TABLE_COLUMNS})|(?<![\w.$\\?])({ADDRESS}){END_OF_ADDRESS}",
    re.DOTALL,
)
_CORNER = re.compile(r"(?:(\$?)([A-Za-z]{1,3}))?(?:(\$?)([0-9]{1,7}))?")
_PLAIN_SHEET = re.compile(r"[^\W\d]\w*")


@cache
def column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number


@cache
def column_letters(number: int) -> str:
    rest, last = divmod(number - 1, 26)
    return (column_letters(rest) if rest else "") + chr(ord("A") + last)


def cell_name(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"


def quoted(sheet: str) -> str:
    return "'" + sheet.replace("'", "''") + "'"


class Area(NamedTuple):
    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of_cell(cls, sheet: str, position: Position) -> "Area":
        return cls(sheet, *position, *position)

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def size(self) -> int:
        return self.height * self.width

    @property
    def rows(self) -> range:
        return range(self.top, self.bottom + 1)

    @property
    def columns(self) -> range:
        return range(self.left, self.right + 1)

    @property
    def address(self) -> str:
        first = cell_name(self.top, self.left)
        return first if self.size == 1 else f"{first}:{cell_name(self.bottom, self.right)}"

    def positions(self) -> Iterator[Position]:
        return product(self.rows, self.columns)

    def overlap(self, other: "Area") -> "Area | None":
        top, bottom = max(self.top, other.top), min(self.bottom, other.bottom)
        left, right = max(self.left, other.left), min(self.right, other.right)
        if self.sheet != other.sheet or top > bottom or left > right:
            return None
        return Area(self.sheet, top, left, bottom, right)

    def __str__(self) -> str:
        sheet = self.sheet if _PLAIN_SHEET.fullmatch(self.sheet) else quoted(self.sheet)
        return f"{sheet}!{self.address}"


class MovingArea(NamedTuple):
    """An area as a formula refers to it. Each side that `moves` counts from the formula's cell.

    `sides` and `moves` go top, left, bottom, right.
    """

    sheet: str
    sides: tuple[int, int, int, int]
    moves: tuple[bool, bool, bool, bool] = (False, False, False, False)

    @property
    def is_cell(self) -> bool:
        return self.sides[:2] == self.sides[2:] and self.moves[:2] == self.moves[2:]

    @property
    def grows(self) -> bool:
        """Whether its size depends on the formula's cell, as that of A$1:A9 does."""
        return self.moves[:2] != self.moves[2:]

    def seen_from(self, rows: Places, columns: Places) -> tuple[Places, Places, Places, Places]:
        """Its top, left, height and width. It wraps round the sheet's edge, as in Excel."""
        (top, left, bottom, right), moves = self.sides, self.moves
        top, height = _span(top, moves[0], bottom, moves[2], rows, LAST_ROW)
        left, width = _span(left, moves[1], right, moves[3], columns, LAST_COLUMN)
        return top, left, height, width

    def at(self, position: Position) -> Area:
        top, left, height, width = self.seen_from(*position)
        return Area(self.sheet, top, left, top + height - 1, left + width - 1)


def _span(
    first: int, first_moves: bool, second: int, second_moves: bool, home: Places, last: int
) -> tuple[Places, Places]:
    one = (first + home - 1) % last + 1 if first_moves else first
    if (first, first_moves) == (second, second_moves):
        return one, 1
    other = (second + home - 1) % last + 1 if second_moves else second
    length = abs(other - one) + 1
    if type(length) is int:
        return min(one, other), length
    return same_or_each(np.minimum(one, other)), same_or_each(length)


def same_or_each(places: Places) -> Places:
    """One number if they are all the same."""
    if type(places) is int:
        return places
    return int(places.flat[0]) if places.min() == places.max() else places


@lru_cache(maxsize=20_000)
def parse_address(sheet: str, text: str, origin: Position = (1, 1)) -> MovingArea | None:
    """Read B3, $B$3:C9, A:A or 1:1, as it was written in the cell `origin`. Otherwise None."""
    if not _WHOLE_ADDRESS.fullmatch(text):
        return None
    first, _, last = text.partition(":")
    sides, moves = [], []
    for corner, ends in (first, (1, 1)), (last or first, (LAST_ROW, LAST_COLUMN)):
        found = _CORNER.fullmatch(corner)
        assert found
        numbers = found[4] and int(found[4]), found[2] and column_number(found[2])
        for axis, (number, dollar) in enumerate(zip(numbers, (found[3], found[1]), strict=True)):
            if number is not None and not 1 <= int(number) <= (LAST_ROW, LAST_COLUMN)[axis]:
                return None
            moves.append(dollar == "")
            sides.append(int(number or ends[axis]) - origin[axis] * moves[-1])
    return MovingArea(sheet, cast(Any, tuple(sides)), cast(Any, tuple(moves)))


def parse_area(sheet: str, text: str) -> Area | None:
    address = parse_address(sheet, text)
    return address and address.at((1, 1))


def relative_form(text: str, position: Position) -> tuple[object, ...]:
    """What a formula in this cell has in common with its copies, and with no other formula."""
    parts: list[Any] = _ADDRESSES.split(text)
    for at in range(2, len(parts), 3):
        if parts[at]:
            parts[at] = _relative(parts[at], position)
    return tuple(parts)


def _relative(address: str, position: Position) -> object:
    """Mostly without `parse_address`, which would take much of a large workbook's time."""
    corners: list[object] = []
    for corner in address.split(":"):
        start = corner.rstrip("0123456789")
        column, column_moves, row_moves = _corner_start(start)
        row = int(corner[len(start) :] or 0)
        if not (1 <= row <= LAST_ROW and 1 <= column <= LAST_COLUMN):
            return parse_address("", address, position) or address
        corners += row - position[0] * row_moves, row_moves
        corners += column - position[1] * column_moves, column_moves
    return tuple(corners)


@cache
def _corner_start(text: str) -> tuple[int, bool, bool]:
    """From $B$ or the like: the column, whether it moves, and whether the row does."""
    letters = text.strip("$")
    return column_number(letters), not text.startswith("$"), not text.endswith("$")

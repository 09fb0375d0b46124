"""The functions and operators that make a reference, or ask where one is."""

import re
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from xlboot.formulas import arguments
from xlboot.formulas.addresses import LAST_COLUMN, LAST_ROW, Places, column_letters, quoted
from xlboot.formulas.cells import Cell, CellError
from xlboot.formulas.expressions import Expression, Mode, Operand, settled_error, values_of
from xlboot.formulas.frame import Frame
from xlboot.formulas.function import Function, Site, defined
from xlboot.formulas.problems import UnsupportedError
from xlboot.formulas.ranges import Cells
from xlboot.formulas.shapes import aligned, in_one_row, picked, whole
from xlboot.formulas.syntax import Binary, Node, Unary
from xlboot.formulas.text import as_text
from xlboot.formulas.values import (
    ERROR,
    Values,
    constant,
    distinct,
    failing,
    numeric,
    rearranged,
    truth,
    with_errors,
)
from xlboot.stats.numerics.arrays import floats

if TYPE_CHECKING:
    from xlboot.formulas.compiler import Compiler

_NEEDS_NO_QUOTES = re.compile(r"(?![A-Za-z]{1,3}\d+$)(\[[\w.]+\])?[^\W\d][\w.]*|")
_ZERO = constant(0.0)


def size_of(frame: Frame, operand: Operand) -> tuple[int, int]:
    if isinstance(operand, Cells):
        return frame.settle(operand.height), frame.settle(operand.width)
    height, width = values_of(frame, operand).shape
    return height, width


def part(table: Operand, down: Places, across: Places, height: int, width: int) -> Operand:
    """A block of a range or an array, which must lie inside it."""
    if isinstance(table, Cells):
        return Cells.of(table.sheet, table.top + down, table.left + across, height, width)
    if type(down) is int and type(across) is int:
        block = ..., slice(down, down + height), slice(across, across + width)
        return table if table.shape == (height, width) else rearranged(lambda a: a[block], table)
    return _at(table, down + np.arange(height)[:, None], across + np.arange(width))


def _at(table: Values, down: Places, across: Places) -> Values:
    places = np.atleast_2d(down * table.shape[1] + across)
    return picked(table.remembered(in_one_row), places)


def pick(frame: Frame, table: Operand, down: Places, across: Places) -> Values:
    """Counting from 0."""
    return table.pick(frame, down, across) if isinstance(table, Cells) else _at(table, down, across)


def _no_reference(operand: Operand) -> Values:
    refusal = constant(CellError.VALUE)
    is_value = isinstance(operand, Values) and operand.size == 1
    return with_errors(refusal, operand) if is_value else refusal


def _place_of(compiler: "Compiler", node: Node) -> Callable[[Frame], Operand]:
    """To ask where a reference points is not to read it."""
    with compiler.reading(never=True):
        return compiler.whole(node, Mode.ARRAY).evaluate


def _numbers(*given: Values) -> tuple[list[Any], Values]:
    """Whole numbers, which are 1 in place of an error, and a value that holds the first error."""
    numbers = aligned(*map(numeric, given))
    counts = [
        np.where(n.are(ERROR), 1, whole(n.numbers)) if n.has_errors else whole(n.numbers)
        for n in numbers
    ]
    return counts, with_errors(_ZERO, *numbers)


def indexed(frame: Frame, table: Operand, *places: Values, for_values: bool) -> Operand:
    """INDEX. A place of 0 stands for a whole row or column."""
    table = table if isinstance(table, Cells) else values_of(frame, table)
    height, width = (table.height, table.width) if isinstance(table, Cells) else table.shape
    (row, column, area), fault = _numbers(*(*places, *(_ZERO, constant(1.0))[len(places) - 1 :]))
    if len(places) == 1:
        row, column = np.where(height == 1, 0, row), np.where(height == 1, row, 0)
    beyond = failing((row > height) | (column > width) | (area > 1), CellError.REF, _ZERO)
    fault = with_errors(
        failing((row < 0) | (column < 0) | (area < 1), CellError.VALUE, beyond), fault
    )
    if isinstance(table, Values) and table.size == 1:
        fault = with_errors(fault, table)
    down, across = np.clip(row - 1, 0, height - 1), np.clip(column - 1, 0, width - 1)
    is_sound = ~fault.are(ERROR)
    rows = np.where((row == 0) & is_sound, height, 1)
    columns = np.where((column == 0) & is_sound, width, 1)
    is_array = max(each.size for each in places) > 1
    is_value = for_values or isinstance(table, Values)
    if is_array or (is_value and rows.max() == columns.max() == 1):
        return with_errors(pick(frame, table, down, across), fault)
    if error := settled_error(frame, fault):
        return error
    if isinstance(table, Cells):
        return Cells.of(table.sheet, table.top + down, table.left + across, rows, columns)
    return part(table, down, across, frame.settle(rows), frame.settle(columns))


def _index(site: Site) -> Expression:
    compiler, (array, *nodes), mode, for_values = site
    with compiler.reading(perhaps=True):
        table = compiler.whole(array, Mode.ARRAY).evaluate
    places = [compiler.single(0.0 if node is None else node, mode).evaluate for node in nodes]
    return Expression(
        lambda frame: indexed(
            frame, table(frame), *(p(frame) for p in places), for_values=for_values
        )
    )


def _moved(start: Places, size: Places, last: int) -> tuple[Places, Places, Any]:
    """The first line, the count, and whether they leave the sheet. A negative size runs back."""
    first, count = np.minimum(start, start + size + (size < 0)), np.abs(size)
    is_off = (count == 0) | (first < 1) | (first + count - 1 > last)
    return first, count, is_off


def _offset(site: Site) -> Expression:
    compiler, (base, *nodes), mode, for_values = site
    start = _place_of(compiler, base)
    given = [None if n is None else compiler.single(n, mode).evaluate for n in (*nodes, None, None)]

    def evaluate(frame: Frame) -> Operand:
        cells = start(frame)
        if not isinstance(cells, Cells):
            return _no_reference(cells)
        defaults = 0, 0, cells.height, cells.width
        numbers = [
            numeric(each(frame)) if each else Values(np.atleast_2d(floats(default)))
            for each, default in zip(given, defaults, strict=False)
        ]
        if max(each.size for each in numbers) > 1:
            raise UnsupportedError("an array as an argument of OFFSET or INDIRECT is not supported")
        (down, across, *sizes), fault = _numbers(*numbers)
        height, width = (  # a size between 0 and 1 is 1
            np.where(size == 0, whole(np.sign(each.numbers)), size)
            for size, each in zip(sizes, numbers[2:], strict=True)
        )
        top, height, is_above = _moved(cells.top + down, height, LAST_ROW)
        left, width, is_aside = _moved(cells.left + across, width, LAST_COLUMN)
        fault = with_errors(failing(is_above | is_aside, CellError.REF, _ZERO), fault)
        sides = top, left, height, width
        if fault.has_errors:
            if (is_faulty := fault.are(ERROR)).all():
                return fault
            sides = tuple(_like_the_others(side, is_faulty) for side in sides)
        moved = Cells.of(cells.sheet, *sides)
        if for_values and moved.has_one_size and moved.height == moved.width == 1:
            return with_errors(moved.read(frame), fault)
        return settled_error(frame, fault) or moved

    return Expression(evaluate)


def _like_the_others(side: Places, is_faulty: Any) -> Places:
    """So that a case with no reference leads to no further cells."""
    side, is_faulty = np.broadcast_arrays(side, is_faulty)
    return np.where(is_faulty, side[~is_faulty][0], side)


def _indirect(site: Site) -> Expression:
    compiler, nodes, mode, _ = site
    text_of, style_of = (compiler.single(node, mode).evaluate for node in (*nodes, True)[:2])
    sheet = compiler.sheet

    def evaluate(frame: Frame) -> Operand:
        text, style = text_of(frame), truth(style_of(frame))
        if max(text.size, style.size) > 1:
            raise UnsupportedError("an array as an argument of OFFSET or INDIRECT is not supported")
        if fault := settled_error(frame, with_errors(text, style)):
            return fault
        if not frame.settle(style.numbers != 0):
            raise UnsupportedError("INDIRECT in the R1C1 style is not supported")
        cells, places = distinct(text)
        areas = [frame.sheets and frame.sheets.find(as_text(cell).strip(), sheet) for cell in cells]
        homes = [area and area.sheet for area in areas]
        first = areas[frame.settle(np.array(list(map(homes.index, homes)))[places])]
        if not first:
            return constant(CellError.REF)
        alike = [area if area and area.sheet == first.sheet else first for area in areas]
        sides = np.array([(a.top, a.left, a.height, a.width) for a in alike]).T
        return Cells.of(first.sheet, *(side[places] for side in sides))

    return Expression(evaluate)


def combined(compiler: "Compiler", node: Binary, mode: Mode) -> Expression:
    """A:B spans two references, and a space between them gives the cells that they share."""
    if node.operator == ",":
        raise UnsupportedError("a union of ranges is not supported here")
    with compiler.reading(perhaps=True):
        ends = [compiler.whole(each, mode).evaluate for each in (node.left, node.right)]
    is_span = node.operator == ":"
    near, far = (np.minimum, np.maximum) if is_span else (np.maximum, np.minimum)

    def evaluate(frame: Frame) -> Operand:
        one, other = (each(frame) for each in ends)
        for each in one, other:
            if not isinstance(each, Cells):
                return _no_reference(each)
        if one.sheet != other.sheet:
            return constant(CellError.VALUE if is_span else CellError.NULL)
        top, left = near(one.top, other.top), near(one.left, other.left)
        height = far(one.top + one.height, other.top + other.height) - top
        width = far(one.left + one.width, other.left + other.width) - left
        if frame.settle((height < 1) | (width < 1)):
            return constant(CellError.NULL)
        return Cells.of(one.sheet, top, left, np.maximum(height, 1), np.maximum(width, 1))

    return Expression(evaluate)


def spill(compiler: "Compiler", node: Node) -> Expression:
    anchor_of = compiler.whole(node, Mode.ARRAY).evaluate

    def evaluate(frame: Frame) -> Operand:
        anchor = anchor_of(frame)
        if not isinstance(anchor, Cells):
            return _no_reference(anchor)
        area = anchor.area(frame)
        size = area.size == 1 and frame.sheets.spill_size(*area[:3])
        return Cells.of(area.sheet, area.top, area.left, *size) if size else constant(CellError.REF)

    return Expression(evaluate)


def _as_values(places: Places) -> Values:
    return Values(np.atleast_2d(floats(places)))


def _count(axis: int, site: Site) -> Expression:
    """ROWS or COLUMNS."""
    operand_of = _place_of(site.compiler, site.nodes[0])

    def evaluate(frame: Frame) -> Values:
        operand = operand_of(frame)
        if isinstance(operand, Cells):
            return _as_values(operand.sides[2 + axis])
        array = values_of(frame, operand)
        return with_errors(_as_values(array.shape[axis]), *[array] * (array.size == 1))

    return Expression(evaluate, is_single=True)


def _line_numbers(axis: int, site: Site) -> Expression:
    """ROW or COLUMN."""
    compiler, nodes, mode, _ = site
    operand_of = _place_of(compiler, nodes[0]) if nodes and nodes[0] is not None else None
    sheet, own_size = compiler.sheet, compiler.own_size

    def evaluate(frame: Frame) -> Values:
        cells = (
            operand_of(frame) if operand_of else Cells(sheet, frame.rows, frame.columns, *own_size)
        )
        if not isinstance(cells, Cells):
            return _no_reference(cells)
        if mode is not Mode.ARRAY:
            return _as_values(cells.sides[axis])
        count = (cells.settled(frame) if axis else cells.within_use(frame)).sides[2 + axis]
        return _as_values(cells.sides[axis] + np.expand_dims(np.arange(count), 1 - axis))

    return Expression(evaluate, is_single=mode is not Mode.ARRAY)


def _is_reference(site: Site) -> Expression:
    operand_of = _place_of(site.compiler, site.nodes[0])
    return Expression(lambda frame: constant(isinstance(operand_of(frame), Cells)), is_single=True)


def _about_formula(answer: Callable[[str | None], Cell], site: Site) -> Expression:
    operand_of = _place_of(site.compiler, site.nodes[0])

    def evaluate(frame: Frame) -> Values:
        cells = operand_of(frame)
        if not isinstance(cells, Cells):
            return _no_reference(cells)
        if (area := cells.area(frame)).size > 1 and site.mode is Mode.ARRAY:
            raise UnsupportedError("ISFORMULA and FORMULATEXT are supported only for one cell")
        return constant(answer(frame.sheets.formula_text(area)))

    return Expression(evaluate, is_single=True)


def _operator(sign: str, site: Site) -> Expression:
    return site.compiler.operand(Unary(sign, site.nodes[0]), site.mode)


def _address(row: Cell, column: Cell, fixed: Cell = 1.0, is_a1: Cell = True, *sheet: Cell) -> Cell:
    down, along, kind = arguments.whole(row), arguments.whole(column), arguments.whole(fixed)
    arguments.require(
        1 <= down <= LAST_ROW and 1 <= along <= LAST_COLUMN and 1 <= kind <= 4, CellError.VALUE
    )
    if arguments.truth(is_a1):
        cell = f"{'$' * (kind % 2)}{column_letters(along)}{'$' * (kind < 3)}{down}"
    else:
        cell = (f"R{down}" if kind < 3 else f"R[{down}]") + (
            f"C{along}" if kind % 2 else f"C[{along}]"
        )
    names = [arguments.text(each) for each in sheet]
    return "".join(f"{n if _NEEDS_NO_QUOTES.fullmatch(n) else quoted(n)}!" for n in names) + cell


FUNCTIONS = {
    "ADDRESS": defined(_address),
    "ANCHORARRAY": Function(1, 1, form=partial(_operator, "#")),  # how a file spells A1#
    "COLUMN": Function(0, 1, form=partial(_line_numbers, 1)),
    "COLUMNS": Function(1, 1, form=partial(_count, 1)),
    "FORMULATEXT": Function(1, 1, form=partial(_about_formula, lambda text: text or CellError.NA)),
    "INDEX": Function(2, 4, form=_index),
    "INDIRECT": Function(1, 2, form=_indirect),
    "ISFORMULA": Function(1, 1, form=partial(_about_formula, lambda text: text is not None)),
    "ISREF": Function(1, 1, form=_is_reference),
    "OFFSET": Function(3, 5, form=_offset),
    "ROW": Function(0, 1, form=partial(_line_numbers, 0)),
    "ROWS": Function(1, 1, form=partial(_count, 0)),
    "SINGLE": Function(1, 1, form=partial(_operator, "@")),  # and @A1
}

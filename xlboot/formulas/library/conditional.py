"""COUNTIF, SUMIF and their kin."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from xlboot.formulas.application import lifted
from xlboot.formulas.cells import Cell, CellError
from xlboot.formulas.criteria import criterion, split_criterion
from xlboot.formulas.expressions import Expression, Operand, settled_error, values_of
from xlboot.formulas.frame import Frame
from xlboot.formulas.function import MANY, Function, Site
from xlboot.formulas.library.listed import Listed, total
from xlboot.formulas.library.operators import BINARY, TESTS
from xlboot.formulas.library.summaries import folded, summarized
from xlboot.formulas.problems import UnsupportedError
from xlboot.formulas.ranges import Cells
from xlboot.formulas.shapes import aligned, first_error, in_one_row
from xlboot.formulas.syntax import Binary, Node
from xlboot.formulas.text import as_number, as_written
from xlboot.formulas.values import (
    NUMBER,
    Values,
    chosen,
    constant,
    distinct,
)
from xlboot.stats.numerics.arrays import Flags, Floats, Integers, floats

_BLANK = constant(None)


class _Others(NamedTuple):
    """The different cells that are no numbers, where each is, and which equal what."""

    cells: list[Cell]
    places: Integers
    equal_to: dict[object, list[int]]


def _key(cell: Cell) -> object:
    """What a cell equals: the text "23" is 23, and case does not count."""
    if isinstance(cell, str):
        return cell.lower() if (number := as_number(cell)) is None else number
    return cell if type(cell) is float else None


def _others(row: Values) -> _Others:
    cells, places = distinct(chosen(row.are(NUMBER), _BLANK, row))
    equal_to: dict[object, list[int]] = {}
    for at, cell in enumerate(cells):
        equal_to.setdefault(_key(cell), []).append(at)
    return _Others(cells, places, equal_to)


def _others_meeting(others: _Others, condition: Cell) -> Any:
    """The commonest criteria need no loop over the cells."""
    sign, operand = split_criterion(condition)
    is_plain = isinstance(operand, str) and operand and not set(operand) & set("*?~")
    found = np.full(len(others.cells), type(operand) is float and sign == "<>")
    if sign == "=" and (is_plain or type(operand) is float):
        found[others.equal_to.get(_key(operand), [])] = True
    elif type(operand) is not float:
        found[:] = list(map(criterion(condition), others.cells))
    return found


def _numbers_meeting(numbers: Floats, conditions: Sequence[Cell], places: Integers) -> Any:
    parts = list(map(split_criterion, conditions))
    # Against an operand that is no number, only <> holds.
    hits = np.array([sign == "<>" and type(each) is not float for sign, each in parts])[places]
    for sign in {sign for sign, operand in parts if type(operand) is float}:
        operands = floats([x if s == sign and type(x) is float else np.nan for s, x in parts])[
            places
        ]
        hits = hits | (TESTS[sign](numbers, operands) & ~np.isnan(operands))
    return hits


def _meets(cells: Values, sign: str, wanted: Values) -> Flags:
    """With a `sign`, numbers are wanted; else any criteria."""
    row = cells.remembered(in_one_row)
    sign = sign or "=" * wanted.is_all(NUMBER)
    if sign and not (sign == "=" and row.texts is not None and row.remembered(_has_numerals)):
        hits: Flags = TESTS[sign](row.numbers, wanted.numbers)
        if row.is_all(NUMBER):
            return hits
        return hits | ~row.are(NUMBER) if sign == "<>" else hits & row.are(NUMBER)
    conditions, places = distinct(wanted)
    numbers = _numbers_meeting(row.numbers, conditions, places)
    if row.is_all(NUMBER):
        return numbers | np.zeros(row.numbers.shape, bool)  # type: ignore[no-any-return]
    others = row.remembered(_others)
    table = np.array([_others_meeting(others, condition) for condition in conditions])
    return np.where(row.are(NUMBER), numbers, table[places, others.places])


def _has_numerals(row: Values) -> bool:
    assert row.texts is not None
    return any(as_number(text) is not None for text in set(row.texts.ravel().tolist()))


def _condition(site: Site, node: Node) -> tuple[Callable[[Frame], tuple[str, Values]], bool]:
    """A criterion such as ">"&A1 is not made into text, which is slow."""
    match node:
        case Binary("&", str(sign), right) if sign in TESTS:
            operand = site.compiler.single(right, site.mode)

            def compared(frame: Frame) -> tuple[str, Values]:
                values = operand.evaluate(frame)
                if values.is_all(NUMBER):
                    return sign, Values(as_written(values.numbers))
                return "", BINARY["&"](constant(sign), values)

            return compared, operand.is_single
    whole = site.compiler.single(node, site.mode)
    return lambda frame: ("", whole.evaluate(frame)), whole.is_single


def _read_alike(frame: Frame, ranges: Sequence[Operand]) -> tuple[list[Values], Any] | Values:
    """The ranges without their blank ends, and how many cells those had; or else an error."""
    if all(isinstance(each, Cells) for each in ranges):
        first = ranges[0]
        differ = sum((each.height != first.height) | (each.width != first.width) for each in ranges)
        if frame.settle(differ > 0):
            return constant(CellError.VALUE)
        height, width = map(max, zip(*(each.used_size(frame) for each in ranges), strict=True))
        arrays = [each.read_to(frame, height, width) for each in ranges]
        return arrays, floats(first.height) * first.width - height * width
    for each in ranges:
        if isinstance(each, Values) and each.size == 1 and (fault := settled_error(frame, each)):
            return fault
    arrays = [values_of(frame, each) for each in ranges]
    return constant(CellError.VALUE) if len({each.shape for each in arrays}) > 1 else (arrays, 0.0)


def _all_met(signs: Sequence[str], arrays: Sequence[Values], wanted: Sequence[Values]) -> Flags:
    return reduce(np.logical_and, map(_meets, arrays, signs, wanted))


def _only_those_met(
    frame: Frame, ranges: list[Operand], signs: Sequence[str], wanted: Sequence[Values]
) -> list[Operand]:
    """A range may hold the formula that sums it. As in Excel, only a cell that is met counts."""
    *tested, summed = ranges
    if frame.copies > 1 or not all(isinstance(c, Cells) and c.has_one_size for c in ranges):
        return ranges
    if len({cells.sides[2:] for cells in ranges}) > 1 or frame.sheets.is_ready(summed.bounds):
        return ranges
    height, width = map(max, zip(*(each.used_size(frame) for each in ranges), strict=True))
    arrays = [each.read_to(frame, height, width) for each in tested]
    met = _all_met(signs, arrays, wanted)
    is_read = met.reshape(-1, height, width).any(axis=0)
    rows = np.where(is_read, summed.top + np.arange(height)[:, None], 0)  # row 0 is blank
    return [*arrays, frame.sheets.cell(summed.sheet, rows, summed.left + np.arange(width))]


def _summary(statistic: Callable[[Listed], Any], cells: Values, met: Flags) -> Values:
    row = cells.remembered(in_one_row)
    error = first_error(chosen(met, row, _BLANK) if row.has_errors else row)
    counted = met if row.is_all(NUMBER) else met & row.are(NUMBER)
    return summarized(statistic, Listed(row.numbers, counted, error), CellError.DIV0)


def _conditional(
    statistic: Callable[[Listed], Any] | None,
    site: Site,
    pairs: Sequence[Node],
    summed: Sequence[Node] = (),
    *,
    stretches: bool = False,
) -> Expression:
    """With no statistic, a count. With nothing `summed`, the statistic is of the first range."""
    if len(pairs) % 2:
        raise UnsupportedError("each range needs a criterion")
    steps = [site.compiler.whole(node, site.mode).evaluate for node in (*pairs[::2], *summed)]
    conditions, are_single = zip(*(_condition(site, node) for node in pairs[1::2]), strict=True)
    count = len(conditions)

    def evaluate(frame: Frame) -> Values:
        ranges = [step(frame) for step in steps]
        if stretches and all(isinstance(each, Cells) for each in ranges):
            ranges[-1] = ranges[-1]._replace(height=ranges[0].height, width=ranges[0].width)
        signs, wanted = zip(*(each(frame) for each in conditions), strict=True)
        if summed and max(each.size for each in wanted) == 1:
            ranges = _only_those_met(frame, ranges, signs, wanted)
        if isinstance(read := _read_alike(frame, ranges), Values):
            return read
        arrays, blanks = read
        cases = np.broadcast_shapes(*(each.cases for each in (*arrays, *wanted)))
        frame.account(cases, arrays[0].size)

        def compute(*given: Values) -> Values:
            criteria, cells = given[:count], given[count:]
            met = _all_met(signs, cells[:count], criteria)
            if statistic:
                return _summary(statistic, cells[-1], met)
            return Values(total(met))

        result = lifted(frame, compute, [*wanted, *arrays], "s" * count + "r" * len(arrays))
        if statistic or not np.any(blanks):
            return result
        on_blank = _all_met(signs, [_BLANK] * count, aligned(*wanted))
        return Values(result.numbers + blanks * on_blank)

    return Expression(evaluate, all(are_single))


def _by_one(statistic: Callable[[Listed], Any], site: Site) -> Expression:
    """Excel stretches the range to be summed to the size of the first."""
    summed = [node for node in site.nodes[2:] if node is not None]
    return _conditional(statistic, site, site.nodes[:2], summed, stretches=True)


def _by_many(statistic: Callable[[Listed], Any], site: Site) -> Expression:
    return _conditional(statistic, site, site.nodes[1:], site.nodes[:1])


def _count(site: Site) -> Expression:
    return _conditional(None, site, site.nodes)


def _sum(listed: Listed) -> Floats:
    """In order, as Excel adds, so that a cell that is passed over changes no last digit."""
    return listed.kept(listed.numbers).cumsum(axis=-1)[..., -1:].copy()


FUNCTIONS = {
    "AVERAGEIF": Function(2, 3, form=partial(_by_one, Listed.mean)),
    "AVERAGEIFS": Function(3, MANY, form=partial(_by_many, Listed.mean)),
    "COUNTBLANK": Function(1, 1, form=lambda site: _conditional(None, site, [*site.nodes, ""])),
    "COUNTIF": Function(2, 2, form=_count),
    "COUNTIFS": Function(2, MANY, form=_count),
    "MAXIFS": Function(3, MANY, form=partial(_by_many, partial(folded, np.maximum, -np.inf))),
    "MINIFS": Function(3, MANY, form=partial(_by_many, partial(folded, np.minimum, np.inf))),
    "SUMIF": Function(2, 3, form=partial(_by_one, _sum)),
    "SUMIFS": Function(3, MANY, form=partial(_by_many, _sum)),
}

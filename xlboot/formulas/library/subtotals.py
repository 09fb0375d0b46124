"""SUBTOTAL and AGGREGATE, which can pass over hidden rows, errors and other subtotals."""

from collections.abc import Sequence

import numpy as np

from xlboot.formulas.application import apply
from xlboot.formulas.cells import CellError
from xlboot.formulas.expressions import Expression, Mode, Operand, settled_error, values_of
from xlboot.formulas.frame import Frame
from xlboot.formulas.function import MANY, Function, Site
from xlboot.formulas.library import mathematics, summaries
from xlboot.formulas.ranges import Cells
from xlboot.formulas.shapes import first_cell, in_one_row, whole
from xlboot.formulas.syntax import Node
from xlboot.formulas.values import ERROR, Values, chosen, constant, numeric, with_errors

_BY_CODE = """AVERAGE COUNT COUNTA MAX MIN PRODUCT STDEV.S STDEV.P SUM VAR.S VAR.P MEDIAN
    MODE.SNGL LARGE SMALL PERCENTILE.INC QUARTILE.INC PERCENTILE.EXC QUARTILE.EXC"""
_NAMES = _BY_CODE.split()
_SUMMARIES = summaries.FUNCTIONS | mathematics.FUNCTIONS
_LAST_OF_SUBTOTAL, _FIRST_WITH_K = 11, 14
_SKIPS_HIDDEN, _SKIPS_ERRORS, _KEEPS_SUBTOTALS = 1, 2, 4
_BLANK = constant(None)


def _counted(frame: Frame, operand: Operand, options: int, *, follows_filter: bool) -> Values:
    if isinstance(operand, Cells):
        height, width = operand.used_size(frame)
        skipped = frame.sheets.skipped_by_subtotal(
            operand.sheet,
            operand.top + np.arange(height)[:, None],
            operand.left + np.arange(width),
            hidden=bool(options & _SKIPS_HIDDEN) or (None if follows_filter else False),
            subtotals=not options & _KEEPS_SUBTOTALS,
        )
        values = chosen(skipped, _BLANK, operand.read_to(frame, height, width))
    else:
        values = values_of(frame, operand)
    return chosen(values.are(ERROR), _BLANK, values) if options & _SKIPS_ERRORS else values


def _summarizing(site: Site, settings: Sequence[Node], ranges: Sequence[Node]) -> Expression:
    choices = [site.compiler.single(node, site.mode).evaluate for node in settings]
    steps = [site.compiler.whole(node, Mode.ARRAY).evaluate for node in ranges]
    is_subtotal = len(settings) == 1

    def evaluate(frame: Frame) -> Values:
        numbers = [numeric(first_cell(each(frame))) for each in choices]
        if fault := settled_error(frame, with_errors(_BLANK, *numbers)):
            return fault
        code, options = [*(frame.settle(whole(each.numbers)) for each in numbers), 0][:2]
        if is_subtotal:
            options, code = divmod(code, 100)
        last_code, last_option = (_LAST_OF_SUBTOTAL, 1) if is_subtotal else (len(_NAMES), 7)
        operands = [step(frame) for step in steps]
        further = [values_of(frame, operands.pop())] if code >= _FIRST_WITH_K else []
        if not (1 <= code <= last_code and 0 <= options <= last_option and operands):
            return constant(CellError.VALUE)
        parts = [_counted(frame, each, options, follows_filter=is_subtotal) for each in operands]
        name = _NAMES[code - 1]
        return apply(frame, name, _SUMMARIES[name], [in_one_row(_BLANK, *parts), *further])

    return Expression(evaluate)


def _subtotal(site: Site) -> Expression:
    ranges = [part for node in site.nodes[1:] for part in site.compiler.separate_areas(node)]
    return _summarizing(site, site.nodes[:1], ranges)


FUNCTIONS = {
    "AGGREGATE": Function(3, MANY, form=lambda s: _summarizing(s, s.nodes[:2], s.nodes[2:])),
    "SUBTOTAL": Function(2, MANY, form=_subtotal),
}

"""IF and its kin, which calculate only the branches that some case takes; and the IS functions."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from xlboot.formulas.cells import CellError
from xlboot.formulas.expressions import Evaluate, Expression, Mode, Operand, values_of
from xlboot.formulas.frame import Frame
from xlboot.formulas.function import MANY, Function, Site
from xlboot.formulas.library.listed import total
from xlboot.formulas.library.operators import order
from xlboot.formulas.problems import UnsupportedError
from xlboot.formulas.ranges import Cells
from xlboot.formulas.shapes import aligned, first_error, in_one_row, whole
from xlboot.formulas.syntax import Node
from xlboot.formulas.values import (
    BLANK,
    ERROR,
    LOGICAL,
    NUMBER,
    SKIPPED,
    TEXT,
    Values,
    chosen,
    constant,
    error_kind,
    failing,
    logical,
    numeric,
    truth,
    with_errors,
    without_blanks,
)
from xlboot.stats.numerics.arrays import Flags, Integers

_TRUE, _FALSE, _NA = constant(True), constant(False), constant(CellError.NA)
_ERROR_NUMBERS = dict(zip(map(error_kind, CellError), (*range(1, 8), 9, 14), strict=True))


def _taken(frame: Frame, choice: Integers, branches: Sequence[Evaluate]) -> Operand:
    """In each case, the branch of that number."""
    if choice.size == 1:
        return branches[choice.item()](frame)
    if choice.shape[-2:] != (1, 1):
        return _by_element(frame, choice, branches)
    explores = frame.sheets and frame.sheets.explores and not frame.calls
    outer, parts = frame.active, []
    for number, branch in enumerate(branches):
        cases = choice == number if outer is None else outer & (choice == number)
        if cases.any():
            frame.active = cases
            parts += frame.cover(branch)
        elif explores and frame.varies_by_run(choice):
            frame.active = outer
            with suppress(UnsupportedError):
                values_of(frame, branch(frame))
    frame.active = outer
    result = _merged(frame, parts)
    if explores and isinstance(result, Values):  # so that what follows sees it vary
        return chosen(choice == choice, result, result)
    return result


def _merged(frame: Frame, parts: list[tuple[Any, Operand]]) -> Operand:
    operands = [operand for _, operand in parts]
    if len(parts) == 1:
        return operands[0]
    if all(isinstance(each, Values) for each in operands):
        return frame.merged(parts)
    if all(isinstance(each, Cells) and each.sheet == operands[0].sheet for each in operands):
        sides = operands[0].sides
        for cases, cells in parts[1:]:
            sides = [np.where(cases, *pair) for pair in zip(cells.sides, sides, strict=True)]
        return Cells.of(operands[0].sheet, *sides)
    if all(_is_number(frame, each) for each in operands):
        return frame.merged([(cases, values_of(frame, each)) for cases, each in parts])
    return operands[frame.settle(sum(cases * at for at, (cases, _) in enumerate(parts)))]


def _is_number(frame: Frame, operand: Operand) -> bool:
    """Such a cell can stand for its reference."""
    if isinstance(operand, Cells) and not (
        operand.has_one_size and operand.height == operand.width == 1
    ):
        return False
    return values_of(frame, operand).is_all(NUMBER)


def _by_element(frame: Frame, choice: Integers, branches: Sequence[Evaluate]) -> Values:
    selector = Values(choice.astype(float))
    selector, *options = aligned(selector, *(values_of(frame, each(frame)) for each in branches))
    result = options[0]
    for number, option in enumerate(options[1:], 1):
        frame.account_for_pair(selector, option)
        result = chosen(selector.numbers == number, option, result)
    return with_errors(without_blanks(result), selector)  # so MEDIAN(IF(...)) counts a blank


def _branch(site: Site, node: Node, *, is_value: bool) -> Expression:
    node = 0.0 if node is None else node
    if is_value or site.for_values or site.mode is Mode.SINGLE:
        return site.compiler.single(node, site.mode)
    return site.compiler.operand(node, site.mode)


def _choosing(
    site: Site,
    selector: Expression,
    nodes: Sequence[Node],
    choose: Callable[[Values], tuple[Integers, Values]],
) -> Expression:
    """`choose` gives a branch for each value of the selector, and the error that overrules it."""
    branches = [_branch(site, node, is_value=False) for node in nodes]
    steps = [each.evaluate for each in branches]

    def evaluate(frame: Frame) -> Operand:
        choice, fault = choose(selector.evaluate(frame))
        if fault.has_errors:
            return _taken(
                frame, np.where(fault.are(ERROR), len(steps), choice), [*steps, lambda _: fault]
            )
        return _taken(frame, choice, steps)

    return Expression(evaluate, all(each.is_single for each in (selector, *branches)))


def _by_test(test: Values) -> tuple[Integers, Values]:
    test = truth(test)
    return (test.numbers == 0).view(np.int8), test


def _if(site: Site) -> Expression:
    test = site.compiler.single(site.nodes[0], site.mode)
    return _choosing(site, test, (*site.nodes[1:], False)[:2], _by_test)


def _choose(site: Site) -> Expression:
    count = len(site.nodes) - 1

    def by_number(number: Values) -> tuple[Integers, Values]:
        places = whole((number := numeric(number)).numbers) - 1
        beyond = failing((places < 0) | (places >= count), CellError.VALUE, _FALSE)
        return places, with_errors(beyond, number)

    return _choosing(
        site, site.compiler.single(site.nodes[0], site.mode), site.nodes[1:], by_number
    )


def _first_that_holds(
    frame: Frame, tests: Sequence[Evaluate], results: Sequence[Evaluate], otherwise: Evaluate
) -> Operand:
    if not tests:
        return otherwise(frame)
    choice, test = _by_test(tests[0](frame))
    rest = partial(_first_that_holds, tests=tests[1:], results=results[1:], otherwise=otherwise)
    if test.has_errors:
        return _taken(
            frame, np.where(test.are(ERROR), 2, choice), [results[0], rest, lambda _: test]
        )
    return _taken(frame, choice, [results[0], rest])


def _ifs(site: Site) -> Expression:
    if len(site.nodes) % 2:
        raise UnsupportedError("IFS needs a value for each test")
    parts = [_branch(site, node, is_value=not at % 2) for at, node in enumerate(site.nodes)]
    steps = [each.evaluate for each in parts]
    return Expression(
        lambda frame: _first_that_holds(frame, steps[::2], steps[1::2], lambda _: _NA),
        all(each.is_single for each in parts),
    )


def _switch(site: Site) -> Expression:
    parts = [_branch(site, node, is_value=True) for node in site.nodes]
    wanted_of, *steps = (each.evaluate for each in parts)
    otherwise = steps.pop() if len(steps) % 2 else lambda _: _NA

    def is_wanted(wanted: Values, case_of: Evaluate, frame: Frame) -> Values:
        wanted, case = aligned(wanted, case_of(frame))
        return with_errors(logical(order(wanted, case) == 0), wanted, case)

    def evaluate(frame: Frame) -> Operand:
        wanted = wanted_of(frame)
        tests = [partial(is_wanted, wanted, case) for case in steps[::2]]
        return _first_that_holds(frame, tests, steps[1::2], otherwise)

    return Expression(evaluate, all(each.is_single for each in parts))


def _is_error(values: Values) -> Flags:
    return values.are(ERROR)


def _is_missing(values: Values) -> Flags:
    return np.broadcast_to(values.kinds == error_kind(CellError.NA), values.numbers.shape)


def _catching(is_caught: Callable[[Values], Flags], site: Site) -> Expression:
    tried, otherwise = (_branch(site, node, is_value=True) for node in site.nodes)

    def evaluate(frame: Frame) -> Operand:
        values = tried.evaluate(frame)
        is_exploring = frame.sheets and frame.sheets.explores
        if values.kinds is NUMBER and not is_exploring:
            return values
        caught = is_caught(values)
        if values.size > 1 and not caught.any():
            return without_blanks(values)
        return _taken(frame, caught.astype(np.intp), [lambda _: values, otherwise.evaluate])

    return Expression(evaluate, tried.is_single and otherwise.is_single)


def _typed_truth(value: Values) -> Values:
    """A skipped argument is FALSE. Text is passed over, unless it spells TRUE or FALSE."""
    if value.texts is None:
        return _FALSE if value is SKIPPED else value
    return chosen(value.are(TEXT) & ~(read := truth(value)).are(ERROR), read, value)


def _of_all(decide: Callable[[Any, Any], Any]) -> Function:
    """`decide` takes how many are true, and out of how many. Text and blanks do not count."""

    def compute(*ranges: Values) -> Values:
        row = in_one_row(*ranges)
        counted = row.are(NUMBER) | row.are(LOGICAL)
        count = total(counted)
        result = logical(decide(total(counted & (row.numbers != 0)), count))
        return with_errors(failing(count == 0, CellError.VALUE, result), first_error(row))

    return Function(1, MANY, "*r", compute, typed_in=_typed_truth, skips_blanks=True)


def _not(test: Values) -> Values:
    test = truth(test)
    return with_errors(logical(test.numbers == 0), test)


def _has_remainder(remainder: int, value: Values) -> Values:
    number = failing(value.are(LOGICAL), CellError.VALUE, numeric(value))
    return with_errors(logical(np.trunc(number.numbers) % 2 == remainder), number)


def _error_type(values: Values) -> Values:
    result = chosen(values.are(ERROR), _FALSE, _NA)
    for kind, number in _ERROR_NUMBERS.items():
        result = chosen(values.kinds == kind, constant(float(number)), result)
    return result


def _of_one(compute: Callable[[Values], Values]) -> Function:
    return Function(1, 1, on_arrays=compute)


def _asking(question: Callable[[Values], Flags]) -> Function:
    return _of_one(lambda values: logical(question(values)))


FUNCTIONS = {
    "IF": Function(2, 3, form=_if),
    "IFS": Function(2, MANY, form=_ifs),
    "IFERROR": Function(2, 2, form=partial(_catching, _is_error)),
    "IFNA": Function(2, 2, form=partial(_catching, _is_missing)),
    "CHOOSE": Function(2, MANY, form=_choose),
    "SWITCH": Function(3, MANY, form=_switch),
    "AND": _of_all(lambda true, count: true == count),
    "OR": _of_all(lambda true, _: true > 0),
    "XOR": _of_all(lambda true, _: true % 2 == 1),
    "NOT": _of_one(_not),
    "TRUE": Function(0, 0, on_arrays=lambda: _TRUE),
    "FALSE": Function(0, 0, on_arrays=lambda: _FALSE),
    "NA": Function(0, 0, on_arrays=lambda: _NA),
    "N": _of_one(lambda values: numeric(chosen(values.are(TEXT), _FALSE, values))),
    "ERROR.TYPE": _of_one(_error_type),
    "ISBLANK": _asking(lambda values: values.are(BLANK)),
    "ISERR": _asking(lambda values: _is_error(values) & ~_is_missing(values)),
    "ISERROR": _asking(_is_error),
    "ISEVEN": _of_one(partial(_has_remainder, 0)),
    "ISLOGICAL": _asking(lambda values: values.are(LOGICAL)),
    "ISNA": _asking(_is_missing),
    "ISNONTEXT": _asking(lambda values: ~values.are(TEXT)),
    "ISNUMBER": _asking(lambda values: values.are(NUMBER)),
    "ISODD": _of_one(partial(_has_remainder, 1)),
    "ISTEXT": _asking(lambda values: values.are(TEXT)),
}

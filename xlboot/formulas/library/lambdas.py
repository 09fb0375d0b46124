"""LET, LAMBDA, and the functions that call a LAMBDA for each part of an array."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from xlboot.formulas.addresses import Places
from xlboot.formulas.cells import CellError
from xlboot.formulas.expressions import Expression, Lambda, Mode, Operand, values_of
from xlboot.formulas.frame import Frame
from xlboot.formulas.function import MANY, Function, Site
from xlboot.formulas.library.arrays import settled_size
from xlboot.formulas.library.references import part, size_of
from xlboot.formulas.problems import UnsupportedError
from xlboot.formulas.ranges import Cells
from xlboot.formulas.shapes import in_one_row, stacked, stretched, with_axes
from xlboot.formulas.syntax import Call, Node, Reference
from xlboot.formulas.values import SKIPPED, Values, constant, rearranged, with_errors
from xlboot.stats.numerics.arrays import floats

if TYPE_CHECKING:
    from xlboot.formulas.compiler import Compiler

_AS_LAMBDA, _OPTIONAL = "_xleta.", "_xlop."
_AT_ONCE = 256
_CALC, _VALUE = constant(CellError.CALC), constant(CellError.VALUE)


def variable_name(written: str) -> str:
    return written.casefold().removeprefix("_xlpm.").removeprefix(_OPTIONAL).strip("[]")


def variable(name: str) -> Expression:
    return Expression(lambda frame: frame.variables[name])


def _declared(node: Node, where: str) -> str:
    if not isinstance(node, Reference):
        raise UnsupportedError(f"a variable of {where} must be a name")
    return variable_name(node.text)


def _let(site: Site) -> Expression:
    compiler, (*pairs, last), _, for_values = site
    if len(pairs) % 2:
        raise UnsupportedError("LET needs a value for each variable, and then a result")
    outer, steps = compiler.variables, []
    for name, node in zip(pairs[::2], pairs[1::2], strict=True):
        steps.append((_declared(name, "LET"), compiler.operand(node, Mode.ARRAY).evaluate))
        compiler.variables |= {steps[-1][0]}
    result = compiler.operand(last, Mode.ARRAY, for_values=for_values)
    compiler.variables = outer

    def evaluate(frame: Frame) -> Operand:
        before = frame.variables
        for name, step in steps:
            frame.variables = frame.variables | {name: step(frame)}
        operand, frame.variables = result.evaluate(frame), before
        return operand

    return Expression(evaluate, result.is_single)


def _lambda(site: Site) -> Expression:
    compiler, (*declared, node), _, _ = site
    names = tuple(_declared(each, "LAMBDA") for each in declared)
    texts = [each.text.casefold() for each in declared if isinstance(each, Reference)]
    least = sum(not text.startswith((_OPTIONAL, "[")) for text in texts)
    outer, compiler.variables = compiler.variables, compiler.variables | set(names)
    body = compiler.whole(node, Mode.ARRAY).evaluate
    compiler.variables = outer
    return Expression(lambda frame: Lambda(names, least, body, frame.variables))


def built_in_as_lambda(compiler: "Compiler", text: str) -> Expression | None:
    """BYROW(A1:C9, SUM) is saved with _xleta.SUM."""
    name = text[len(_AS_LAMBDA) :]
    function = compiler.function(name) if text.casefold().startswith(_AS_LAMBDA) else None
    if function is None:
        return None
    names = [Reference(f"_{at}") for at in range(min(max(function.least, 2), function.most))]
    forms = {
        count: _lambda(
            Site(compiler, [*names[:count], Call(name, tuple(names[:count]))], Mode.ARRAY, False)
        )
        for count in range(max(function.least, 1), len(names) + 1)
    }

    def body(frame: Frame) -> Operand:
        count = sum(frame.variables[each.text] is not SKIPPED for each in names)
        return forms[count].evaluate(frame).body(frame) if count in forms else _VALUE

    return Expression(
        lambda frame: Lambda(tuple(each.text for each in names), 0, body, frame.variables)
    )


def _call(
    frame: Frame, callee: Operand, given: Sequence[Operand], tags: Sequence[Places]
) -> Operand:
    """The `tags` tell this call from others."""
    if not isinstance(callee, Lambda):
        is_one_value = isinstance(callee, Values) and callee.size == 1
        return with_errors(_VALUE, callee) if is_one_value else _VALUE
    if not callee.least <= len(given) <= len(callee.parameters):
        return _VALUE
    outer = frame.variables, frame.calls
    bound = dict.fromkeys(callee.parameters, SKIPPED) | dict(
        zip(callee.parameters, given, strict=False)
    )
    frame.variables, frame.calls = callee.captured | bound, (*frame.calls, *tags)
    result = callee.body(frame)
    frame.variables, frame.calls = outer
    return result


def _next_tag(compiler: "Compiler") -> int:
    compiler.lambda_calls += 1
    return compiler.lambda_calls


def invocation(compiler: "Compiler", callee: Expression, nodes: Sequence[Node]) -> Expression:
    steps, tag = [compiler.whole(node, Mode.ARRAY).evaluate for node in nodes], _next_tag(compiler)
    return Expression(lambda f: _call(f, callee.evaluate(f), [step(f) for step in steps], [tag]))


def _one_value(frame: Frame, evaluate: Callable[[Frame], Operand]) -> Values:
    """An array cannot be an element of another."""
    parts = frame.cover(lambda inner: values_of(inner, evaluate(inner)))
    return frame.merged([(cases, each if each.size == 1 else _CALC) for cases, each in parts])


def _for_each(
    frame: Frame,
    callee: Operand,
    tag: int,
    shape: tuple[int, int],
    given: Callable[..., list[Operand]],
) -> Values:
    """An array of calls, which are made together along a new axis of cases.

    `given` takes the rows and columns of some elements, from 0, and gives their arguments.
    """
    axes, parts = frame.axes + 3, []
    frame.axes += 1
    for first in range(0, count := shape[0] * shape[1], _AT_ONCE):
        places = np.arange(first, min(first + _AT_ONCE, count)).reshape(-1, *[1] * (axes - 1))
        arguments = given(*np.divmod(places, shape[1]))
        results = _one_value(
            frame, partial(_call, callee=callee, given=arguments, tags=(tag, places))
        )
        parts.append(rearranged(partial(_into_row, axes, len(places)), results))
    frame.axes -= 1
    row = stacked(parts, 1)
    frame.account(row.cases, row.size)
    return rearranged(lambda array: array.reshape(*array.shape[:-2], *shape), row)


def _into_row(axes: int, count: int, array: Any) -> Any:
    array = with_axes(array, axes)
    return np.moveaxis(np.broadcast_to(array, (count, *array.shape[1:]))[..., 0], 0, -1)


def _over_arrays(compute: Callable[..., Operand], site: Site) -> Expression:
    steps = [site.compiler.whole(node, Mode.ARRAY).evaluate for node in site.nodes]
    tag = _next_tag(site.compiler)
    return Expression(lambda frame: compute(frame, tag, *(step(frame) for step in steps)))


def _as_table(frame: Frame, operand: Operand) -> Operand:
    return operand.within_use(frame) if isinstance(operand, Cells) else values_of(frame, operand)


def _map(frame: Frame, tag: int, *operands: Operand) -> Values:
    *tables, callee = *(_as_table(frame, each) for each in operands[:-1]), operands[-1]
    sizes = [size_of(frame, each) for each in tables]
    height, width = map(max, zip(*sizes, strict=True))
    tables = [
        each if size == (height, width) else stretched(values_of(frame, each), height, width)
        for each, size in zip(tables, sizes, strict=True)
    ]

    def given(rows: Places, columns: Places) -> list[Operand]:
        return [part(each, rows, columns, 1, 1) for each in tables]

    return _for_each(frame, callee, tag, (height, width), given)


def _by_row(frame: Frame, tag: int, array: Operand, callee: Operand) -> Values:
    height, width = size_of(frame, table := _as_table(frame, array))
    return _for_each(frame, callee, tag, (height, 1), lambda at, _: [part(table, at, 0, 1, width)])


def _by_column(frame: Frame, tag: int, array: Operand, callee: Operand) -> Values:
    height, width = size_of(frame, table := _as_table(frame, array))
    return _for_each(frame, callee, tag, (1, width), lambda _, at: [part(table, 0, at, height, 1)])


def _make_array(frame: Frame, tag: int, rows: Operand, columns: Operand, callee: Operand) -> Values:
    size = settled_size(frame, values_of(frame, rows), values_of(frame, columns))
    if isinstance(size, Values):
        return _VALUE if size.numbers.size == 1 and size.is_all(_CALC.kinds) else size
    return _for_each(frame, callee, tag, size, lambda *at: [Values(floats(n + 1)) for n in at])


def _accumulating(keeps_all: bool, frame: Frame, tag: int, *operands: Operand) -> Operand:
    """SCAN or REDUCE. With no initial value, they start from the first element."""
    *initial, array, callee = operands
    table = values_of(frame, array)
    row, results = in_one_row(table), []
    result = initial[0] if initial else SKIPPED
    for at in range(table.size):
        element = part(row, 0, at, 1, 1)
        if at == 0 and result is SKIPPED:
            result = element
        else:
            step = partial(_call, callee=callee, given=[result, element], tags=(tag, at))
            result = _one_value(frame, step) if keeps_all else step(frame)
        results += [result] * keeps_all
    if not keeps_all:
        return result
    row = in_one_row(*results)
    frame.account(row.cases, row.size)
    return rearranged(lambda each: each.reshape(*each.shape[:-2], *table.shape), row)


def _is_omitted(site: Site) -> Expression:
    operand = site.compiler.whole(site.nodes[0], Mode.ARRAY).evaluate
    return Expression(lambda frame: constant(operand(frame) is SKIPPED), is_single=True)


def _calling(least: int, most: int, compute: Callable[..., Operand]) -> Function:
    return Function(least, most, form=partial(_over_arrays, compute))


FUNCTIONS = {
    "BYCOL": _calling(2, 2, _by_column),
    "BYROW": _calling(2, 2, _by_row),
    "ISOMITTED": Function(1, 1, form=_is_omitted),
    "LAMBDA": Function(1, MANY, form=_lambda),
    "LET": Function(3, MANY, form=_let),
    "MAKEARRAY": _calling(3, 3, _make_array),
    "MAP": _calling(2, MANY, _map),
    "REDUCE": _calling(2, 3, partial(_accumulating, False)),
    "SCAN": _calling(2, 3, partial(_accumulating, True)),
}

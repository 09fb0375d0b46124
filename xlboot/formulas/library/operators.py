"""The operators, and the numeric functions of one value at a time."""

from collections.abc import Callable
from functools import lru_cache, partial, reduce
from typing import Any

import numpy as np

from xlboot.formulas.cells import CellError
from xlboot.formulas.function import MANY, Function
from xlboot.formulas.library.kernels import KERNELS, Kernel
from xlboot.formulas.shapes import aligned
from xlboot.formulas.text import as_text, collated
from xlboot.formulas.values import (
    BLANK,
    LOGICAL,
    NUMBER,
    SKIPPED,
    TEXT,
    Values,
    calculated,
    constant,
    failing,
    logical,
    mapped,
    numeric,
    texts_of,
    truth,
    with_errors,
)
from xlboot.stats.numerics.arrays import Floats, floats

TESTS: dict[str, np.ufunc] = {
    "=": np.equal,
    "<>": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}


def _elementwise(compute: Callable[..., Any], *given: Values) -> Values:
    arguments = aligned(*map(numeric, given))
    return calculated(compute(*[each.numbers for each in arguments]), *arguments)


def _of_two(operation: np.ufunc) -> Callable[[Values, Values], Values]:
    def operator(left: Values, right: Values) -> Values:
        if left.kinds is NUMBER is right.kinds and (right.size == 1 or left.size == 1):
            return calculated(operation(left.numbers, right.numbers))
        return _elementwise(operation, left, right)

    return operator


def _of_kernel(kernel: Kernel, *given: Values) -> Values:
    arguments = aligned(*(_argument(kernel, place, each) for place, each in enumerate(given)))
    # Kernels have quick paths for plain numbers.
    numbers = [
        each.numbers.item() if each.numbers.shape == (1, 1) else each.numbers for each in arguments
    ]
    results = kernel.compute(*numbers)
    shape = np.broadcast(*(each.numbers for each in arguments)).shape
    if results.shape != shape:
        results = results.reshape(shape) if shape == (1, 1) else np.broadcast_to(results, shape)
    return calculated(results, *arguments, infinite=CellError.DIV0)


def _argument(kernel: Kernel, place: int, values: Values) -> Values:
    if values.kinds is NUMBER:
        return values
    if values is SKIPPED:
        is_missing = kernel.strict and place < kernel.least
        return constant(CellError.NA if is_missing else float(dict(kernel.defaults).get(place, 0)))
    if kernel.strict:
        return failing(values.are(LOGICAL), CellError.VALUE, numeric(values))
    return numeric(truth(values) if place == kernel.flag else values)


def _divide(left: Values, right: Values) -> Values:
    left, right = aligned(numeric(left), numeric(right))
    result = calculated(left.numbers / right.numbers)
    if result.has_errors:
        result = failing(right.numbers == 0, CellError.DIV0, result)
    return with_errors(result, left, right)


def _difference(left: Floats, right: Floats) -> Floats:
    """left - right, but 0 where they agree to 15 digits, as 0.1 + 0.2 and 0.3 do."""
    gap = left - right
    close = np.abs(gap) < 1e-14 * np.abs(right)
    if close.any() and (close := close & (gap != 0)).any():
        pairs = zip(*(each[close] for each in np.broadcast_arrays(left, right)), strict=True)
        gap[close] = [(a - b) * (f"{a:.15g}" != f"{b:.15g}") for a, b in pairs]
    return gap


@lru_cache(maxsize=4096)
def _text_order(left: str, right: str) -> int:
    return (collated(left) > collated(right)) - (collated(left) < collated(right))


def order(left: Values, right: Values, *, exact: bool = False) -> Floats:
    """Below, at or above 0 as the left sorts before, with or after the right.

    Numbers come before text, and text before FALSE. A blank is the other side's zero.
    """
    gap = left.numbers - right.numbers if exact else _difference(left.numbers, right.numbers)
    if left.is_all(NUMBER) and right.is_all(NUMBER):
        return gap
    # Text is slow, so it is compared only with text or a blank.
    is_text = ((left.kinds == TEXT) | (left.kinds == BLANK)) & (
        (right.kinds == TEXT) | (right.kinds == BLANK)
    )
    if (left.texts is not None or right.texts is not None) and is_text.any():
        is_text = np.broadcast_to(is_text, gap.shape)
        sides = (np.broadcast_to(texts_of(each), gap.shape)[is_text] for each in (left, right))
        gap[is_text] = list(map(_text_order, *sides))
    unlike = (left.kinds != right.kinds) & (left.kinds != BLANK) & (right.kinds != BLANK)
    return np.where(unlike, floats(left.kinds - right.kinds), gap)


def _compare(test: np.ufunc, left: Values, right: Values) -> Values:
    left, right = aligned(left, right)
    return with_errors(logical(test(order(left, right), 0)), left, right)


def _join(*given: Values) -> Values:
    parts = aligned(*(each if each.is_all(TEXT) else mapped(as_text, each) for each in given))
    texts = reduce(np.add, map(texts_of, parts))
    return with_errors(Values(np.zeros(texts.shape), TEXT, texts), *parts)


def _arithmetic(compute: Callable[..., Any]) -> Callable[..., Values]:
    return partial(_elementwise, compute)


FUNCTIONS = {
    **{
        name: Function(each.least, each.most, on_arrays=partial(_of_kernel, each))
        for name, each in KERNELS.items()
    },
    "PI": Function(0, 0, on_arrays=lambda: constant(np.pi)),
    "CONCATENATE": Function(1, MANY, on_arrays=_join),
}
UNARY: dict[str, Callable[..., Values]] = {
    "-": _arithmetic(np.negative),
    "+": lambda values: values,
    "%": _arithmetic(lambda numbers: numbers / 100),
}
BINARY: dict[str, Callable[..., Values]] = {
    "+": _of_two(np.add),
    "-": _of_two(np.subtract),
    "*": _of_two(np.multiply),
    "/": _divide,
    "^": partial(_of_kernel, KERNELS["POWER"]),
    "&": _join,
    **{sign: partial(_compare, test) for sign, test in TESTS.items()},
}

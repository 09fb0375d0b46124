"""Calling a function of the library: on whole arrays if it can be, and else case by case."""

import math
import time
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from xlboot.formulas.arguments import HeldRows
from xlboot.formulas.cells import CellError
from xlboot.formulas.expressions import Expression, Mode, Operand, values_of
from xlboot.formulas.frame import MOST_AT_ONCE, Frame
from xlboot.formulas.function import ARRAY, SINGLE, Function
from xlboot.formulas.ranges import Cells
from xlboot.formulas.running import running_summary
from xlboot.formulas.shapes import aligned, first_cell
from xlboot.formulas.syntax import Node, Rows, Value
from xlboot.formulas.values import (
    NUMBER,
    SKIPPED,
    NotVectorizedError,
    Values,
    as_cells,
    calculated,
    of_cells,
    rearranged,
)

if TYPE_CHECKING:
    from xlboot.formulas.compiler import Compiler

_CELLS_AT_ONCE = 200_000


def compile_call(
    compiler: "Compiler", name: str, function: Function, nodes: Sequence[Node], mode: Mode
) -> Expression:
    if function.takes.endswith("*r"):
        nodes = [part for node in nodes for part in compiler.separate_areas(node)]
    kinds = function.kinds(len(nodes))
    arguments = [
        compiler.single(node, mode)
        if kind == SINGLE
        else compiler.whole(node, Mode.ARRAY if kind == ARRAY else mode)
        for kind, node in zip(kinds, nodes, strict=True)
    ]
    steps = [each.evaluate for each in arguments]
    singles = [each for kind, each in zip(kinds, arguments, strict=True) if kind == SINGLE]
    is_single = not function.gives_array and all(each.is_single for each in singles)
    quick = function.on_arrays
    is_plain = quick and not (function.definition or function.takes_frame)
    if quick and is_plain and len(singles) == len(steps) and is_single:
        return Expression(lambda frame: quick(*[step(frame) for step in steps]), True)

    def evaluate(frame: Frame) -> Values:
        return apply(frame, name, function, [step(frame) for step in steps], kinds)

    readers = [each.read_cell or each.evaluate for each in arguments if each.is_one_cell]
    if (operation := function.of_numbers) is None or len(readers) < len(arguments):
        return Expression(evaluate, is_single)

    def of_numbers(frame: Frame) -> Values:
        given = [read(frame) for read in readers]
        if all(each.kinds is NUMBER for each in given):
            return calculated(reduce(operation, [each.numbers for each in given]))
        operands = [
            step.evaluate(frame) if step.read_cell else values
            for step, values in zip(arguments, given, strict=True)
        ]
        return apply(frame, name, function, operands, kinds)

    return Expression(of_numbers, True)


def apply(
    frame: Frame, name: str, function: Function, operands: Sequence[Operand], kinds: str = ""
) -> Values:
    kinds = kinds or function.kinds(len(operands))
    running = function.running if len(operands) == 1 and isinstance(operands[0], Cells) else None
    if running and (found := running_summary(frame, name, running, operands[0])):
        return found
    arguments = [_read(frame, function, *each) for each in zip(kinds, operands, strict=True)]
    if (size := max([each.size for each in arguments], default=1)) > 1 and not function.looks_up:
        frame.account(np.broadcast_shapes(*(each.cases for each in arguments)), size)
    what = name
    if function.on_arrays:
        given = [frame, *arguments] if function.takes_frame else arguments
        try:
            if function.is_lifted:
                return lifted(frame, function.on_arrays, arguments, kinds)
            return function.on_arrays(*given)
        except NotVectorizedError as reason:
            what = f"{name}, for {reason}"
    are_ranges = [isinstance(each, Cells) for each in operands]
    return _case_by_case(frame, what, function, arguments, kinds, are_ranges)


def _read(frame: Frame, function: Function, kind: str, operand: Operand) -> Values:
    if isinstance(operand, Values):
        is_typed_in = function.typed_in and kind != SINGLE and operand.size == 1
        return function.typed_in(operand) if is_typed_in else operand  # type: ignore[misc]
    if function.skips_blanks and isinstance(operand, Cells):
        return operand.read_to(frame, *operand.used_size(frame))
    return values_of(frame, operand)


def lifted(
    frame: Frame, function: Callable[..., Values], arguments: Sequence[Values], kinds: str
) -> Values:
    """A function of ranges and single values, for each element where those are arrays."""
    singles = [at for at, kind in enumerate(kinds) if kind == SINGLE and arguments[at].size > 1]
    if not singles:
        return function(*arguments)
    spread = dict(zip(singles, aligned(*(arguments[at] for at in singles)), strict=True))
    height, width = spread[singles[0]].shape
    cases = np.broadcast_shapes(*(each.cases for each in arguments))
    size = max(
        each.size
        for at, each in enumerate(arguments)
        if at not in spread or len(spread) == len(arguments)
    )
    frame.account(cases, min(height * width * size, max(MOST_AT_ONCE, width * size)))
    step = max(1, MOST_AT_ONCE // (math.prod(cases) * width * size))
    shared = [rearranged(lambda array: array[..., None, None, :, :], each) for each in arguments]

    def part(rows: slice) -> Values:
        given = list(shared)
        for at, each in spread.items():
            given[at] = rearranged(lambda array: array[..., rows, :, None, None], each)
        shape = (*cases, len(range(height)[rows]), width)
        result = first_cell(function(*given))
        return rearranged(lambda array: np.broadcast_to(array[..., 0, 0], shape), result)

    parts = [part(slice(top, top + step)) for top in range(0, height, step)]
    return rearranged(lambda *arrays: np.concatenate(arrays, axis=-2), *parts)


def _case_by_case(
    frame: Frame,
    what: str,
    function: Function,
    arguments: list[Values],
    kinds: str,
    are_ranges: Sequence[bool],
) -> Values:
    """Cases that share their arguments, as the runs of one resample may, share a call."""
    assert function.definition
    start = time.perf_counter()
    singles = [at for at, kind in enumerate(kinds) if kind == SINGLE and arguments[at].size > 1]
    shape: tuple[int, ...] = (1, 1)
    if singles:
        for at, each in zip(singles, aligned(*(arguments[at] for at in singles)), strict=True):
            arguments[at], shape = each, each.shape
    cases = np.broadcast_shapes(*(each.cases for each in arguments), ())
    shape = (*cases, *shape)
    wanted = np.flatnonzero(_matter(frame.active, shape))
    sources = [
        _source(each, shape, kind == SINGLE, is_range)
        for each, kind, is_range in zip(arguments, kinds, are_ranges, strict=True)
    ]
    is_skipped = [each is SKIPPED for each in arguments]
    varying = sum(each.size for each in arguments if not each.is_fixed)
    results: list[Value] = []
    for first in range(0, wanted.size, step := max(1, _CELLS_AT_ONCE // (1 + varying))):
        places = wanted[first : first + step]
        calls = list(zip(*(source(places) for source in sources), strict=True)) or [()]
        results += function.definition(frame, calls, is_skipped)
    if frame.sheets:
        frame.sheets.was_slow(what, cases, wanted.size, time.perf_counter() - start)
    return _gathered(frame, results, wanted, shape, is_lifted=bool(singles))


def _matter(active: Any, shape: tuple[int, ...]) -> Any:
    """For each place in an array of this shape, whether any active case uses it."""
    if active is None:
        return np.ones(shape, bool)
    active = active.any(axis=tuple(range(max(active.ndim - len(shape), 0))))
    shared = tuple(axis for axis in range(-active.ndim, 0) if shape[axis] == 1)
    return np.broadcast_to(active.any(axis=shared, keepdims=True), shape)


def held_rows(values: Values) -> HeldRows:
    return HeldRows(as_cells(values).reshape(values.shape).tolist())


def _source(
    values: Values, shape: tuple[int, ...], is_single: bool, is_range: bool
) -> Callable[[Any], list[Value]]:
    """What gives an argument in the cases at some flat places. A range is always rows."""
    if is_single or (values.size == 1 and not is_range):
        cells = np.broadcast_to(as_cells(values), shape).ravel()
        return lambda places: cells[places].tolist()
    if values.is_fixed:
        return lambda places: [values.remembered(held_rows)] * len(places)

    def rows(places: Any) -> list[Value]:
        cases = np.unravel_index(places, shape)[:-2]
        whole = (*shape[:-2], *values.shape)
        some = rearranged(lambda array: np.broadcast_to(array, whole)[cases], values)
        return as_cells(some).tolist()  # type: ignore[no-any-return]

    return rows


def _gathered(
    frame: Frame, results: list[Value], places: Any, shape: tuple[int, ...], *, is_lifted: bool
) -> Values:
    """The results in their places. If their sizes differ, one of those is settled on."""
    size = (1, 1)
    if is_lifted or not any(isinstance(each, list) for each in results):
        cells = [each[0][0] if isinstance(each, list) else each for each in results]
    else:
        arrays: list[Rows] = [each if isinstance(each, list) else [[each]] for each in results]
        sizes = [(len(rows), len(rows[0])) for rows in arrays]
        if len(known := sorted(set(sizes))) > 1:
            key = np.zeros(shape, np.intp)
            key.flat[places] = list(map(known.index, sizes))
            size = known[frame.settle(key)]
            is_kept = [each == size for each in sizes]
            arrays, places = list(compress(arrays, is_kept)), places[is_kept]
        size = len(arrays[0]), len(arrays[0][0])
        cells = [cell for rows in arrays for row in rows for cell in row]
    cells = [CellError.NUM if type(c) is float and not math.isfinite(c) else c for c in cells]
    whole = shape if is_lifted else (*shape[:-2], *size)
    found = of_cells(cells, (len(places), -1))
    if len(places) == math.prod(shape):
        return rearranged(lambda array: array.reshape(whole), found)
    sources = np.zeros(math.prod(shape), np.intp)
    sources[places] = np.arange(len(places))
    return rearranged(lambda array: array[sources].reshape(whole), found)

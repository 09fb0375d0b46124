"""Making, cutting and joining arrays."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from xlboot.formulas import shapes, values
from xlboot.formulas.addresses import LAST_ROW
from xlboot.formulas.arguments import (
    giving_errors,
    pass_errors_on,
    rank,
    require,
    single,
    truth,
    whole,
)
from xlboot.formulas.cells import Cell, CellError
from xlboot.formulas.expressions import settled_error
from xlboot.formulas.frame import Frame
from xlboot.formulas.function import Function, defined
from xlboot.formulas.problems import UnsupportedError
from xlboot.formulas.rows import MAX_CELLS, as_rows, flat, in_rows, transposed
from xlboot.formulas.syntax import Rows, Value
from xlboot.formulas.values import (
    NUMBER,
    SKIPPED,
    NotVectorizedError,
    Values,
    calculated,
    constant,
    numeric,
    setting,
    with_errors,
)


def array_size(rows: Value, columns: Value) -> tuple[int, int]:
    height, width = whole(rows), whole(columns)
    require(min(height, width) >= 0 and max(height, width) <= LAST_ROW, CellError.VALUE)
    require(height and width, CellError.CALC)
    if height * width > MAX_CELLS:
        raise UnsupportedError(f"it makes an array of more than {MAX_CELLS:,} cells")
    return height, width


def settled_size(frame: Frame, rows: Values, columns: Values) -> tuple[int, int] | Values:
    """The size of a new array, or else the error that stands in its place."""
    counts = []
    for given in rows, columns:
        count = constant(1.0) if given is SKIPPED else numeric(shapes.first_cell(given))
        if fault := settled_error(frame, count):
            return fault
        counts.append(float(frame.settle(shapes.whole(count.numbers))))
    size = giving_errors(array_size)(*counts)
    return constant(size) if isinstance(size, CellError) else size


def _sequence(
    frame: Frame,
    rows: Values,
    columns: Values = SKIPPED,
    start: Values = SKIPPED,
    step: Values = SKIPPED,
) -> Values:
    first, by = (
        constant(1.0) if n is SKIPPED else numeric(shapes.first_cell(n)) for n in (start, step)
    )
    size = settled_error(frame, with_errors(by, first)) or settled_size(frame, rows, columns)
    if isinstance(size, Values):
        return size
    frame.account(np.broadcast_shapes(first.cases, by.cases), size[0] * size[1])
    return calculated(first.numbers + by.numbers * np.arange(size[0] * size[1]).reshape(size))


def _filter(frame: Frame, array: Values, tests: Values, otherwise: Values = SKIPPED) -> Values:
    if array.size == 1 and (fault := settled_error(frame, array)):
        return fault
    is_across = tests.shape[1] > 1 or tests.shape[0] != array.shape[0]
    if min(tests.shape) > 1 or tests.size != array.shape[is_across]:
        return with_errors(constant(CellError.VALUE), *[tests] * (tests.size == 1))
    row = values.truth(shapes.in_one_row(tests))
    if fault := settled_error(frame, shapes.first_error(row)):
        return fault
    count = frame.settle((row.numbers != 0).sum(axis=-1, keepdims=True))
    if count == 0:
        return constant(CellError.CALC) if otherwise is SKIPPED else otherwise
    places = np.argsort(row.numbers == 0, axis=-1, kind="stable")[..., :count]
    if is_across:
        return shapes.columns_at(array, places)
    return shapes.transposed(shapes.columns_at(shapes.transposed(array), places))


def _sort_numbers(
    array: Values, by: Values = SKIPPED, order: Values = SKIPPED, *rest: Values
) -> Values:
    column, sign = (1 if each is SKIPPED else setting(each, 1, "an order") for each in (by, order))
    if rest or not array.is_all(NUMBER) or (array.shape[1], column, abs(sign)) != (1, 1, 1):
        raise NotVectorizedError("anything but one column of numbers")
    return Values(sign * np.sort(sign * array.numbers, axis=-2))


def _unit_matrix(size: Cell) -> Rows:
    require(whole(size) > 0, CellError.VALUE)
    places = range(array_size(size, size)[0])
    return [[float(row == column) for column in places] for row in places]


def _taken(count: int) -> slice:
    return slice(count, None) if count < 0 else slice(count)


def _left(count: int) -> slice:
    return slice(count) if count < 0 else slice(count, None)


def _cut(
    part: Callable[[int], slice], array: Value, rows: Value = None, columns: Value = None
) -> Rows:
    pass_errors_on([array])
    down, along = (slice(None) if n is None else part(whole(n)) for n in (rows, columns))
    kept = [row[along] for row in as_rows(array)[down]]
    require(kept and kept[0], CellError.CALC)
    return kept


def _padded(rows: Rows, height: int, width: int, filler: Cell = CellError.NA) -> Rows:
    rows = [*rows, *[[]] * (height - len(rows))]
    return [row + [filler] * (width - len(row)) for row in rows]


def _stack(first: Value, *others: Value) -> Rows:
    rows = [row for array in (first, *others) for row in as_rows(array)]
    return _padded(rows, len(rows), max(map(len, rows)))


def _side_by_side(first: Value, *others: Value) -> Rows:
    return transposed(_stack(*(transposed(as_rows(array)) for array in (first, *others))))


def _expand(
    array: Value, rows: Value = None, columns: Value = None, filler: Value = CellError.NA
) -> Rows:
    old = as_rows(array)
    height = len(old) if rows is None or single(rows) is None else whole(rows)
    width = len(old[0]) if columns is None or single(columns) is None else whole(columns)
    require(height >= len(old) and width >= len(old[0]), CellError.VALUE)
    return _padded(old, *array_size(height, width), flat(filler)[0])


def _wrap(line: Value, count: Value, filler: Value = CellError.NA) -> Rows:
    pass_errors_on([line])
    rows = as_rows(line)
    require(1 in (len(rows), len(rows[0])), CellError.VALUE)
    require(whole(count) >= 1)
    if not isinstance(line, list):
        return rows
    wrapped = in_rows(flat(rows), whole(count))
    return _padded(wrapped, *array_size(len(wrapped), count), flat(filler)[0])


def _trimmed(rows: Rows, ends: Value) -> Rows:
    """`ends` is 1 for leading blank rows, 2 for trailing ones, and 3 for both."""
    require(0 <= (mode := whole(ends)) <= 3, CellError.VALUE)
    used = [at for at, row in enumerate(rows) if any(cell is not None for cell in row)]
    require(used or not mode, CellError.REF)
    return rows[used[0] if mode & 1 else None : used[-1] + 1 if mode & 2 else None]


def _turning(across: bool) -> Callable[[Rows], Rows]:
    """What makes rows of the lines to be compared, and turns them back."""
    return transposed if across else list


def _ordered(lines: Rows, keys: Sequence[list[Cell]], orders: Sequence[Value]) -> Rows:
    """Equal lines keep their order, and blanks come last either way."""
    places = list(range(len(lines)))
    for cells, order in reversed(list(zip(keys, orders, strict=True))):
        require(whole(order) in {1, -1}, CellError.VALUE)
        places.sort(key=list(map(rank, cells)).__getitem__, reverse=whole(order) < 0)
        places.sort(key=[cell is None for cell in cells].__getitem__)
    return [lines[place] for place in places]


def _sort(array: Value, by: Value = 1.0, order: Value = 1.0, across: Value = False) -> Rows:
    turn = _turning(truth(across))
    lines, places, orders = turn(as_rows(array)), list(map(whole, flat(by))), flat(order)
    valid = all(1 <= at <= len(lines[0]) for at in places) and len(orders) in {1, len(places)}
    require(valid, CellError.VALUE)
    keys = [[line[at - 1] for line in lines] for at in places]
    return turn(_ordered(lines, keys, orders * (len(places) // len(orders))))


def _sort_by(array: Value, first: Value, *others: Value) -> Rows:
    keys, orders = list(map(as_rows, (first, *others[1::2]))), [*others[::2], None]
    turn = _turning(len(keys[0][0]) > 1)
    lines = turn(as_rows(array))
    require(all((len(k), len(k[0])) == (len(lines), 1) for k in map(turn, keys)), CellError.VALUE)
    orders = [1.0 if order is None else order for order in orders[: len(keys)]]
    return turn(_ordered(lines, [flat(key) for key in keys], orders))


def _unique(array: Value, across: Value = False, only_once: Value = False) -> Value:
    turn = _turning(truth(across))
    groups: dict[object, Rows] = {}
    for line in turn(as_rows(array)):
        groups.setdefault(tuple(map(rank, line)), []).append(line)
    lines = [same[0] for same in groups.values() if len(same) == 1 or not truth(only_once)]
    return turn(lines) or CellError.CALC


def _trim_range(array: Value, rows: Value = 3.0, columns: Value = 3.0) -> Rows:
    return transposed(_trimmed(transposed(_trimmed(as_rows(array), rows)), columns))


def _wrap_columns(line: Value, count: Value, filler: Value = CellError.NA) -> Rows:
    return transposed(_wrap(line, count, filler))


def _stack_alike(axis: int, *arrays: Values) -> Values:
    if len({each.shape[-1 - axis] for each in arrays}) > 1:
        raise NotVectorizedError("arrays of unlike sizes")
    return shapes.stacked(arrays, axis)


_shaping = partial(defined, takes="*a", gives_array=True)
FUNCTIONS = {
    "DROP": _shaping(partial(_cut, _left)),
    "EXPAND": _shaping(_expand),
    "FILTER": Function(2, 3, "*a", _filter, takes_frame=True, gives_array=True),
    "HSTACK": _shaping(_side_by_side, on_arrays=partial(_stack_alike, 1)),
    "MUNIT": _shaping(_unit_matrix, takes="*s"),
    "SEQUENCE": Function(1, 4, "*s", _sequence, takes_frame=True, gives_array=True),
    "SORT": _shaping(_sort, on_arrays=_sort_numbers),
    "SORTBY": _shaping(_sort_by),
    "TAKE": _shaping(partial(_cut, _taken)),
    "TRANSPOSE": Function(1, 1, "*r", shapes.transposed, gives_array=True),
    "TRIMRANGE": _shaping(_trim_range),
    "UNIQUE": _shaping(_unique),
    "VSTACK": _shaping(_stack, on_arrays=partial(_stack_alike, 0)),
    "WRAPCOLS": _shaping(_wrap_columns),
    "WRAPROWS": _shaping(_wrap),
}

"""Stretching, joining and picking from arrays of cells, in every run at once."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlboot.formulas.cells import CellError
from xlboot.formulas.values import ERROR, Values, chosen, constant, failing, rearranged
from xlboot.stats.numerics.arrays import Floats, Integers


def stretched(values: Values, height: int, width: int) -> Values:
    """Fitted to a shape: a single row or column repeats, and past the edge of others lies #N/A."""
    if values.shape == (height, width):
        return values
    rows, columns = (
        np.arange(wanted) * (have > 1)
        for wanted, have in zip((height, width), values.shape, strict=True)
    )
    beyond = (rows >= values.shape[0])[:, None] | (columns >= values.shape[1])
    inside = rearranged(
        lambda array: array.take(rows, -2, mode="clip").take(columns, -1, mode="clip"), values
    )
    return failing(beyond, CellError.NA, inside)


def aligned(*values: Values) -> Sequence[Values]:
    """The arguments of a function of one value at a time, ready to broadcast."""
    shapes = {each.numbers.shape[-2:] for each in values} - {(1, 1)}
    if len(shapes) < 2:
        return values
    height, width = map(max, zip(*shapes, strict=True))
    return [stretched(each, height, width) for each in values]


def in_one_row(*values: Values) -> Values:
    """All their cells, row by row."""
    if len(values) == 1 and values[0].shape[0] == 1:
        return values[0]
    return rearranged(_joined, *values)


def _joined(*arrays: NDArray[Any]) -> NDArray[Any]:
    rows = [array.reshape(*array.shape[:-2], 1, -1) for array in arrays]
    if len(rows) == 1:
        return rows[0]
    runs = reduce(np.broadcast_shapes, {row.shape[:-1] for row in rows})
    # Each cell's runs stay side by side in memory, where numpy is quick over them.
    cells_first = np.empty((sum(row.shape[-1] for row in rows), *runs), rows[0].dtype)
    joined, end = cells_first.transpose(*range(1, cells_first.ndim), 0), 0
    for row in rows:
        start, end = end, end + row.shape[-1]
        joined[..., start:end] = row
    return joined


def taken(row: NDArray[Any], places: Integers) -> NDArray[Any]:
    """In each run, the items of one row at these places. Those out of range give some item."""
    if row.size == row.shape[-1]:
        return row.ravel().take(places, mode="clip")
    places = np.clip(places, 0, row.shape[-1] - 1)
    axes = max(row.ndim, places.ndim)
    return np.take_along_axis(with_axes(row, axes), with_axes(places, axes), -1)


def picked(row: Values, places: Integers) -> Values:
    return rearranged(lambda array: taken(array, places), row)


def columns_at(values: Values, places: Integers) -> Values:
    """In each case, the columns that one row of places names."""

    def take(array: NDArray[Any]) -> NDArray[Any]:
        axes = max(array.ndim, places.ndim)
        return np.take_along_axis(with_axes(array, axes), with_axes(places, axes), -1)

    return rearranged(take, values)


def with_axes(array: NDArray[Any], count: int) -> NDArray[Any]:
    return array[(None,) * (count - array.ndim)]


def stacked(parts: Sequence[Values], axis: int) -> Values:
    """Below one another on axis 0, or side by side on axis 1."""
    cases = reduce(np.broadcast_shapes, {each.cases for each in parts})

    def join(*arrays: NDArray[Any]) -> NDArray[Any]:
        whole = [np.broadcast_to(each, (*cases, *each.shape[-2:])) for each in arrays]
        return np.concatenate(whole, axis=axis - 2)

    return rearranged(join, *parts)


def first_error(row: Values) -> Values:
    """In each run the first error of one row, or else something that is no error."""
    if not row.has_errors:
        return Values(np.zeros((1, 1)))
    return picked(row, row.are(ERROR).argmax(axis=-1, keepdims=True))


def first_cell(values: Values) -> Values:
    return values if values.size == 1 else rearranged(lambda array: array[..., :1, :1], values)


def padded(values: Values, height: int, width: int) -> Values:
    """Cut to a shape, or filled out to it with blanks."""
    if values.shape == (height, width):
        return values
    rows, columns = np.arange(height), np.arange(width)
    beyond = (rows >= values.shape[0])[:, None] | (columns >= values.shape[1])
    inside = rearranged(
        lambda array: array.take(rows, -2, mode="clip").take(columns, -1, mode="clip"), values
    )
    return chosen(beyond, constant(None), inside)


def transposed(values: Values) -> Values:
    return rearranged(lambda array: array.mT, values)


def whole(numbers: Floats) -> Integers:
    """Truncated, for use as places; far beyond any sheet they stop growing."""
    return np.clip(numbers, -(2**30), 2**30).astype(np.intp)

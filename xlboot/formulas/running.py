"""Summaries of a range that grows, such as SUM(A$1:A9), in a time that goes by its length."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from xlboot.formulas.addresses import Area, Places
from xlboot.formulas.frame import Frame
from xlboot.formulas.ranges import Cells, least
from xlboot.formulas.shapes import taken, transposed
from xlboot.formulas.values import BLANK, NUMBER, Values, rearranged
from xlboot.stats.numerics.arrays import Floats

# numpy adds a shorter range in order, as Excel does, and it is quicker to read whole.
_LONG = 8


class Running(NamedTuple):
    """`finish` takes the numbers reduced by `operation`, and their count.

    One that `counts_all` takes any cell that is not blank for a number.
    """

    operation: np.ufunc
    neutral: float
    finish: Callable[[Floats, Floats], Values]
    counts_all: bool = False


def running_summary(frame: Frame, name: str, running: Running, cells: Cells) -> Values | None:
    """None unless one side is fixed and the opposite one moves, and no cell is an error."""
    if cells.has_one_size and not (cells.grows and max(cells.height, cells.width) >= _LONG):
        return None
    box = cells.bounds
    is_across = type(cells.width) is not int or (cells.has_one_size and cells.width > cells.height)
    starts, lengths = (cells.left, cells.width) if is_across else (cells.top, cells.height)
    lines, breadth = (cells.top, cells.height) if is_across else (cells.left, cells.width)
    is_backwards = type(starts) is not int
    if type(breadth) is not int or (is_backwards and np.ptp(starts + lengths)):
        return None
    if box.size > 4 * np.broadcast(lines, lengths).size * breadth * np.max(lengths):
        return None  # they lie far apart
    key = name, is_across, is_backwards, _first_lines(box, 1, is_across, is_backwards)
    done, totals, counts = frame.sheets.kept.get(key, (0, running.neutral, 0.0))
    if done >= least(lengths):
        done, totals, counts = 0, running.neutral, 0.0
    elif done:
        frame.sheets.reuses_kept()
    length = box.width if is_across else box.height
    rest = _first_lines(box, length - done, is_across, not is_backwards)
    values = Cells.of_area(rest).read_to(frame, rest.height, rest.width)
    if values.has_errors:
        return None
    values = transposed(values) if is_across else values
    values = rearranged(lambda array: array[..., ::-1, :], values) if is_backwards else values
    counted = ~values.are(BLANK) if running.counts_all else values.are(NUMBER)
    operation, numbers = running.operation, np.where(counted, values.numbers, running.neutral)
    totals = _accumulated(operation, totals, numbers)
    counts = _accumulated(np.add, counts, counted.astype(float))
    frame.sheets.kept[key] = length, totals[..., -1:, :], counts[..., -1:, :]
    line = lines - (box.top if is_across else box.left)
    places = (lengths - done - 1) * totals.shape[-1] + line + np.arange(breadth)
    return running.finish(_reduced(operation, totals, places), _reduced(np.add, counts, places))


def _first_lines(box: Area, count: int, is_across: bool, is_backwards: bool) -> Area:
    if is_across:
        if is_backwards:
            return box._replace(left=box.right - count + 1)
        return box._replace(right=box.left + count - 1)
    if is_backwards:
        return box._replace(top=box.bottom - count + 1)
    return box._replace(bottom=box.top + count - 1)


def _accumulated(operation: np.ufunc, before: Any, numbers: Floats) -> Floats:
    """Down the rows, in the same order of operations wherever the range was taken up again."""
    result = np.array(np.broadcast_to(numbers, np.broadcast(before, numbers).shape), order="K")
    result[..., :1, :] = operation(before, result[..., :1, :])
    return operation.accumulate(result, axis=-2, out=result)


def _reduced(operation: np.ufunc, table: Floats, places: Places) -> Floats:
    row = table.reshape(*table.shape[:-2], 1, -1)
    return operation.reduce(taken(row, np.atleast_2d(places)), axis=-1, keepdims=True)  # type: ignore[no-any-return]

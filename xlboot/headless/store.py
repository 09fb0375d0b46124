"""The cells' values during one calculation, by their slots."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from xlboot.formulas.addresses import Places
from xlboot.formulas.shapes import with_axes
from xlboot.formulas.values import KINDS, NUMBER, TEXT, Values, rearranged, texts_of, tidied
from xlboot.headless.grid import Grid
from xlboot.stats.numerics.arrays import Integers

# What a cell's value depends on. The last two have values for each run.
UNKNOWN, FIXED, GIVEN, RANDOM = range(4)


class NotReadyError(Exception):
    """These cells must be calculated first."""

    def __init__(self, slots: Integers) -> None:
        self.slots = slots


class Store:
    """Fixed values lie in flat arrays. Each of the others is `held`, with `depth` axes of runs."""

    def __init__(self, grid: Grid, depth: int, start: "Store | None" = None) -> None:
        """It begins with the inputs, or with the fixed values of `start`."""
        self.depth = depth
        self.held: list[Values | None] = [None] * grid.size
        # The height and width of each dynamic array that does not fill its area.
        self.spill_sizes: dict[int, tuple[Places, Places]] = {}
        self.numbers: Any
        self.kinds: Any
        self.texts: Any
        if start:
            self.states: Any = start.states.copy()
            self.numbers, self.kinds, self.texts = (
                each.copy() for each in (start.numbers, start.kinds, start.texts)
            )
            self.spill_sizes = {
                slot: size
                for slot, size in start.spill_sizes.items()
                if start.states[slot] == FIXED
            }
            return
        self.states = np.where(grid.owners < 0, FIXED, UNKNOWN).astype(np.int8)
        self.numbers = grid.inputs.numbers.copy()
        self.kinds = np.broadcast_to(grid.inputs.kinds, grid.size).copy()
        self.texts = texts_of(grid.inputs).copy()

    def one(self, slot: int) -> Values:
        values = self.held[slot]
        if values is None:
            if not self.states.item(slot):
                raise NotReadyError(np.array([slot]))
            kind = KINDS[self.kinds.item(slot)]
            texts = self.texts[slot : slot + 1, None] if kind is TEXT else None
            values = self.held[slot] = Values(
                np.array(self.numbers.item(slot), ndmin=2), kind, texts
            )
        return values

    def many(self, slots: Integers) -> tuple[Values, int]:
        """With the greatest of their states. The slots may have axes of cases too."""
        states = self.states[slots]
        if not states.all():
            raise NotReadyError(slots[states == UNKNOWN])
        if (state := int(states.max())) == FIXED:
            return self.fixed(slots), state
        slots = with_axes(slots, max(slots.ndim, self.depth + 2))
        distinct, places = _distinct(slots)
        cells = [self.one(slot) for slot in distinct.tolist()]
        if math.prod(slots.shape[-2 - self.depth : -2]) > 1:
            return _assembled(cells, lambda arrays: _for_each_run(places, arrays)), state
        return _assembled(cells, lambda arrays: _stacked(places, self.depth, arrays)), state

    def fixed(self, slots: Integers) -> Values:
        kinds = self.kinds[slots]
        texts = self.texts[slots] if (kinds == TEXT).any() else None
        return tidied(self.numbers[slots], kinds, texts)

    def put_one(self, slot: int, values: Values, state: int) -> None:
        self.states[slot] = state
        if state == FIXED:
            self.numbers[slot], self.kinds[slot] = values.numbers.item(), values.kinds.item()
            if values.texts is not None:
                self.texts[slot] = values.texts.item()
        if values.numbers.ndim > self.depth + 2:
            values = rearranged(lambda array: array.reshape(array.shape[-2 - self.depth :]), values)
        self.held[slot] = values

    def put(self, slots: Integers, values: Values, state: int) -> None:
        """The slots go by copy, row and column. One that has a value keeps it."""
        is_new = self.states[slots] == UNKNOWN
        new = slots[is_new]
        self.states[new] = state

        def by_cell(array: Any) -> Any:
            """With the runs last."""
            array = with_axes(array, self.depth + 3)
            array = array.transpose(0, -2, -1, *range(1, self.depth + 1))
            array = np.broadcast_to(array, (*slots.shape, *array.shape[3:]))
            return array.reshape(-1, *array.shape[3:]) if new.size == slots.size else array[is_new]

        if not new.size:
            return
        cells = rearranged(by_cell, values)
        if state == FIXED:
            self.numbers[new] = cells.numbers.ravel()
            self.kinds[new] = cells.kinds.ravel()
            if cells.texts is not None:
                self.texts[new] = cells.texts.ravel()
        elif cells.kinds is NUMBER:
            for slot, numbers in zip(new.tolist(), cells.numbers[..., None, None], strict=True):
                self.held[slot] = Values(numbers)
        else:
            for at, slot in enumerate(new.tolist()):
                self.held[slot] = rearranged(lambda array, at=at: array[at, ..., None, None], cells)

    def forget(self, slots: Iterable[int]) -> None:
        for slot in slots:
            self.held[slot], self.states[slot] = None, UNKNOWN


def _distinct(slots: Integers) -> tuple[Integers, Integers]:
    flat = slots.ravel()
    if (flat[1:] > flat[:-1]).all():
        return flat, np.arange(flat.size).reshape(slots.shape)
    distinct, places = np.unique(flat, return_inverse=True)
    return distinct, places.reshape(slots.shape)


def _assembled(cells: list[Values], join: Any) -> Values:
    numbers, kinds, texts = join([each.numbers for each in cells]), cells[0].kinds, None
    if kinds.ndim or not all(each.kinds is kinds for each in cells):
        kinds = np.broadcast_to(join([np.atleast_2d(each.kinds) for each in cells]), numbers.shape)
    if any(each.texts is not None for each in cells):
        nothing = np.full((1, 1), "", object)
        texts = join([nothing if each.texts is None else each.texts for each in cells])
        texts = np.broadcast_to(texts, numbers.shape)
    return tidied(numbers, kinds, texts)


def _stacked(places: Integers, depth: int, arrays: list[Any]) -> Any:
    """Each cell's runs stay side by side in memory, where numpy is quick over them."""
    shape = np.broadcast_shapes((1,) * (depth + 2), *{array.shape for array in arrays})
    table = np.empty((len(arrays), *shape), arrays[0].dtype)
    for at, array in enumerate(arrays):
        table[at] = array
    places = places.reshape(*places.shape[: -2 - depth], *places.shape[-2:])
    if places.size != len(arrays) or (np.diff(places.ravel()) != 1).any():
        table = table[places.ravel()]
    table, rows = table.reshape(*places.shape, *shape[:-2]), places.ndim - 2
    return table.transpose(*range(rows), *range(rows + 2, table.ndim), rows, rows + 1)


def _for_each_run(places: Integers, arrays: list[Any]) -> Any:
    """Where the cell that is read depends on the run."""
    runs = np.broadcast_shapes(*{array.shape for array in arrays})
    shape = np.broadcast_shapes(places.shape, runs)
    places = np.broadcast_to(places, shape).ravel()
    run_at = np.broadcast_to(np.arange(math.prod(runs)).reshape(runs), shape).ravel()
    order = np.argsort(places, kind="stable")
    ends = places[order].searchsorted(np.arange(1, len(arrays)))
    result = np.empty(places.size, arrays[0].dtype)
    for array, here in zip(arrays, np.split(order, ends), strict=True):
        result[here] = np.broadcast_to(array, runs).ravel()[run_at[here]]
    return result.reshape(shape)

"""Finding a value in a row or a column. Of the rest of a table, only what is found is read."""

from collections.abc import Callable
from functools import partial

import numpy as np

from xlboot.formulas.addresses import same_or_each
from xlboot.formulas.application import apply, held_rows, lifted
from xlboot.formulas.arguments import giving_errors, pass_errors_on, remembered, require
from xlboot.formulas.arguments import whole as whole_number
from xlboot.formulas.cells import Cell, CellError
from xlboot.formulas.expressions import Expression, Mode, Operand, settled_error, values_of
from xlboot.formulas.frame import Frame
from xlboot.formulas.function import Function, Site, defined
from xlboot.formulas.library.keys import Keys
from xlboot.formulas.library.references import indexed, part, pick, size_of
from xlboot.formulas.problems import UnsupportedError
from xlboot.formulas.ranges import Cells
from xlboot.formulas.rows import as_rows, flat
from xlboot.formulas.shapes import aligned, first_cell, in_one_row, stretched, whole
from xlboot.formulas.syntax import Value
from xlboot.formulas.values import (
    ERROR,
    NUMBER,
    SKIPPED,
    TEXT,
    NotVectorizedError,
    Values,
    chosen,
    constant,
    error_kind,
    failing,
    mapped,
    numeric,
    setting,
    truth,
    with_errors,
)
from xlboot.stats.numerics.arrays import Floats, Integers, floats

_EXACT, _NEXT_SMALLER, _NEXT_LARGER = 0, -1, 1  # as XMATCH takes them
_NOWHERE = -1
_NOT_FOUND = error_kind(CellError.NA)


@remembered
def _keys(cells: Value) -> Keys:
    return Keys(flat(cells))


def _position(place: int | None) -> Cell:
    return CellError.NA if place is None else place + 1.0


def _match(key: Cell, cells: Value, order: Cell = 1.0) -> Cell:
    """A blank is never found, but counts as 0."""
    pass_errors_on((key, cells))
    rows, key, way = as_rows(cells), 0.0 if key is None else key, whole_number(order)
    require(1 in (len(rows), len(rows[0])), CellError.NA)
    return _position(_keys(cells).last_reached(key, way < 0) if way else _keys(cells).like(key))


def _xmatch(key: Cell, cells: Value, match: Cell = 0.0, search: Cell = 1.0) -> Cell:
    pass_errors_on((key, cells))
    rows, mode, way = as_rows(cells), whole_number(match), whole_number(search)
    valid = 1 in (len(rows), len(rows[0])) and -1 <= mode <= 3 and abs(way) in {1, 2}
    require(valid and not (mode > 1 and abs(way) == 2), CellError.VALUE)
    keys: Keys = _keys(cells)
    if abs(way) == 2:
        return _position(keys.bisected(key, mode, way < 0))
    if mode == 3:
        raise UnsupportedError("a lookup by regular expression is not supported")
    if mode in {_NEXT_SMALLER, _NEXT_LARGER}:
        return _position(keys.nearest(key, mode, way < 0))
    return _position((keys.like if mode else keys.equal)(key, way < 0))


def _ordered_numbers(keys: Values) -> tuple[Floats, Integers, bool]:
    """The numbers in order, where each stands, and whether they stood in that order."""
    places = np.flatnonzero(keys.are(NUMBER))
    numbers = keys.numbers.ravel()[places]
    order = np.argsort(numbers, kind="stable")
    return numbers[order], places[order], bool((np.diff(numbers) >= 0).all())


def _among_fixed(wanted: Floats, keys: Values, side: int) -> Integers:
    """The first that is equal; or with _NEXT_SMALLER, the last that is not greater."""
    numbers, places, _ = keys.remembered(_ordered_numbers)
    if side:
        return np.append(_NOWHERE, places)[numbers.searchsorted(wanted, "right")]
    after = numbers.searchsorted(wanted)
    is_found = np.append(numbers, np.nan)[after] == wanted
    return np.where(is_found, np.append(places, _NOWHERE)[after], _NOWHERE)


def _among_varying(side: int, wanted: Values, keys: Values) -> Values:
    row = in_one_row(keys)
    numbers = row.numbers if row.is_all(NUMBER) else np.where(row.are(NUMBER), row.numbers, np.nan)
    if not side:
        hits = numbers == wanted.numbers
        places = hits.argmax(axis=-1, keepdims=True)
    elif (np.fmax.accumulate(numbers, axis=-1) > numbers).any():
        raise NotVectorizedError("an approximate lookup among keys that are out of order")
    else:
        hits = numbers <= wanted.numbers
        places = row.size - 1 - hits[..., ::-1].argmax(axis=-1, keepdims=True)
    return Values(floats(np.where(hits.any(axis=-1, keepdims=True), places, _NOWHERE)))


def _positions(
    frame: Frame, wanted: Values, keys: Values, side: int | None, search: Callable[..., Cell]
) -> Values:
    """`side` is None for a search that only its definition can make."""
    if min(keys.shape) > 1 or keys.size == 1:
        if not keys.is_fixed and keys.size > 1:
            raise NotVectorizedError("keys in several rows and columns")
        side = None if min(keys.shape) > 1 or keys.has_errors else side
    are_numbers = wanted.is_all(NUMBER) or (wanted.are(NUMBER) | wanted.are(ERROR)).all()
    if side is not None and are_numbers and not keys.is_fixed:
        places = lifted(frame, partial(_among_varying, side), [wanted, keys], "sr").numbers
    elif not keys.is_fixed or (keys.size == 1 and keys.has_errors):
        raise NotVectorizedError("this search among keys that change")
    elif side is not None and are_numbers and (not side or keys.remembered(_ordered_numbers)[2]):
        places = floats(_among_fixed(wanted.numbers, keys, side))
    else:
        rows, guarded = keys.remembered(held_rows), giving_errors(search)
        return mapped(lambda key: guarded(key, rows), wanted)
    return with_errors(failing(places == _NOWHERE, CellError.NA, Values(places + 1)), wanted)


def _match_many(frame: Frame, wanted: Values, keys: Values, order: Values | None = None) -> Values:
    way = int(setting(order, 1, "a match type"))
    side = None if way < 0 else _NEXT_SMALLER if way else _EXACT
    return _positions(frame, wanted, keys, side, lambda key, rows: _match(key, rows, float(way)))


def _xmatch_many(
    frame: Frame, wanted: Values, keys: Values, match: Values = SKIPPED, search: Values = SKIPPED
) -> Values:
    mode = setting(match, 0, "a match mode")
    way = 1.0 if search is SKIPPED else setting(search, 1, "a search mode")
    if way == 1 and mode in {_NEXT_SMALLER, _NEXT_LARGER} and _rise(keys) and wanted.is_all(NUMBER):
        return _nearest(frame, wanted, keys, is_above=mode == _NEXT_LARGER)
    side = _EXACT if (mode, way) == (_EXACT, 1) else None
    return _positions(frame, wanted, keys, side, lambda key, rows: _xmatch(key, rows, mode, way))


def _rise(keys: Values) -> bool:
    is_line = min(keys.shape) == 1 and keys.is_all(NUMBER)
    return is_line and bool((np.diff(in_one_row(keys).numbers) > 0).all())


def _nearest(frame: Frame, wanted: Values, keys: Values, *, is_above: bool) -> Values:
    if not is_above:
        return _match_many(frame, wanted, keys)
    mirrored = Values(-in_one_row(keys).numbers[..., ::-1])
    from_end = _match_many(frame, Values(-wanted.numbers), mirrored)
    return with_errors(Values(keys.size + 1 - from_end.numbers), from_end)


_searching = partial(defined, takes_frame=True, looks_up=True)
_MATCH = _searching(_match, "sr*s", skipped_is_blank=True, on_arrays=_match_many)
_XMATCH = _searching(_xmatch, "sa*s", on_arrays=_xmatch_many)


def _first_line(frame: Frame, table: Operand, *, is_across: bool) -> Operand:
    height, width = size_of(frame, table)
    return part(table, 0, 0, *((1, width) if is_across else (height, 1)))


def _found(
    frame: Frame, table: Operand, position: Values, line: Integers, is_across: bool
) -> Values:
    """The cell at a position from 1 along the keys, and in a line from 0."""
    place = np.where(position.are(NUMBER), whole(position.numbers) - 1, 0)
    return pick(frame, table, *((line, place) if is_across else (place, line)))


def _table(site: Site, at: int, mode: Mode) -> Callable[[Frame], Operand]:
    with site.compiler.reading(perhaps=True):
        evaluate = site.compiler.whole(site.nodes[at], mode).evaluate

    def table(frame: Frame) -> Operand:
        operand = evaluate(frame)
        return operand if isinstance(operand, Cells) else values_of(frame, operand)

    return table


def _in_table(is_across: bool, site: Site) -> Expression:
    compiler, nodes, mode, _ = site
    key, table_of = compiler.single(nodes[0], mode), _table(site, 1, mode)
    line_of, order_of = (compiler.single(node, mode) for node in (*nodes[2:], True)[:2])
    name = "HLOOKUP" if is_across else "VLOOKUP"

    def evaluate(frame: Frame) -> Values:
        wanted, table = key.evaluate(frame), table_of(frame)
        line, order = numeric(line_of.evaluate(frame)), numeric(truth(order_of.evaluate(frame)))
        wanted, line, order = aligned(wanted, line, order)
        wanted = stretched(wanted, *map(max, wanted.shape, order.shape))
        faults = [wanted, line, order]
        if isinstance(table, Values) and table.size == 1:
            faults.insert(1, failing(table.are(TEXT), CellError.VALUE, table))
        keys = _first_line(frame, table, is_across=is_across)
        way = Values(floats(same_or_each((order.numbers != 0).astype(np.intp))) + np.zeros((1, 1)))
        position = apply(frame, name, _MATCH, [wanted, keys, way])
        count, offset = size_of(frame, table)[not is_across], whole(line.numbers) - 1
        result = _found(frame, table, position, np.clip(offset, 0, count - 1), is_across)
        result = failing(offset >= count, CellError.REF, result)
        return with_errors(failing(offset < 0, CellError.VALUE, result), *faults, position)

    return Expression(evaluate, key.is_single and line_of.is_single and order_of.is_single)


def _lookup(site: Site) -> Expression:
    """Errors among the keys are passed over, which LOOKUP(2, 1/(test), range) relies on."""
    key, table_of = site.compiler.single(site.nodes[0], site.mode), _table(site, 1, Mode.ARRAY)
    has_results = len(site.nodes) > 2 and site.nodes[2] is not None
    results_of = _table(site, 2, Mode.ARRAY) if has_results else None

    def evaluate(frame: Frame) -> Values:
        wanted, table = key.evaluate(frame), table_of(frame)
        height, width = size_of(frame, table)
        keys = _first_line(frame, table, is_across=width > height)
        position = apply(frame, "LOOKUP", _MATCH, [wanted, keys])
        if results_of:
            height, width = size_of(frame, table := results_of(frame))
            is_beyond = (position.numbers > height * width) | (min(height, width) > 1)
            position = failing(is_beyond & position.are(NUMBER), CellError.NA, position)
        last = np.full((1, 1), min(height, width) - 1)
        return with_errors(_found(frame, table, position, last, width > height), position)

    return Expression(evaluate, key.is_single)


def _xlookup(site: Site) -> Expression:
    compiler, nodes, mode, for_values = site
    key, keys_of = compiler.single(nodes[0], mode), compiler.whole(nodes[1], Mode.ARRAY).evaluate
    results_of = _table(site, 2, Mode.ARRAY)
    is_caught = len(nodes) > 3 and nodes[3] is not None
    otherwise = compiler.whole(nodes[3] if is_caught else CellError.NA, Mode.ARRAY).evaluate
    modes = [compiler.single(node, mode).evaluate for node in nodes[4:]]

    def evaluate(frame: Frame) -> Operand:
        wanted, keys, results = key.evaluate(frame), keys_of(frame), results_of(frame)
        wanted, *settings = aligned(wanted, *(each(frame) for each in modes))
        position = apply(frame, "XLOOKUP", _XMATCH, [wanted, keys, *settings])
        searched, size = size_of(frame, keys), size_of(frame, results)
        is_across = searched[1] > 1 or (searched[0] == 1 and size[0] > 1)
        is_missing = np.broadcast_to(position.kinds == _NOT_FOUND, position.numbers.shape)
        is_missing = is_missing & ~wanted.are(ERROR)
        if searched[is_across] != size[is_across]:
            faults = [results] if isinstance(results, Values) and results.size == 1 else []
            mismatch = with_errors(constant(CellError.VALUE), *faults)
            return chosen(position.are(ERROR) & ~is_missing, position, mismatch)
        if position.size > 1 or (for_values and size[not is_across] == 1):
            found = _found(frame, results, position, np.zeros((1, 1), np.intp), is_across)
            found = with_errors(found, position)
            if not is_missing.any():
                return found
            instead = values_of(frame, otherwise(frame))
            if position.size > 1 or instead.size == 1:
                return chosen(is_missing, first_cell(instead), found)
        if frame.settle(is_missing):
            return otherwise(frame)
        places = (constant(0.0), position) if is_across else (position, constant(0.0))
        return settled_error(frame, position) or indexed(frame, results, *places, for_values=False)

    return Expression(evaluate)


FUNCTIONS = {
    "HLOOKUP": Function(3, 4, form=partial(_in_table, True)),
    "LOOKUP": Function(2, 3, form=_lookup),
    "MATCH": _MATCH,
    "VLOOKUP": Function(3, 4, form=partial(_in_table, False)),
    "XLOOKUP": Function(3, 6, form=_xlookup),
    "XMATCH": _XMATCH,
}

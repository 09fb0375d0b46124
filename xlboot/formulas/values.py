"""Cells in many cases at once, and Excel's rules for converting them and passing errors on.

The last two axes of every array are rows and columns. Any axes before them are cases (see
`Frame`), and they broadcast: a value that is the same in every case has none.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from xlboot.formulas.cells import TRUTHS, Cell, CellError
from xlboot.formulas.syntax import Rows
from xlboot.formulas.text import number_in_text
from xlboot.stats.numerics.arrays import Flags, Floats, Integers, floats

# The first three are in Excel's order of sorting. Each error has its own kind, from ERROR up.
_ERRORS = tuple(CellError)
KINDS = tuple(map(np.int8, range(4 + len(_ERRORS))))
NUMBER, TEXT, LOGICAL, BLANK, ERROR = KINDS[:5]
_KIND_OF_TYPE = {float: NUMBER, str: TEXT, bool: LOGICAL, type(None): BLANK}
_FEW = 32
_T = TypeVar("_T")


class NotVectorizedError(Exception):
    """A function's quick path cannot do this; the message says what, as a noun."""


class Values:
    """`kinds` is one kind for all, or an array like `numbers`; so is `texts` if there is any text.

    `numbers` is always finite. Under an error it says where that began, or is 0 if nobody has said.
    The arrays are never changed, as many formulas may share them.
    """

    __slots__ = ("_known", "kinds", "numbers", "texts")

    def __init__(self, numbers: Floats, kinds: Any = NUMBER, texts: NDArray[Any] | None = None):
        self.numbers, self.kinds, self.texts = numbers, kinds, texts

    def remembered(self, work: "Callable[[Values], _T]") -> _T:
        """`work(self)`, done once however many formulas ask for it."""
        if not hasattr(self, "_known"):
            self._known: dict[object, Any] = {}
        if work not in self._known:
            if (found := work(self)) is self:  # which would wait for the collector
                return found
            self._known[work] = found
        result: _T = self._known[work]
        return result

    @property
    def shape(self) -> tuple[int, ...]:
        """Rows and columns."""
        return self.numbers.shape[-2:]

    @property
    def size(self) -> int:
        shape: tuple[int, ...] = self.numbers.shape
        return shape[-2] * shape[-1]

    @property
    def cases(self) -> tuple[int, ...]:
        return self.numbers.shape[:-2]

    @property
    def is_fixed(self) -> bool:
        return self.numbers.size == self.size

    @property
    def has_errors(self) -> bool:
        kinds = self.kinds
        return kinds is not NUMBER and bool((kinds.max() if kinds.ndim else kinds) >= ERROR)

    def is_all(self, kind: np.int8) -> bool:
        return self.kinds is kind or bool(not self.kinds.ndim and self.kinds == kind)

    def are(self, kind: np.int8) -> Flags:
        found = self.kinds >= ERROR if kind == ERROR else self.kinds == kind
        return np.asarray(found) if found.ndim else np.full(self.numbers.shape, found)


def error_kind(error: CellError) -> np.int8:
    return KINDS[4 + _ERRORS.index(error)]


def _kind(cell: Cell) -> np.int8:
    if isinstance(cell, CellError):
        return error_kind(cell)
    return _KIND_OF_TYPE[type(cell)]


def tidied(numbers: Floats, kinds: Any, texts: NDArray[Any] | None = None) -> Values:
    """With one kind for all where that is so, which is what the quick paths look for."""
    if kinds.ndim and kinds.min() == kinds.max():
        kinds = KINDS[kinds.flat[0]]
    has_text = texts is not None and (kinds == TEXT).any()
    return Values(numbers, kinds, texts if has_text else None)


def of_cells(cells: Sequence[Cell], shape: tuple[int, ...]) -> Values:
    if set(map(type, cells)) == {float}:
        return Values(floats(cells).reshape(shape))
    numbers = floats([cell if isinstance(cell, float | bool) else 0 for cell in cells])
    texts = np.array([cell if isinstance(cell, str) else "" for cell in cells], dtype=object)
    kinds = np.array(list(map(_kind, cells)), dtype=np.int8)
    return tidied(numbers.reshape(shape), kinds.reshape(shape), texts.reshape(shape))


def of_rows(rows: Rows) -> Values:
    return of_cells([cell for row in rows for cell in row], (len(rows), len(rows[0])))


def constant(cell: Cell) -> Values:
    if isinstance(cell, str):
        return Values(np.zeros((1, 1)), TEXT, np.array([[cell]], dtype=object))
    return Values(np.array([[cell if isinstance(cell, float | bool) else 0]], float), _kind(cell))


# An argument that is left out between commas. Few functions tell it from a blank cell.
SKIPPED = constant(None)


def logical(flags: Any) -> Values:
    return Values(floats(flags), LOGICAL)


def as_cells(values: Values) -> NDArray[Any]:
    cells = values.numbers.astype(object)
    if values.is_all(NUMBER):
        return cells
    for kind in np.unique(values.kinds) if values.kinds.ndim else [values.kinds]:
        here = np.broadcast_to(values.kinds == kind, cells.shape)
        if kind == TEXT and values.texts is not None:
            cells[here] = values.texts[here]
        elif kind == LOGICAL:
            cells[here] = (values.numbers[here] != 0).astype(object)
        elif kind != NUMBER:
            cells[here] = None if kind == BLANK else _ERRORS[kind - ERROR]
    return cells


def distinct(values: Values) -> tuple[list[Cell], Integers]:
    """The different cells, and where in that list each cell is."""
    if values.is_all(NUMBER) and values.numbers.size > _FEW:
        numbers, inverse = np.unique(values.numbers, return_inverse=True)
        return numbers.tolist(), inverse.reshape(values.numbers.shape)
    if values.is_all(TEXT):
        texts = texts_of(values).ravel().tolist()
        index = {text: at for at, text in enumerate(dict.fromkeys(texts))}
        found = np.fromiter(map(index.__getitem__, texts), np.intp, len(texts))
        return list(index), found.reshape(values.numbers.shape)
    seen: dict[tuple[type, Cell], int] = {}  # the type tells TRUE from 1
    places = [seen.setdefault((type(cell), cell), len(seen)) for cell in as_cells(values).flat]
    return [cell for _, cell in seen], np.array(places, np.intp).reshape(values.numbers.shape)


def mapped(function: Callable[[Any], Cell], values: Values) -> Values:
    """A function of one cell, called once for each different one. Errors pass by it."""
    cells, places = distinct(values)
    results = [None if isinstance(cell, CellError) else function(cell) for cell in cells]
    table = of_cells(results, (len(results),))
    return with_errors(rearranged(lambda array: array[places], table), values)


def rearranged(move: Callable[..., Any], *values: Values) -> Values:
    """The cells after `move`, which takes an array for each of the values and only moves items."""
    numbers = move(*(each.numbers for each in values))
    kinds, texts = values[0].kinds, None
    if not all(each.is_all(kinds) if not kinds.ndim else False for each in values):
        kinds = move(*map(_kinds_of, values))
    if any(each.texts is not None for each in values) and (kinds == TEXT).any():
        texts = move(*map(texts_of, values))
    return tidied(numbers, kinds, texts)


def _kinds_of(values: Values) -> Any:
    return values.kinds if values.kinds.ndim else np.full(values.numbers.shape, values.kinds)


def texts_of(values: Values) -> NDArray[Any]:
    if values.texts is not None:
        return values.texts
    return np.broadcast_to(np.array("", dtype=object), values.numbers.shape)


def chosen(test: Any, if_true: Values, if_false: Values) -> Values:
    return rearranged(lambda first, second: np.where(test, first, second), if_true, if_false)


def without_blanks(values: Values) -> Values:
    """With 0 for each, as a formula's result has."""
    if values.kinds is NUMBER or not (is_blank := values.are(BLANK)).any():
        return values
    return chosen(is_blank, constant(0.0), values)


def failing(test: Any, error: CellError, values: Values) -> Values:
    return chosen(test, constant(error), values) if np.any(test) else values


def with_errors(result: Values, *arguments: Values) -> Values:
    """Wherever an argument is an error, the first such takes the result's place."""
    for argument in reversed(arguments):
        if argument.kinds is not NUMBER and argument.has_errors:
            result = chosen(argument.are(ERROR), argument, result)
    return result


def calculated(numbers: Any, *arguments: Values, infinite: CellError = CellError.NUM) -> Values:
    """A numeric result, in which NaN is #NUM!."""
    result = Values(numbers := np.asarray(numbers, float))
    if not math.isfinite(
        numbers.item() if numbers.size == 1 else np.add.reduce(numbers, axis=None)
    ):
        result = failing(np.isinf(numbers), infinite, result)
        result = failing(np.isnan(numbers), CellError.NUM, result)
    return with_errors(result, *arguments)


def numeric(values: Values) -> Values:
    """As arithmetic sees them: numbers and errors only."""
    if values.kinds is NUMBER:
        return values
    if not values.kinds.ndim and values.kinds in (NUMBER, LOGICAL, BLANK):
        return Values(values.numbers)
    result = tidied(values.numbers, np.where(values.are(ERROR), values.kinds, NUMBER))
    if values.texts is None:
        return result
    read = mapped(_number_in, Values(values.numbers, TEXT, values.texts))
    return chosen(values.are(TEXT), read, result)


def truth(values: Values) -> Values:
    """As a test sees them: the text "TRUE" is true, and most other text an error."""
    if values.texts is None:
        return values
    words = Values(values.numbers, TEXT, values.texts)
    read = mapped(lambda text: TRUTHS.get(text.upper(), CellError.VALUE), words)
    return chosen(values.are(TEXT), read, values)


def _number_in(text: str) -> Cell:
    number = number_in_text(text)
    return CellError.VALUE if number is None else number


def setting(values: Values | None, default: float, what: str) -> float:
    """An argument that chooses how a function works, and so must be the same in every case."""
    if values is None:
        return default
    number = numeric(values)
    if number.numbers.size > 1 or number.has_errors:
        raise NotVectorizedError(f"{what} that is not one fixed value")
    return float(number.numbers.item())

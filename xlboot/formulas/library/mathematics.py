"""Functions of lists of numbers, and of matrices."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np
from scipy import special

from xlboot.formulas.arguments import (
    number,
    numbers,
    pairs,
    pass_errors_on,
    require,
    strict_number,
    whole,
)
from xlboot.formulas.cells import Cell, CellError
from xlboot.formulas.function import by_name, defined
from xlboot.formulas.rows import as_rows, flat
from xlboot.formulas.syntax import Rows, Value
from xlboot.formulas.values import (
    NUMBER,
    NotVectorizedError,
    Values,
    calculated,
)
from xlboot.stats.numerics.arrays import Floats

_LARGEST_WHOLE = 2**53


def _over_pairs(term: Callable[[float, float], float], first: Value, second: Value) -> Cell:
    both = pairs(first, second)
    require(both, CellError.DIV0)
    return sum(term(x, y) for x, y in both)


def _frequency(data: Value, bins: Value) -> Value:
    """Each count stands beside its own bin, even if the bins are out of order."""
    values, edges = numbers(as_rows(data)), numbers(as_rows(bins))
    order = sorted(range(len(edges)), key=edges.__getitem__)
    ordered, order = [edges[place] for place in order], [*order, len(edges)]
    counts = Counter(order[bisect_left(ordered, value)] for value in values)
    return [[float(counts[place])] for place in range(len(order))]


def _modes(first: Value, *others: Value) -> Rows:
    """In the order in which they first occur."""
    counts = Counter(numbers(first, *others))
    most = max(counts.values(), default=0)
    require(most > 1, CellError.NA)
    return [[value] for value, count in counts.items() if count == most]


def _probability(values: Value, chances: Value, lower: Cell, upper: Cell = None) -> Cell:
    least, both = number(lower), pairs(values, chances)
    most = least if upper is None else number(upper)
    require(both, CellError.DIV0)
    require(abs(sum(chance for _, chance in both) - 1) < 1e-7)
    return float(sum(chance for value, chance in both if least <= value <= most))


def _t_test(first: Value, second: Value, tails: Cell, kind: Cell) -> Cell:
    require(whole(tails) in {1, 2} and whole(kind) in {1, 2, 3})
    if whole(kind) == 1:
        samples = [np.array([x - y for x, y in pairs(first, second)])]
    else:
        samples = [np.array(numbers(first)), -np.array(numbers(second))]
    require(min(map(len, samples)) > 1, CellError.DIV0)
    sizes = np.array(list(map(len, samples)), dtype=float)
    variances, degrees = np.array([each.var(ddof=1) for each in samples]), sum(sizes - 1)
    require(variances.any(), CellError.DIV0)
    if whole(kind) == 2:
        variances[:] = variances @ (sizes - 1) / degrees
    squares = variances / sizes
    if whole(kind) == 3:
        degrees = sum(squares) ** 2 / sum(squares**2 / (sizes - 1))
    t = abs(sum(each.mean() for each in samples)) / math.sqrt(sum(squares))
    return whole(tails) * float(special.stdtr(degrees, -t))


def _counts(*values: Value) -> list[int]:
    """In a range too, text is converted and TRUE refused. A blank there is 0."""
    require(values[0] is not None, CellError.NA)
    given = [value for value in values if value != [[None]]]
    found = [strict_number(cell) for value in given for cell in flat(value)]
    require(found, CellError.VALUE)
    require(all(0 <= each <= _LARGEST_WHOLE for each in found))
    return list(map(int, found))


def _least_multiple(first: Value, *others: Value) -> Cell:
    counts, multiple = _counts(first, *others), 1
    for count in sorted(counts):
        multiple = math.lcm(multiple, count)
        require(multiple < _LARGEST_WHOLE)
    return float(multiple)


def _multinomial(first: Value, *others: Value) -> Cell:
    counts = _counts(first, *others)
    ways = special.binom(np.array(list(accumulate(counts)), float), np.array(counts, float))
    return math.prod(np.rint(ways).tolist(), start=1.0)


def _power_series(x: Cell, first: Cell, step: Cell, coefficients: Value) -> Cell:
    base, power, by = map(strict_number, (x, first, step))
    factors = [strict_number(cell) for cell in flat(coefficients) if cell is not None]
    powers = [power + by * place for place in range(len(factors))]
    require(all(each > 0 if base == 0 else base > 0 or each % 1 == 0 for each in powers))
    return float(sum(a * math.pow(base, n) for a, n in zip(factors, powers, strict=True)))


def matrix(value: Value) -> Floats:
    """Every cell must be a number."""
    pass_errors_on(cells := flat(value))
    require(set(map(type, cells)) == {float}, CellError.VALUE)
    return np.array(as_rows(value))


def cells_of(array: Any) -> Rows:
    rows = np.atleast_2d(array).tolist()
    return [[each if math.isfinite(each) else CellError.NUM for each in row] for row in rows]


def _of_matrices(function: Callable[..., Any], *values: Value) -> Value:
    arrays = list(map(matrix, values))
    require(arrays[0].shape[1] == len(arrays[-1]), CellError.VALUE)
    try:
        with np.errstate(all="ignore"):
            result = function(*arrays)
    except np.linalg.LinAlgError:
        return CellError.NUM
    return cells_of(result) if np.isfinite(result).all() else CellError.NUM


def _product(left: Values, right: Values) -> Values:
    if not (left.is_all(NUMBER) and right.is_all(NUMBER) and left.shape[1] == right.shape[0]):
        raise NotVectorizedError("anything but matching arrays of numbers")
    return calculated(left.numbers @ right.numbers)


_matrices = partial(defined, takes="*a", gives_array=True)
FUNCTIONS = by_name(
    {
        "FREQUENCY": defined(_frequency, "*a", gives_array=True),
        "GCD": defined(lambda first, *others: float(math.gcd(*_counts(first, *others))), "*r"),
        "LCM": defined(_least_multiple, "*r"),
        "MDETERM": _matrices(lambda square: _of_matrices(np.linalg.det, square)),
        "MINVERSE": _matrices(lambda square: _of_matrices(np.linalg.inv, square)),
        "MMULT": _matrices(lambda a, b: _of_matrices(np.matmul, a, b), on_arrays=_product),
        "MODE MODE.SNGL": defined(lambda first, *others: _modes(first, *others)[0][0], "*a"),
        "MODE.MULT": defined(_modes, "*a", gives_array=True),
        "MULTINOMIAL": defined(_multinomial, "*r"),
        "PROB": defined(_probability, "aa*s"),
        "SERIESSUM": defined(_power_series, "sss*r"),
        "SUMX2MY2": defined(partial(_over_pairs, lambda x, y: x * x - y * y), "*a"),
        "SUMX2PY2": defined(partial(_over_pairs, lambda x, y: x * x + y * y), "*a"),
        "SUMXMY2": defined(partial(_over_pairs, lambda x, y: (x - y) * (x - y)), "*a"),
        "T.TEST TTEST": defined(_t_test, "aa*s"),
    }
)

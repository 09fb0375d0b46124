"""How a function of single numbers is declared, and how it says which error it gives."""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from xlboot.stats.numerics.arrays import Floats

# A number or an array of them. All the arguments of a call broadcast together.
Numbers: TypeAlias = Any


class Kernel(NamedTuple):
    """In what `compute` gives, NaN is #NUM! and an infinity is #DIV/0!.

    `flag` is the place of a TRUE or FALSE argument. A `strict` function is one of the former
    Analysis ToolPak's, which take no TRUE for a number. A skipped argument is 0, but in the places
    of `defaults`.
    """

    least: int
    most: int
    compute: Callable[..., Floats]
    flag: int | None = None
    strict: bool = False
    defaults: tuple[tuple[int, float], ...] = ()


class Divided(NamedTuple):
    """A result that is #DIV/0! where `by_zero` holds."""

    values: Numbers
    by_zero: Numbers


def only(valid: Numbers, values: Numbers) -> Numbers:
    """#NUM! where the arguments are not valid."""
    return values if np.all(valid) and np.ndim(valid) == 0 else np.where(valid, values, np.nan)


def kernel(
    function: Callable[..., Numbers], *, strict: bool = False, skips: tuple[str, ...] = ()
) -> Kernel:
    """The signature gives the counts. The arguments named in `skips` default when skipped."""
    parameters = list(inspect.signature(function).parameters.values())
    names = [each.name for each in parameters]

    def compute(*arguments: Numbers) -> Floats:
        with np.errstate(all="ignore"):
            result = function(*(np.asarray(each, dtype=np.float64)[()] for each in arguments))
            values = result.values if isinstance(result, Divided) else result
            values = np.asarray(values, dtype=np.float64)
            if (is_infinite := np.isinf(values)).any():
                values = np.where(is_infinite, np.nan, values)
        return np.where(result.by_zero, np.inf, values) if isinstance(result, Divided) else values

    return Kernel(
        sum(each.default is each.empty for each in parameters),
        len(parameters),
        compute,
        names.index("cumulative") if "cumulative" in names else None,
        strict,
        tuple((names.index(name), parameters[names.index(name)].default) for name in skips),
    )


def either(
    cumulative: Numbers, total: Callable[[], Numbers], density: Callable[[], Numbers]
) -> Numbers:
    """Only the form that is asked for is calculated."""
    if np.ndim(cumulative) == 0:
        return total() if cumulative else density()
    return np.where(cumulative != 0, total(), density())

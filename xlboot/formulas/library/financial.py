"""The worth and the return of a series of payments."""

import math

import numpy as np

from xlboot.formulas.arguments import (
    number,
    numbers,
    pass_errors_on,
    require,
    strict_number,
)
from xlboot.formulas.cells import Cell, CellError
from xlboot.formulas.function import MANY, Function, defined
from xlboot.formulas.library.kernels.finance import solve_rate
from xlboot.formulas.library.listed import Listed, total
from xlboot.formulas.problems import doubt
from xlboot.formulas.rows import as_rows, flat
from xlboot.formulas.syntax import Value
from xlboot.formulas.values import (
    SKIPPED,
    Values,
    calculated,
    constant,
    failing,
    numeric,
    with_errors,
)
from xlboot.stats.numerics.arrays import Floats, floats

_DAYS_IN_YEAR = 365
_LAST_DAY = 2_958_465
_OTHER_GUESSES = (0.0, -0.5, -0.9, -0.999, 1.0, 100.0)


def _worth(rate: Floats | float, payments: Floats, times: Floats) -> Floats:
    return total(payments / np.power(1 + rate, times))


def _periods(flows: Listed) -> Floats:
    """From 1. A cell that is no number takes no time."""
    if flows.counted is None:
        return np.arange(1.0, flows.numbers.shape[-1] + 1)
    return floats(flows.counted.cumsum(axis=-1))


def _present_value(rate: Values, *ranges: Values) -> Values:
    rate, flows = numeric(rate), Listed.of(*ranges)
    worth = _worth(rate.numbers, flows.kept(flows.numbers), _periods(flows))
    result = failing(rate.numbers == -1, CellError.DIV0, calculated(worth))
    return with_errors(result, rate, flows.error)


def _may_have_several(payments: Floats) -> bool:
    """By Descartes' rule of signs: some payment has one of the other sign on each side."""
    for signs in payments > 0, payments < 0:
        before = np.logical_or.accumulate(signs, axis=-1)
        after = np.logical_or.accumulate(signs[..., ::-1], axis=-1)[..., ::-1]
        if (before & after & ~signs & (payments != 0)).any():
            return True
    return False


def _return(payments: Floats, times: Floats, guess: Floats | float) -> Floats:
    """The rate that Newton's method reaches from the guess, or failing that from elsewhere.

    The payments are in the order of their times.
    """
    is_wanted = (total(payments > 0) > 0) & (total(payments < 0) > 0)
    if _may_have_several(payments):
        doubt("the payments may have several rates of return, and Excel may find another")
    rate = np.full(np.broadcast(is_wanted, guess).shape, np.nan)
    for start in (guess, *_OTHER_GUESSES):
        if (is_open := is_wanted & np.isnan(rate)).any():
            starts = np.where(is_open, start, np.nan)
            rate = np.where(
                is_open, solve_rate(lambda at: _worth(at, payments, times), starts), rate
            )
    return rate


def _internal_rate(cells: Values, guess: Values = SKIPPED) -> Values:
    flows, guess = Listed.of(cells), constant(0.1) if guess is SKIPPED else numeric(guess)
    rate = calculated(_return(flows.kept(flows.numbers), _periods(flows) - 1, guess.numbers))
    return with_errors(failing(guess.numbers <= -1, CellError.VALUE, rate), guess, flows.error)


def _modified_rate(values: Value, borrowing: Cell, lending: Cell) -> Cell:
    payments, cost, gain = numbers(as_rows(values)), number(borrowing), number(lending)
    last = len(payments) - 1
    grown = sum(each * (1 + gain) ** (last - at) for at, each in enumerate(payments) if each > 0)
    spent = sum(-each / (1 + cost) ** at for at, each in enumerate(payments) if each < 0)
    require(grown / spent >= 0 or last == 1)
    return math.pow(grown / spent, 1 / last) - 1


def _dated(payments: list[float], dates: Value) -> tuple[Floats, Floats]:
    days = np.floor([strict_number(cell) for cell in flat(dates)])
    require(len(days) == len(payments) and 0 <= days[0] == days.min() and days.max() <= _LAST_DAY)
    return np.array(payments), (days - days[0]) / _DAYS_IN_YEAR


def _dated_value(rate: Cell, values: Value, dates: Value) -> Cell:
    interest, cells = strict_number(rate), flat(values) + flat(dates)
    pass_errors_on(cells)
    require(interest > 0 and set(map(type, cells)) == {float})
    return float(_worth(interest, *_dated(numbers(values), dates)).item())


def _dated_rate(values: Value, dates: Value, guess: Cell = 0.1) -> Cell:
    payments, years = _dated(list(map(strict_number, flat(values))), dates)
    require(strict_number(guess) > -1)
    order = np.argsort(years, kind="stable")
    return float(_return(payments[order], years[order], strict_number(guess)).item())


def _compounded(principal: Cell, rates: Value) -> Cell:
    return strict_number(principal) * math.prod(1 + strict_number(cell) for cell in flat(rates))


FUNCTIONS = {
    "FVSCHEDULE": defined(_compounded, "s*a"),
    "IRR": Function(1, 2, "a*s", _internal_rate, skips_blanks=True, is_lifted=True),
    "MIRR": defined(_modified_rate, "a*s"),
    "NPV": Function(
        2, MANY, "s*r", _present_value, typed_in=numeric, skips_blanks=True, is_lifted=True
    ),
    "XIRR": defined(_dated_rate, "aa*s", is_trusted=False),  # it agrees to 8 figures only
    "XNPV": defined(_dated_value, "s*a"),
}

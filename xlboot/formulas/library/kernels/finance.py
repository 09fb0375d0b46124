"""Annuities, interest and depreciation. `due` is 0 for payments at the ends of the periods."""

from collections.abc import Callable
from functools import partial

import numpy as np

from xlboot.formulas.library.kernels.kernel import Divided, Numbers, kernel, only

_NEWTON_STEPS = 100


def _growth(rate: Numbers, periods: Numbers) -> Numbers:
    return np.power(1 + rate, periods)


def _annuity(rate: Numbers, periods: Numbers, due: Numbers) -> Numbers:
    """What a payment of 1 in each period has grown to by the end."""
    gain = np.where(
        np.abs(rate) < 0.01, np.expm1(periods * np.log1p(rate)), _growth(rate, periods) - 1
    )
    return np.where(rate == 0, periods, gain / rate) * (1 + rate * (due != 0))


def _future(
    rate: Numbers, periods: Numbers, payment: Numbers, present: Numbers = 0.0, due: Numbers = 0.0
) -> Divided:
    values = -present * _growth(rate, periods) - payment * _annuity(rate, periods, due)
    return Divided(only((rate != -1) | (periods != 0), values), (rate == -1) & (periods < 0))


def _present(
    rate: Numbers, periods: Numbers, payment: Numbers, future: Numbers = 0.0, due: Numbers = 0.0
) -> Divided:
    values = -(future + payment * _annuity(rate, periods, due)) / _growth(rate, periods)
    return Divided(only(rate != -1, values), (rate == -1) & (periods != 0))


def _payment(
    rate: Numbers, periods: Numbers, present: Numbers, future: Numbers = 0.0, due: Numbers = 0.0
) -> Numbers:
    values = present / _annuity(rate, -periods, due) - future / _annuity(rate, periods, due)
    return only(rate > -1, values)


def _principal(
    rate: Numbers,
    period: Numbers,
    periods: Numbers,
    present: Numbers,
    future: Numbers = 0.0,
    due: Numbers = 0.0,
) -> Numbers:
    """Repayments grow by the rate. As the payment less the interest, they would lose digits."""
    growth = _growth(rate, period - 1 - (due != 0))
    values = -(present + future) * growth / _annuity(rate, periods, 0.0)
    opening = _payment(rate, periods, present, future, due)
    values = np.where((due != 0) & (period == 1), opening, values)
    return only((rate > -1) & (period >= 1) & (period < periods + 1), values)


def _interest(
    rate: Numbers,
    period: Numbers,
    periods: Numbers,
    present: Numbers,
    future: Numbers = 0.0,
    due: Numbers = 0.0,
) -> Numbers:
    """The rate times the balance, which runs from the present value to the future one."""
    repaid = _annuity(rate, period - 1, 0.0) / _annuity(rate, periods, 0.0)
    values = rate * ((present + future) * repaid - present) / (1 + rate * (due != 0))
    values = np.where((due != 0) & (period == 1), 0.0, values)
    return only((rate > -1) & (period >= 1) & (period < periods + 1), values)


def _cumulative(
    of_interest: bool,
    rate: Numbers,
    periods: Numbers,
    present: Numbers,
    first: Numbers,
    last: Numbers,
    due: Numbers,
) -> Numbers:
    valid = (rate > 0) & (present > 0) & (first >= 1) & (first <= last) & (last <= periods)
    first, last = np.ceil(first), np.floor(last)
    payment = _payment(rate, periods, present, 0.0, due)
    opens = (due == 1) & (first == 1)  # a first payment in advance bears no interest
    start = first + opens
    repaid = _principal(rate, np.minimum(start, periods), periods, present, 0.0, due)
    principal = repaid * _annuity(rate, last - start + 1, 0.0) + opens * payment
    values = payment * (last - first + 1) - principal if of_interest else principal
    return only(valid & ((due == 0) | (due == 1)), values)


def _periods(
    rate: Numbers, payment: Numbers, present: Numbers, future: Numbers = 0.0, due: Numbers = 0.0
) -> Divided:
    paid = payment * (1 + rate * (due != 0))
    values = np.log1p(-rate * (present + future) / (paid + present * rate)) / np.log1p(rate)
    values = np.where(rate == 0, -(present + future) / payment, values)
    return Divided(only(rate > -1, values), (rate == 0) & (payment == 0))


def solve_rate(balance: Callable[[Numbers], Numbers], guess: Numbers) -> Numbers:
    """The rate at which a balance is nil, by Newton's method from a guess; else NaN."""
    rate = guess + np.zeros_like(balance(guess))
    for _ in range(_NEWTON_STEPS):
        nudge = 1e-7 * (1 + rate)
        slope = (balance(rate + nudge) - balance(rate - nudge)) / (2 * nudge)
        step = balance(rate) / slope
        rate = np.maximum(rate - step, (rate - 1) / 2)  # at most half way to -100%
        if not np.any(np.abs(step) > 1e-14 * (1 + rate)):
            break
    return only(np.abs(step) < 1e-9 * (1 + rate), rate)


def _rate(
    periods: Numbers,
    payment: Numbers,
    present: Numbers,
    future: Numbers = 0.0,
    due: Numbers = 0.0,
    guess: Numbers = 0.1,
) -> Numbers:
    def at_end(rate: Numbers) -> Numbers:
        return future - _future(rate, periods, payment, present, due).values

    return only((periods > 0) & (guess > -1), solve_rate(at_end, guess))


def _fixed_declining(
    cost: Numbers, salvage: Numbers, life: Numbers, period: Numbers, months: Numbers = 12.0
) -> Numbers:
    months = np.floor(months)
    valid = (cost >= 0) & (salvage >= 0) & (life > 0) & (months >= 1) & (months <= 12)
    valid = valid & (period > 0) & (period <= life + (months < 12))
    rate, period = np.round(1 - (salvage / cost) ** (1 / life), 3), np.floor(period)
    first = cost * rate * months / 12
    later = (cost - first) * (1 - rate) ** (period - 2) * rate
    later = later * np.where(period > life, (12 - months) / 12, 1.0)
    return only(valid, np.where(cost == 0, 0.0, np.where(period <= 1, first, later)))


def _double_declining(
    cost: Numbers, salvage: Numbers, life: Numbers, period: Numbers, factor: Numbers = 2.0
) -> Numbers:
    rate = np.minimum(factor / life, 1.0)
    before = cost * (1 - rate) ** np.maximum(period - 1, 0)
    valid = (cost >= 0) & (salvage >= 0) & (period > 0) & (period <= life) & (factor > 0)
    return only(valid, np.maximum(np.minimum(before * rate, before - salvage), 0.0))


def _sum_of_years(cost: Numbers, salvage: Numbers, life: Numbers, period: Numbers) -> Numbers:
    values = (cost - salvage) * (life - period + 1) * 2 / (life * (life + 1))
    return only((salvage >= 0) & (period > 0) & (period <= life), values)


def _effective(rate: Numbers, times: Numbers) -> Numbers:
    times = np.floor(times)
    return only((rate > 0) & (times >= 1), np.expm1(times * np.log1p(rate / times)))


def _nominal(rate: Numbers, times: Numbers) -> Numbers:
    times = np.floor(times)
    return only((rate > 0) & (times >= 1), times * np.expm1(np.log1p(rate) / times))


def _duration(rate: Numbers, present: Numbers, future: Numbers) -> Numbers:
    return only((rate > 0) & (present > 0), np.log(future / present) / np.log1p(rate))


def _equivalent_rate(periods: Numbers, present: Numbers, future: Numbers) -> Numbers:
    values = np.where(present == future, 0.0, (future / present) ** (1 / periods) - 1)
    return only(periods > 0, values)


KERNELS = {
    "CUMIPMT": kernel(partial(_cumulative, True), strict=True),
    "CUMPRINC": kernel(partial(_cumulative, False), strict=True),
    "DB": kernel(_fixed_declining, skips=("months",)),
    "DDB": kernel(_double_declining, skips=("factor",)),
    "EFFECT": kernel(_effective, strict=True),
    "FV": kernel(_future),
    "IPMT": kernel(_interest),
    "ISPMT": kernel(lambda rate, period, n, loan: Divided(loan * rate * (period / n - 1), n == 0)),
    "NOMINAL": kernel(_nominal, strict=True),
    "NPER": kernel(_periods),
    "PDURATION": kernel(_duration),
    "PMT": kernel(_payment),
    "PPMT": kernel(_principal),
    "PV": kernel(_present),
    "RATE": kernel(_rate, skips=("guess",)),
    "RRI": kernel(_equivalent_rate),
    "SLN": kernel(lambda cost, salvage, life: Divided((cost - salvage) / life, life == 0)),
    "SYD": kernel(_sum_of_years),
}

"""Rounding, powers, trigonometry and counting."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special

from xlboot.formulas.library.kernels.kernel import Divided, Kernel, Numbers, kernel, only

_LARGEST_ANGLE = 2.0**27
_HALF_PI_ERROR = -2.508278806334166e-20
_LARGEST_QUOTIENT = 1_125_900_000_000.0


def to_15_digits(x: Numbers) -> Numbers:
    """Where the power of ten that it takes is exact, which is from 1E-8 to 1E+15."""
    places = 14 - np.floor(np.log10(np.abs(x)))
    scale = 10.0 ** np.clip(places, 0, 22)
    return np.where((places >= 0) & (places <= 22), np.rint(x * scale) / scale, x)


def _floor(x: Numbers) -> Numbers:
    """Excel rounds what it shows, so 2.9999999999999996 is already 3."""
    below = np.floor(x)
    return np.floor(to_15_digits(x)) if np.any(below + 1 - x < 1e-14 * np.abs(x)) else below


def _ceiling(x: Numbers) -> Numbers:
    return -_floor(-x)


def _nearest(size: Numbers) -> Numbers:
    return _floor(size + 0.5)


def _to_places(rounded: Callable[[Numbers], Numbers], x: Numbers, digits: Numbers) -> Numbers:
    digits = np.clip(np.trunc(digits), -308, 308)
    up, down = 10.0 ** np.maximum(digits, 0), 10.0 ** np.maximum(-digits, 0)
    size = np.abs(x) * up / down
    return np.where(size < 1e15, np.sign(x) * rounded(size) * down / up, x)


def _multiple(rounded: Callable[[Numbers], Numbers], x: Numbers, step: Numbers) -> Numbers:
    return np.where(step == 0, 0.0, to_15_digits(rounded(x / step) * step))


def _classic_ceiling(x: Numbers, step: Numbers) -> Numbers:
    return only((x <= 0) | (step >= 0), _multiple(_ceiling, x, step))


def _classic_floor(x: Numbers, step: Numbers) -> Divided:
    return Divided(only((x <= 0) | (step >= 0), _multiple(_floor, x, step)), (step == 0) & (x != 0))


def _by_mode(
    rounded: Callable[[Numbers], Numbers], x: Numbers, step: Numbers = 1.0, mode: Numbers = 0.0
) -> Numbers:
    sign = np.where((mode != 0) & (x < 0), -1.0, 1.0)
    return sign * _multiple(rounded, sign * x, np.abs(step))


def _away(x: Numbers, offset: float) -> Numbers:
    """Away from zero to the next even number, or with an offset of 1 to the next odd one."""
    return np.where(x < 0, -1.0, 1.0) * (2 * np.ceil((np.abs(x) + offset) / 2) - offset)


def _mod(x: Numbers, divisor: Numbers) -> Divided:
    return Divided(only(np.abs(x / divisor) < _LARGEST_QUOTIENT, np.mod(x, divisor)), divisor == 0)


def power(base: Numbers, exponent: Numbers) -> Divided:
    """A negative number has odd roots, so (-8)^(1/3) is -2."""
    values = np.power(base, exponent)
    if np.any(np.isnan(values)):
        is_odd_root = (base < 0) & (np.abs(to_15_digits(1 / exponent)) % 2 == 1)
        values = np.where(is_odd_root, -np.power(-base, exponent), values)
    return Divided(only((base != 0) | (exponent != 0), values), (base == 0) & (exponent < 0))


def _log(x: Numbers, base: Numbers = 10.0) -> Divided:
    values = np.where(base == 10, np.log10(x), np.log(x) / np.log(base))
    return Divided(only(base > 0, values), (base == 1) & (x > 0))


def _of_angle(function: Callable[[Numbers], Numbers]) -> Callable[[Numbers], Numbers]:
    return lambda x: only(np.abs(x) < _LARGEST_ANGLE, function(x))


def _drift(x: Numbers) -> Numbers:
    """Excel reduces an angle by a π of 64 bits, which shows within 1E-11 of a pole."""
    return np.rint(x / (np.pi / 2)) * _HALF_PI_ERROR


def _sine(x: Numbers) -> Numbers:
    return np.sin(x) + np.cos(x) * _drift(x)


def _cosine(x: Numbers) -> Numbers:
    return np.cos(x) - np.sin(x) * _drift(x)


def _reciprocal(function: Callable[[Numbers], Numbers]) -> Callable[[Numbers], Divided]:
    return lambda x: Divided(1 / function(x), function(x) == 0)


def _factorial(n: Numbers) -> Numbers:
    return only(n >= 0, special.gamma(np.trunc(n) + 1))


def _double_factorial(n: Numbers) -> Numbers:
    whole = np.trunc(n)
    odd = np.where(whole % 2 == 1, np.sqrt(2 / np.pi), 1.0)
    return only(n >= -1, np.rint(odd * 2 ** (whole / 2) * special.gamma(whole / 2 + 1)))


def _combinations(n: Numbers, k: Numbers) -> Numbers:
    valid, n, k = (n >= 0) & (k >= 0), np.trunc(n), np.trunc(k)
    return only(valid & (k <= n), np.rint(special.binom(n, k)))


def _with_repeats(n: Numbers, k: Numbers) -> Numbers:
    valid, n, k = (n >= 0) & (k >= 0), np.trunc(n), np.trunc(k)
    return only(valid, np.where(k == 0, 1.0, _combinations(n + k - 1, k)))


def _permutations(n: Numbers, k: Numbers) -> Numbers:
    valid, n, k = (n >= 0) & (k >= 0), np.trunc(n), np.trunc(k)
    return only(valid & (k <= n), np.rint(special.poch(n - k + 1, k)))


def _erf(lower: Numbers, upper: Numbers = None) -> Numbers:
    return special.erf(lower) if upper is None else special.erf(upper) - special.erf(lower)


_OF_ONE: dict[str, Callable[[Numbers], Numbers]] = {
    "ABS": np.abs,
    "ACOS": np.arccos,
    "ACOSH": np.arccosh,
    "ACOT": partial(np.arctan2, 1.0),
    "ACOTH": lambda x: np.arctanh(1 / x),
    "ASIN": np.arcsin,
    "ASINH": np.arcsinh,
    "ATAN": np.arctan,
    "ATANH": np.arctanh,
    "COS": _of_angle(np.cos),
    "COSH": np.cosh,
    "COT": _reciprocal(_of_angle(lambda x: _sine(x) / _cosine(x))),
    "COTH": _reciprocal(np.tanh),
    "CSC": _reciprocal(_of_angle(_sine)),
    "CSCH": _reciprocal(np.sinh),
    "DEGREES": np.degrees,
    "EVEN": partial(_away, offset=0.0),
    "EXP": np.exp,
    "FACT": _factorial,
    "FISHER": np.arctanh,
    "FISHERINV": np.tanh,
    "GAMMA": special.gamma,
    "GAMMALN": lambda x: only(x > 0, special.gammaln(x)),
    "GAMMALN.PRECISE": lambda x: only(x > 0, special.gammaln(x)),
    "INT": _floor,
    "LN": np.log,
    "LOG10": np.log10,
    "ODD": partial(_away, offset=1.0),
    "RADIANS": np.radians,
    "SEC": _reciprocal(_of_angle(_cosine)),
    "SECH": _reciprocal(np.cosh),
    "SIGN": np.sign,
    "SIN": _of_angle(np.sin),
    "SINH": np.sinh,
    "SQRT": np.sqrt,
    "TAN": _of_angle(np.tan),
    "TANH": np.tanh,
}


def _of_one(function: Callable[[Numbers], Numbers], *, strict: bool = False) -> Kernel:
    return kernel(lambda x: function(x), strict=strict)


KERNELS = {name: _of_one(function) for name, function in _OF_ONE.items()} | {
    "ATAN2": kernel(lambda x, y: Divided(np.arctan2(y, x), (x == 0) & (y == 0))),
    "CEILING": kernel(_classic_ceiling),
    "CEILING.MATH": kernel(partial(_by_mode, _ceiling), skips=("step",)),
    "CEILING.PRECISE": kernel(lambda x, step=1.0: _by_mode(_ceiling, x, step), skips=("step",)),
    "COMBIN": kernel(_combinations),
    "COMBINA": kernel(_with_repeats),
    "DELTA": kernel(lambda x, y=0.0: 1.0 * (x == y), strict=True),
    "ERF": kernel(_erf, strict=True),
    "ERF.PRECISE": _of_one(special.erf, strict=True),
    "ERFC": _of_one(special.erfc, strict=True),
    "ERFC.PRECISE": _of_one(special.erfc, strict=True),
    "FACTDOUBLE": kernel(_double_factorial, strict=True),
    "FLOOR": kernel(_classic_floor),
    "FLOOR.MATH": kernel(partial(_by_mode, _floor), skips=("step",)),
    "FLOOR.PRECISE": kernel(lambda x, step=1.0: _by_mode(_floor, x, step), skips=("step",)),
    "GESTEP": kernel(lambda x, step=0.0: 1.0 * (x >= step), strict=True),
    "ISO.CEILING": kernel(lambda x, step=1.0: _by_mode(_ceiling, x, step), skips=("step",)),
    "LOG": kernel(_log),
    "MOD": kernel(_mod),
    "MROUND": kernel(
        lambda x, step: only(np.sign(x) * step >= 0, _multiple(_nearest, x, step)), strict=True
    ),
    "PERMUT": kernel(_permutations),
    "PERMUTATIONA": kernel(lambda n, k: only((n >= 0) & (k >= 0), np.trunc(n) ** np.trunc(k))),
    "POWER": kernel(power),
    "QUOTIENT": kernel(lambda x, by: Divided(np.trunc(x / by), by == 0), strict=True),
    "ROUND": kernel(partial(_to_places, _nearest)),
    "ROUNDDOWN": kernel(partial(_to_places, _floor)),
    "ROUNDUP": kernel(partial(_to_places, _ceiling)),
    "SQRTPI": kernel(lambda x: np.sqrt(x * np.pi), strict=True),
    "STANDARDIZE": kernel(lambda x, mean, sd: only(sd > 0, (x - mean) / sd)),
    "TRUNC": kernel(lambda x, digits=0.0: _to_places(_floor, x, digits)),
}

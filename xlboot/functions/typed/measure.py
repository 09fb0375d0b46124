"""PERF_BAND's formula: a performance measure of x and the fitted distribution."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from xlboot.formulas.expressions import Expression, Mode, Operand
from xlboot.formulas.frame import Frame
from xlboot.formulas.function import Function
from xlboot.formulas.syntax import Node, built_in_name
from xlboot.formulas.values import LOGICAL, Values, calculated, chosen, numeric
from xlboot.functions.typed.formula import GIVEN, TypedFormula, numbers_of
from xlboot.stats.families import Family
from xlboot.stats.families.distribution import Distribution
from xlboot.stats.numerics.arrays import Floats, floats

OF_DISTRIBUTION = ("CDF", "PDF", "INV")

_Given: TypeAlias = tuple[Floats, Distribution]


def _variable(name: str, given: _Given) -> Values:
    x, distribution = given
    return calculated(floats(x if name == "x" else getattr(distribution, name))[..., None, None])


def _of_distribution(method: str, frame: Frame, argument: Values) -> Values:
    (_, distribution), _ = frame.variables[GIVEN]
    argument = numeric(argument)
    return calculated(getattr(distribution.with_axes(2), method)(argument.numbers), argument)


def _truth_as_number(values: Operand) -> Operand:
    if not isinstance(values, Values) or not values.are(LOGICAL).any():
        return values
    return chosen(values.are(LOGICAL), Values(values.numbers), values)


class _Measure(TypedFormula):
    """TRUE is 1 and FALSE is 0 even in a comparison, so (x>1)=1 can hold."""

    def operand(self, node: Node, mode: Mode, *, for_values: bool = False) -> Expression:
        evaluate, is_single, _ = super().operand(node, mode, for_values=for_values)
        return Expression(lambda frame: _truth_as_number(evaluate(frame)), is_single)

    def operator(self, sign: str) -> Callable[..., Values]:
        operator = super().operator(sign)
        return lambda left, right: _truth_as_number(operator(left, right))

    def function(self, written: str) -> Function | None:
        if (name := built_in_name(written)) not in OF_DISTRIBUTION:
            return super().function(written)
        return Function(1, 1, on_arrays=partial(_of_distribution, name.lower()), takes_frame=True)


def compile_measure(text: str, family: Family) -> Callable[[Floats, Distribution], Floats]:
    """The measure as a vectorized function. NaN stands for an error."""
    words = ("x", "mean", "sd", *family.parameter_names)
    formula = _Measure({word: partial(_variable, word) for word in words}, text, "x*mean")

    def measure(x: Floats, distribution: Distribution) -> Floats:
        depth = max(np.ndim(x), np.ndim(distribution.cdf(0.0)))
        return np.asarray(numbers_of(formula.one_value((x, distribution), depth)))

    return measure

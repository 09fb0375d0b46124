"""PERF_BAND's formula: a performance measure of x and the fitted distribution."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np

from xlboot.functions.formulas.compiler import Mode, Operand, read
from xlboot.functions.formulas.library.function import Function
from xlboot.functions.formulas.program import GIVEN, Term, applied
from xlboot.functions.formulas.syntax import Node
from xlboot.functions.formulas.typed import TypedFormula, numbers_of, one_value
from xlboot.functions.formulas.values import LOGICAL, Values, calculated, chosen, numeric
from xlboot.stats.families import Family
from xlboot.stats.families.distribution import Distribution
from xlboot.stats.numerics.arrays import Floats, floats

OF_DISTRIBUTION = ("CDF", "PDF", "INV")

_Given: TypeAlias = tuple[Floats, Distribution]


def _variable(name: str, given: _Given) -> Values:
    x, distribution = given
    return calculated(floats(x if name == "x" else getattr(distribution, name))[..., None, None])


def _of_distribution(method: str, given: _Given, argument: Values) -> Values:
    each, argument = given[1].with_axes(2), numeric(argument)
    return calculated(getattr(each, method)(argument.numbers), argument)


def _truth_as_number(values: Values) -> Values:
    if not values.are(LOGICAL).any():
        return values
    return chosen(values.are(LOGICAL), Values(values.numbers), values)


class _Measure(TypedFormula):
    """TRUE is 1 and FALSE is 0 even in a comparison, so (x>1)=1 can hold."""

    def operand(self, node: Node, mode: Mode) -> Operand:
        return applied(_truth_as_number, read(super().operand(node, mode)))

    def operator(self, compute: Callable[..., Values], *terms: Term) -> Term:
        return applied(_truth_as_number, super().operator(compute, *terms))

    def built_in(self, name: str, terms: Sequence[Term]) -> Term:
        if name in OF_DISTRIBUTION and len(terms) == 1:
            return applied(partial(_of_distribution, name.lower()), GIVEN, *terms)
        return super().built_in(name, terms)


def compile_measure(text: str, family: Family) -> Callable[[Floats, Distribution], Floats]:
    """The measure as a vectorized function. NaN stands for an error."""
    words = ("x", "mean", "sd", *family.parameter_names)
    names = {word: applied(partial(_variable, word), GIVEN) for word in words}
    counts = dict.fromkeys(OF_DISTRIBUTION, Function(1, 1, numeric))
    program = _Measure(names, counts).compile(text, "x*mean")

    def measure(x: Floats, distribution: Distribution) -> Floats:
        return np.asarray(numbers_of(one_value(program, (x, distribution))))

    return measure

"""A formula that a user gives as text, over a few names. Nothing in the text is ever run."""

import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from xlboot.errors import InputError, LimitError
from xlboot.formulas.compiler import Compiler
from xlboot.formulas.expressions import Expression, Mode, values_of
from xlboot.formulas.frame import Frame
from xlboot.formulas.function import Function
from xlboot.formulas.library.operators import BINARY
from xlboot.formulas.library.random import DRAWING
from xlboot.formulas.parser import parse
from xlboot.formulas.problems import UnsupportedError
from xlboot.formulas.syntax import Binary, Call, Node, Unary, built_in_name, children
from xlboot.formulas.values import LOGICAL, NUMBER, Values
from xlboot.stats.numerics.arrays import Floats, quiet
from xlboot.stats.numerics.checks import unknown_choice

MAX_LENGTH = 1000
MAX_BRACKETS = 32
MAX_DEPTH = 100
_NEED_CELLS = {"COLUMN", "FORMULATEXT", "INDIRECT", "ISFORMULA", "OFFSET", "ROW"}


# In a frame's variables, beside those of LET and LAMBDA, which it could never clash with.
GIVEN = "the given values"


class TypedFormula(Compiler):
    """Calculated as an array formula is. Each of `names`, in lower case, reads what is given."""

    def __init__(self, names: Mapping[str, Callable[[Any], Values]], text: str, example: str):
        super().__init__()
        self._names = names
        self.names_used: set[str] = set()
        self.tree = _parsed(text, example)
        try:
            self._evaluate = self.operand(self.tree, Mode.ARRAY).evaluate
        except UnsupportedError as reason:
            raise _unsupported(reason) from None

    def operand(self, node: Node, mode: Mode, *, for_values: bool = False) -> Expression:
        is_union = isinstance(node, Binary) and node.operator not in BINARY
        if is_union or (isinstance(node, Unary) and node.operator == "#"):
            raise InputError(
                "the formula cannot be read: an operator is missing, or a comma is misplaced"
            )
        return super().operand(node, mode, for_values=for_values)

    def separate_areas(self, node: Node) -> Sequence[Node]:
        return [node]

    def reference(self, text: str) -> Expression:
        name = as_name(text.removeprefix("[").removesuffix("]"))
        if name not in self._names:
            raise unknown_choice(text, self._names, "name in the formula")
        self.names_used.add(name)
        read = self._names[name]

        def evaluate(frame: Frame) -> Values:
            given, found = frame.variables[GIVEN]
            if name not in found:
                found[name] = read(given)
            return found[name]  # type: ignore[no-any-return]

        return Expression(evaluate)

    def function(self, written: str) -> Function | None:
        function, name = super().function(written), built_in_name(written)
        return None if name in DRAWING or name in _NEED_CELLS else function

    def unknown_call(self, node: Call) -> Expression:
        raise InputError(
            f"unknown function in the formula {built_in_name(node.name)!r:.60}; it takes Excel's "
            "mathematical, statistical, logical and lookup functions, but no random ones"
        )

    def miscounted(self, name: str, function: Function, count: int) -> Exception:
        least, most = function[:2]
        allowed = str(least) if least == most else f"{least} to {most}"
        return InputError(f"{name} takes {allowed} argument{'s' * (most != 1)}, not {count}")

    @quiet
    def one_value(self, given: object, depth: int) -> Values:
        """In each case. What is given has at most `depth` axes of cases."""
        frame = Frame(None, depth)
        frame.variables = {GIVEN: (given, {})}
        try:
            parts = frame.cover(lambda inner: values_of(inner, self._evaluate(inner)))
        except UnsupportedError as reason:
            raise _unsupported(reason) from None
        except RecursionError:
            raise LimitError("the formula calls itself too deeply") from None
        if (size := max(values.size for _, values in parts)) > 1:
            raise InputError(
                f"the formula gives {size:,} values, not one; sum them up, as AVERAGE(x) does"
            )
        return frame.merged(parts)


def as_name(heading: str) -> str:
    return "_".join(heading.casefold().split())


def numbers_of(result: Values) -> Floats:
    """The number in each run, or NaN."""
    return np.where(result.are(NUMBER) | result.are(LOGICAL), result.numbers, np.nan)[..., 0, 0]


def _unsupported(reason: UnsupportedError) -> InputError:
    return InputError(f"the formula cannot be calculated: {reason}")


def _parsed(text: str, example: str) -> Node:
    body = text.strip().removeprefix("=")
    if not body.strip():
        raise InputError(f"the formula is empty; write one such as {example}")
    if len(body) > MAX_LENGTH:
        raise LimitError(f"the formula has {len(body):,} characters; the limit is {MAX_LENGTH:,}")
    depths = itertools.accumulate((sign == "(") - (sign == ")") for sign in body)
    if max(depths) > MAX_BRACKETS or re.search(rf"([-+]\s*){{{MAX_BRACKETS}}}", body):
        raise LimitError(f"the formula nests more than {MAX_BRACKETS} brackets or signs")
    tree = parse(body, refuse_chains=True)
    level = [tree]
    for _ in range(MAX_DEPTH + 1):
        level = [child for node in level for child in children(node)]
    if level:
        raise LimitError(f"the formula chains more than {MAX_DEPTH} operations")
    return tree

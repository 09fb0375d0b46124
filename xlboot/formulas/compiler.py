"""Turning a parsed formula into a Python function of a `Frame`.

A subclass says what its names and addresses stand for.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import cast

from xlboot.formulas.application import compile_call
from xlboot.formulas.cells import Cell
from xlboot.formulas.expressions import Evaluate, Expression, Mode, first_value, values_of
from xlboot.formulas.frame import Frame
from xlboot.formulas.function import Function, Site
from xlboot.formulas.library import FUNCTIONS, lambdas, references
from xlboot.formulas.library.operators import BINARY, UNARY
from xlboot.formulas.problems import UnsupportedError
from xlboot.formulas.syntax import (
    INVOKE,
    ArrayConstant,
    Binary,
    Call,
    Node,
    Reference,
    Rows,
    Unary,
    built_in_name,
    operands,
)
from xlboot.formulas.values import SKIPPED, Values, constant, of_rows


class Compiler(ABC):
    """For one formula. It counts its `operations`, and its `random_calls` in their order.

    Excel works through a Ctrl+Shift+Enter formula of `own_size` cell by cell, so a RAND outside
    any range has that for its `draw_shape`.
    """

    def __init__(self, sheet: str = "", own_size: tuple[int, int] = (1, 1)) -> None:
        self.variables: frozenset[str] = frozenset()
        self.sheet, self.own_size, self.draw_shape = sheet, own_size, own_size
        self.operations = self.random_calls = self.lambda_calls = 0

    @abstractmethod
    def reference(self, text: str) -> Expression: ...

    @abstractmethod
    def unknown_call(self, node: Call) -> Expression:
        """A call of something that is neither a function here nor a variable."""

    def function(self, written: str) -> Function | None:
        return FUNCTIONS.get(built_in_name(written))

    def miscounted(self, name: str, function: Function, count: int) -> Exception:
        return UnsupportedError(f"{name} does not take {count} argument{'s' * (count != 1)}")

    def operator(self, sign: str) -> Callable[..., Values]:
        return BINARY[sign]

    def separate_areas(self, node: Node) -> Sequence[Node]:
        """SUM((A1,B2)) is a sum of two arguments."""
        return operands(node, ",")

    @contextmanager
    def reading(self, *, perhaps: bool = False, never: bool = False) -> Iterator[None]:
        """Around references of which only some cells may be read, or only the place is asked."""
        yield

    @contextmanager
    def for_all_cells(self) -> Iterator[None]:
        outer, self.draw_shape = self.draw_shape, (1, 1)
        yield
        self.draw_shape = outer

    def literal(self, cell: Cell) -> Expression:
        values = SKIPPED if cell is None else constant(cell)
        return Expression(lambda _: values, is_single=True)

    def operand(self, node: Node, mode: Mode, *, for_values: bool = False) -> Expression:
        """`for_values` says that a reference would only be read."""
        match node:
            case Reference():
                name = lambdas.variable_name(node.text)
                return lambdas.variable(name) if name in self.variables else self._named(node.text)
            case Call():
                self.operations += 1
                return self.call(node, mode, for_values)
            case Unary(operator="@"):
                inner = self.operand(node.operand, Mode.ARRAY, for_values=True).evaluate
                return Expression(lambda frame: first_value(frame, inner(frame)), is_single=True)
            case Unary(operator="#"):
                return references.spill(self, node.operand)
            case Unary():
                return self._unary(node, mode)
            case Binary() if node.operator in BINARY:
                return self._chain(node, mode)
            case Binary():
                return references.combined(self, node, mode)
            case ArrayConstant():
                values = of_rows(cast(Rows, node.rows))
                return Expression(lambda _: values)
        return self.literal(node)

    def _named(self, text: str) -> Expression:
        return lambdas.built_in_as_lambda(self, text) or self.reference(text)

    def _unary(self, node: Unary, mode: Mode) -> Expression:
        self.operations += 1
        operator, (evaluate, is_single, _) = UNARY[node.operator], self.single(node.operand, mode)
        return Expression(lambda frame: operator(evaluate(frame)), is_single)

    def _chain(self, last: Binary, mode: Mode) -> Expression:
        """In a loop, as a sum of a thousand cells is a tree of that depth."""
        links: list[Binary] = []
        node: Node = last
        while isinstance(node, Binary) and node.operator in BINARY:
            links.append(node)
            node = node.left
        self.operations += len(links)
        first, *others = (
            self.single(each, mode) for each in (node, *(n.right for n in links[::-1]))
        )
        start = first.evaluate
        steps = [
            (self.operator(link.operator), each.evaluate)
            for link, each in zip(reversed(links), others, strict=True)
        ]
        is_single = all(each.is_single for each in (first, *others))

        def evaluate(frame: Frame) -> Values:
            result: Values = start(frame)
            for operator, right in steps:
                other = right(frame)
                if not is_single:
                    frame.account_for_pair(result, other)
                result = operator(result, other)
            return result

        return Expression(evaluate, is_single)

    def single(self, node: Node, mode: Mode) -> Expression:
        """An argument that takes one value at a time. It gives Values."""
        expression = self.operand(node, mode, for_values=True)
        if expression.is_single:
            return expression
        if expression.read_cell:
            return Expression(expression.read_cell, is_single=True)
        inner: Evaluate = expression.evaluate
        if mode is Mode.ARRAY:
            return Expression(lambda frame: values_of(frame, inner(frame)))
        if mode is Mode.SINGLE:
            return Expression(lambda frame: first_value(frame, inner(frame)), is_single=True)

        def evaluate(frame: Frame) -> Values:
            operand = inner(frame)
            return operand if isinstance(operand, Values) else first_value(frame, operand)

        return Expression(evaluate)

    def whole(self, node: Node, mode: Mode) -> Expression:
        """An argument that takes a range."""
        with self.for_all_cells():
            return self.operand(node, Mode.ARRAY if mode is Mode.ARRAY else Mode.MIXED)

    def call(self, node: Call, mode: Mode, for_values: bool) -> Expression:
        if node.name == INVOKE:
            return lambdas.invocation(
                self, self.whole(node.arguments[0], Mode.ARRAY), node.arguments[1:]
            )
        if (name := lambdas.variable_name(node.name)) in self.variables:
            return lambdas.invocation(self, lambdas.variable(name), node.arguments)
        function, name = self.function(node.name), built_in_name(node.name)
        if function is None:
            return self.unknown_call(node)
        if not function.least <= (count := len(node.arguments)) <= function.most:
            raise self.miscounted(name, function, count)
        if function.form and (
            special := function.form(Site(self, node.arguments, mode, for_values))
        ):
            return special
        return compile_call(self, name, function, node.arguments, mode)

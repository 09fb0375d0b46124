"""What a part of a formula is compiled to, and what it gives."""

from collections.abc import Callable
from enum import Enum
from typing import Any, NamedTuple, TypeAlias

from xlboot.formulas.cells import CellError
from xlboot.formulas.frame import Frame
from xlboot.formulas.ranges import Cells
from xlboot.formulas.shapes import first_cell
from xlboot.formulas.values import ERROR, Values, constant

# Values, Cells or a Lambda.
Operand: TypeAlias = Any
Evaluate: TypeAlias = Callable[[Frame], Operand]


class Mode(Enum):
    """What becomes of several values where one is expected."""

    SINGLE = "a range gives the cell in line with the formula, an array its first value"
    MIXED = "a range gives the cell in line with the formula, an array stays whole"
    ARRAY = "both stay whole"


class Expression(NamedTuple):
    """One that `is_single` gives the Values of one cell. One cell's address has `read_cell`."""

    evaluate: Evaluate
    is_single: bool = False
    read_cell: Callable[[Frame], Values] | None = None

    @property
    def is_one_cell(self) -> bool:
        return self.is_single or self.read_cell is not None


class Lambda(NamedTuple):
    """`captured` are the variables as they stood where it was made."""

    parameters: tuple[str, ...]
    least: int
    body: Evaluate
    captured: dict[str, Operand]


def values_of(frame: Frame, operand: Operand) -> Values:
    if isinstance(operand, Values):
        return operand
    return operand.read(frame) if isinstance(operand, Cells) else constant(CellError.CALC)


def first_value(frame: Frame, operand: Operand) -> Values:
    if isinstance(operand, Cells):
        return operand.in_line(frame)
    return first_cell(values_of(frame, operand))


def settled_error(frame: Frame, value: Values) -> Values | None:
    """The value if it is an error, for a result that would have another shape if it were not."""
    if not value.has_errors or not frame.settle(value.are(ERROR)):
        return None
    return value

"""What the library knows of a function."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from xlboot.formulas.arguments import giving_errors
from xlboot.formulas.expressions import Expression, Mode
from xlboot.formulas.frame import Frame
from xlboot.formulas.running import Running
from xlboot.formulas.syntax import Node, Value
from xlboot.formulas.values import Values

if TYPE_CHECKING:
    from xlboot.formulas.compiler import Compiler

MANY = 255

# How an argument is taken.
SINGLE = "s"  # one value: given an array, the function is applied to each element
RANGE = "r"  # a range or array; outside an array formula, A1:A9*2 here is still one value
ARRAY = "a"  # an array, calculated as in an array formula wherever it stands

# A result for each list of arguments. The flags say which arguments were skipped.
Definition: TypeAlias = Callable[[Frame, Sequence[Sequence[Value]], Sequence[bool]], list[Value]]


class Site(NamedTuple):
    """A call that is being compiled. `for_values` says that a reference would only be read."""

    compiler: "Compiler"
    nodes: Sequence[Node]
    mode: Mode
    for_values: bool


class Function(NamedTuple):
    """`least` and `most` count arguments. `takes` has a letter for each; those after * repeat.

    It is calculated by the first of these that it has and that does not decline:
    `form` compiles the call itself, for a function that is lazy or needs its cells' places;
    `on_arrays` takes Values in all cases at once, and may raise NotVectorizedError;
    `definition` takes one case at a time, as cells and lists of rows.
    """

    least: int
    most: int
    takes: str = "*s"
    on_arrays: Callable[..., Values] | None = None
    definition: Definition | None = None
    form: Callable[[Site], Expression | None] | None = None
    # What becomes of a value that is given in place of a range, as the "3" of SUM("3") is.
    typed_in: Callable[[Values], Values] | None = None
    skips_blanks: bool = False
    # It reads few of its ranges' cells, so their size is no measure of its work.
    looks_up: bool = False
    takes_frame: bool = False
    # `on_arrays` cannot take an array for a SINGLE argument, and is applied to each element.
    is_lifted: bool = False
    gives_array: bool = False
    running: Running | None = None
    # What it does to arguments that are all single numbers, where that is one operation.
    of_numbers: np.ufunc | None = None
    # Any other is named in a warning.
    is_trusted: bool = True

    def kinds(self, count: int) -> str:
        first, _, repeated = self.takes.partition("*")
        return (first + repeated * count)[:count]


def defined(
    function: Callable[..., Value],
    takes: str = "*s",
    *,
    skipped_is_blank: bool = False,
    **options: Any,
) -> Function:
    """From a definition for one case, whose signature gives the counts and the defaults.

    A skipped argument takes its default. A keyword `date1904` is given the workbook's.
    """
    parameters = inspect.signature(function).parameters
    named = [each for each in parameters.values() if each.kind is each.POSITIONAL_OR_KEYWORD]
    is_variadic = any(each.kind is each.VAR_POSITIONAL for each in parameters.values())
    defaults = {
        at: each.default
        for at, each in enumerate(named)
        if each.default is not each.empty and not skipped_is_blank
    }
    guarded = giving_errors(function)

    def definition(
        frame: Frame, calls: Sequence[Sequence[Value]], is_skipped: Sequence[bool]
    ) -> list[Value]:
        if any(is_skipped):
            calls = [
                [defaults.get(at) if is_skipped[at] else each for at, each in enumerate(call)]
                for call in calls
            ]
        keywords = {"date1904": frame.date1904} if "date1904" in parameters else {}
        return [guarded(*call, **keywords) for call in calls]

    least = sum(each.default is each.empty for each in named)
    most = MANY if is_variadic else len(named)
    return Function(least, most, takes, definition=definition, **options)


def by_name(functions: Mapping[str, Function]) -> dict[str, Function]:
    """A key may hold several names of one function, with spaces between."""
    return {name: function for names, function in functions.items() for name in names.split()}

"""The cases in which one formula is calculated together, and what it may ask of a workbook."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeVar

import numpy as np

from xlboot.formulas.addresses import Area, Places
from xlboot.formulas.problems import UnsupportedError
from xlboot.formulas.streams import Streams
from xlboot.formulas.values import Values, chosen
from xlboot.stats.numerics.arrays import Flags, Floats, Integers

# An operation on more values than this is done for fewer copies at a time.
MOST_AT_ONCE = 1 << 22
_MOST_IN_A_CASE = 100_000_000
_T = TypeVar("_T")


class SplitError(Exception):
    """These copies cannot be calculated together, but those with equal `labels` may."""

    def __init__(self, labels: Integers) -> None:
        self.labels = labels


class Sheets(Protocol):
    """A workbook while it is being calculated. A formula typed as text has none."""

    date1904: bool
    last_row: int
    last_column: int
    # Whether these runs are a trial, which should follow every branch that others might take.
    explores: bool
    # For whatever formulas work out and may need again in this calculation.
    kept: dict[object, Any]

    def cell(self, sheet: str, row: Places, column: Places) -> Values: ...

    def read(self, sheet: str, top: Places, left: Places, height: int, width: int) -> Values: ...

    def is_ready(self, area: Area) -> bool:
        """Whether all its cells have been calculated."""

    def trimmed(self, area: Area) -> Area:
        """Without its trailing blank rows and columns."""

    def may_read(self, area: Area) -> None:
        """Note that other runs may read any of these cells."""

    def reuses_kept(self) -> None: ...

    def find(self, text: str, sheet: str) -> Area | None:
        """The cells that an address or a name stands for."""

    def spill_size(self, sheet: str, row: int, column: int) -> tuple[Places, Places] | None: ...

    def formula_text(self, area: Area) -> str | None: ...

    def skipped_by_subtotal(
        self, sheet: str, rows: Places, columns: Places, *, hidden: bool | None, subtotals: bool
    ) -> Flags:
        """Which of these cells are hidden (with None: filtered out), or hold subtotals."""

    def uniforms(self, frame: "Frame", order: int, shape: tuple[int, int]) -> Floats:
        """The draws of the formula's random call of this order."""

    def streams(self, frame: "Frame", order: int, shape: tuple[int, int]) -> Streams | None:
        """Likewise, for as many draws as a sampler needs; None where only inverses are used."""

    def drew(self, frame: "Frame", order: int, numbers: Floats) -> None:
        """Note what a sampler made of its streams."""

    def spend(self, cases: tuple[int, ...], size: int) -> None:
        """Note an operation on `size` values in each of these cases."""

    def was_slow(self, what: str, cases: tuple[int, ...], count: int, seconds: float) -> None:
        """Note that a function was called case by case."""


class Frame:
    """The copies of one formula, in some runs.

    From the right, the axes of an array are its columns and rows, `depth` axes of runs, the
    copies, and one more for each MAP that is under way. Only the `active` cases matter (None is
    all): see `settle`. `calls` tells one call of a LAMBDA from another, for their random numbers.
    """

    __slots__ = (
        *("active", "axes", "calls", "columns", "copies", "depth", "rows", "sheets"),
        "variables",
    )

    def __init__(
        self,
        sheets: Sheets | None,
        depth: int,
        rows: Places = 1,
        columns: Places = 1,
        copies: int = 1,
    ) -> None:
        self.sheets: Any = sheets
        self.depth, self.axes = depth, depth + 1
        self.rows, self.columns, self.copies = rows, columns, copies
        self.active: Flags | None = None
        self.variables: dict[str, Any] = {}
        self.calls: tuple[Places, ...] = ()

    @property
    def date1904(self) -> bool:
        return bool(self.sheets and self.sheets.date1904)

    def varies_by_run(self, array: Any) -> bool:
        return bool(math.prod(np.shape(array)[-2 - self.depth : -2]) > 1)

    def settle(self, key: Any) -> Any:
        """One value of something that has to be the same in all cases, such as an array's size.

        If it is not, the cases that differ are set aside, and `cover` comes back to them.
        """
        key = np.asarray(key)
        if key.size == 1:
            return key.item()
        wanted = key
        if self.active is not None:
            wanted, active = np.broadcast_arrays(key, self.active)
            wanted = wanted[active]
        first = wanted.flat[0]
        if not (wanted == first).all():
            if key.size == self.copies == self._copies_in(key.shape[:-2]):
                raise SplitError(np.unique(key.ravel(), return_inverse=True)[1])
            self.active = key == first if self.active is None else self.active & (key == first)
        return first.item()

    def cover(self, evaluate: "Callable[[Frame], _T]") -> list[tuple[Flags | None, _T]]:
        """Evaluate until no case is set aside. Each result comes with the cases that it is for."""
        outer = remaining = self.active
        parts = []
        while True:
            self.active = remaining
            result = evaluate(self)
            parts.append((done := self.active, result))
            if done is remaining or done is None:
                self.active = outer
                return parts
            remaining = ~done if remaining is None else remaining & ~done

    def merged(self, parts: Sequence[tuple[Any, Values]]) -> Values:
        """The parts of `cover` as one. If their shapes differ, one of those is settled on."""
        if len(shapes := sorted({values.shape for _, values in parts})) > 1:
            key = sum(cases * shapes.index(values.shape) for cases, values in parts)
            shape = shapes[self.settle(key)]
            parts = [part for part in parts if part[1].shape == shape]
        result = parts[0][1]
        for cases, values in parts[1:]:
            result = chosen(cases, values, result)
        return result

    def account(self, cases: tuple[int, ...], size: int) -> None:
        """Before an operation on `size` values in each of these cases."""
        if (total := math.prod(cases) * size) > MOST_AT_ONCE and self._copies_in(cases) > 1:
            parts = min(self.copies, 2 * total // MOST_AT_ONCE)
            raise SplitError(np.arange(self.copies) // -(-self.copies // parts))
        if size > _MOST_IN_A_CASE:
            raise UnsupportedError(f"it works on more than {_MOST_IN_A_CASE:,} values at once")
        if self.sheets:
            self.sheets.spend(cases, size)

    def account_for_pair(self, first: Values, second: Values) -> None:
        """Before an operator that works element by element."""
        if first.size > 1 or second.size > 1:
            size = math.prod(map(max, first.shape, second.shape))
            self.account(np.broadcast_shapes(first.cases, second.cases), size)

    def _copies_in(self, cases: tuple[int, ...]) -> int:
        return cases[-self.depth - 1] if len(cases) > self.depth else 1

"""The lists of numbers that many functions read from their ranges."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xlboot.formulas.shapes import first_error, in_one_row
from xlboot.formulas.values import NUMBER, Values
from xlboot.stats.numerics.arrays import Flags, Floats, floats


def total(row: Any) -> Floats:
    return floats(np.add.reduce(row, axis=-1, keepdims=True, dtype=np.float64))


@dataclass(frozen=True)
class Listed:
    """The cells of some ranges in one row. `counted` is None if all are numbers."""

    numbers: Floats
    counted: Flags | None
    error: Values

    @classmethod
    def of(cls, *ranges: Values) -> "Listed":
        row = in_one_row(*ranges)
        return cls(row.numbers, None if row.is_all(NUMBER) else row.are(NUMBER), first_error(row))

    @property
    def count(self) -> Floats:
        if self.counted is None:
            return np.full((1, 1), float(self.numbers.shape[-1]))
        return total(self.counted)

    def kept(self, row: Floats, otherwise: float = 0.0) -> Floats:
        """Something calculated from each number, with `otherwise` where there is no number."""
        return row if self.counted is None else np.where(self.counted, row, otherwise)

    def mean(self) -> Floats:
        return total(self.kept(self.numbers)) / self.count

    def deviations(self) -> Floats:
        # Measuring from one of the numbers makes the deviations of equal ones exactly zero.
        origin = self.kept(self.numbers, -np.inf).max(axis=-1, keepdims=True)
        shifted = self.kept(self.numbers - origin)
        return self.kept(shifted - total(shifted) / self.count)

    @cached_property
    def ordered(self) -> Floats:
        """In increasing order; infinity fills the places after the last."""
        return np.sort(self.kept(self.numbers, np.inf), axis=-1)

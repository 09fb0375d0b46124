"""Arguments such as x or rates, where each cell has its own result or its own error."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from xlboot.errors import InputError, LimitError
from xlboot.formulas.cells import CellError
from xlboot.functions.arguments import cell_number
from xlboot.functions.cells import ErrorInArgumentError, Grid, as_cell
from xlboot.functions.declaration import Answer, Argument, Extent
from xlboot.stats.numerics.arrays import Flags, Floats
from xlboot.stats.numerics.checks import MAX_VALUES, positions


@dataclass(frozen=True)
class Points:
    """A range's cells down each column in turn: `numbers` is NaN where `errors` has an entry."""

    name: str
    shape: tuple[int, ...]
    numbers: Floats
    errors: dict[int, CellError]
    notes: tuple[str, ...]

    @property
    def valid(self) -> Floats:
        return self.numbers[~np.isnan(self.numbers)]

    def refusing(self, refused: Flags, reason: str) -> "Points":
        """The same, with #NUM! in the flagged cells."""
        if not refused.any():
            return self
        return replace(
            self,
            numbers=np.where(refused, np.nan, self.numbers),
            errors=self.errors | dict.fromkeys(np.flatnonzero(refused).tolist(), CellError.NUM),
            notes=(*self.notes, f"{reason} ({positions(refused)} of {self.name})"),
        )

    def as_probabilities(self) -> "Points":
        outside = (self.numbers < 0) | (self.numbers > 1)
        return self.refusing(outside, "a probability must be from 0 to 1")

    def rows(self, results: Floats) -> Grid:
        """A row per cell, from a row of results per valid cell."""
        cells = np.empty((self.numbers.size, results.shape[1]), dtype=object)
        cells[~np.isnan(self.numbers)] = results
        for place, error in self.errors.items():
            cells[place] = error
        return cells

    def map(self, function: Callable[[Floats], Floats], infinite: str = "") -> Answer:
        """The function of each cell, in the range's shape; `infinite` explains such results."""
        results = function(self.valid)
        notes = self.notes + (infinite,) * bool(infinite and not np.isfinite(results).all())
        return Answer(self.rows(results[:, None]).reshape(self.shape, order="F"), notes)


def read_points(grid: Grid, name: str) -> Points:
    if grid.size > MAX_VALUES:
        raise LimitError(f"{name} has {grid.size:,} cells; the limit is {MAX_VALUES:,}")
    flat = grid.ravel(order="F")
    if grid.dtype == np.float64 or grid.size == 1:
        numbers = flat if grid.size > 1 else np.array([cell_number(as_cell(flat[0]), name)])
        return Points(name, grid.shape, numbers, {}, ())
    numbers, errors = np.full(grid.size, np.nan), {}
    notes: dict[CellError, str] = {}  # the first cause of each kind of error
    for place, cell in enumerate(map(as_cell, flat)):
        if cell is None:
            errors[place] = CellError.NA
            notes.setdefault(CellError.NA, f"a blank cell in {name} gives #N/A")
            continue
        try:
            numbers[place] = cell_number(cell, f"cell {place + 1} of {name}")
        except (ErrorInArgumentError, InputError) as error:
            errors[place] = getattr(error, "error", CellError.VALUE)
            notes.setdefault(errors[place], str(error))
    return Points(name, grid.shape, numbers, errors, tuple(notes.values()))


def points(name: str, help_text: str) -> Argument:
    return Argument(name, help_text, read_points, Extent.RANGE)

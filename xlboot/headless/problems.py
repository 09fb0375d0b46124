"""Reporting the formulas of a workbook that cannot be evaluated."""

from collections.abc import Mapping

from xlboot.errors import XlbootError

CIRCULAR = "circular reference"
_REASONS_SHOWN = 5
_CELLS_SHOWN = 4


class CalculationError(XlbootError):
    """Some formulas cannot be evaluated. `problems` gives the reason for each such cell."""

    def __init__(self, problems: Mapping[str, str]) -> None:
        super().__init__(dict(problems))
        self.problems = dict(problems)

    @property
    def is_circular(self) -> bool:
        """Runs that take different branches can seem so together, though none is alone."""
        return CIRCULAR in self.problems.values()

    def __str__(self) -> str:
        cells: dict[str, list[str]] = {}
        for cell, reason in self.problems.items():
            cells.setdefault(reason, []).append(cell)
        groups = [f"{some(cells[reason], _CELLS_SHOWN, ', ')}: {reason}" for reason in cells]
        return f"cannot calculate {some(groups, _REASONS_SHOWN, '; ')}"


def some(items: list[str], most: int, separator: str) -> str:
    return separator.join(items[:most]) + f" and {len(items) - most:,} more" * (len(items) > most)

"""What an input cell accepts."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from openpyxl.worksheet.datavalidation import DataValidation

from xlboot.stats.numerics.checks import MAX_RESAMPLES, MAX_SEED
from xlboot.templates.kit.workings import Workings

_LONGEST_LIST = 255


@dataclass(frozen=True)
class Rule:
    """`message` is shown when an entry is refused. The bounds are expressions. Without a
    message, a list only suggests.
    """

    kind: Literal["list", "whole", "decimal"]
    message: str
    first: str
    second: str | None = None
    number_format: str = "General"

    def validation(self, work: Workings | None = None) -> DataValidation:
        first = self.first
        if len(first) > _LONGEST_LIST:
            assert work, "Excel takes so long a list only from cells"
            work.section("A drop-down list")
            first = str(work.column("Choice", first.strip('"').split(",")))
        return DataValidation(
            type=self.kind,
            formula1=first,
            formula2=self.second,
            allow_blank=True,
            showErrorMessage=bool(self.message),
            errorTitle="xlboot",
            error=self.message,
        )


def one_of(choices: Iterable[str]) -> Rule:
    """A drop-down list. No choice may hold a comma."""
    return Rule("list", "Choose from the list.", '"' + ",".join(choices) + '"')


def whole(low: int, high: int) -> Rule:
    return Rule("whole", f"Enter a whole number from {low:,} to {high:,}.", str(low), str(high))


def between(low: float, high: float, message: str | None = None) -> Rule:
    message = message or f"Enter a number from {low:g} to {high:g}."
    return Rule("decimal", message, f"{low:.15G}", f"{high:.15G}")


LEVEL = Rule("decimal", "Enter a level from 50% to 99.99%.", "0.5", "0.9999", '[>1]0.0#"%";0.0#%')
RESAMPLES = whole(2, MAX_RESAMPLES)
SEED = whole(0, MAX_SEED)
RESOLUTION = between(0, 1e100, "Enter the unit that the data were rounded to, or leave it empty.")

"""Formulas that cannot be evaluated, or only in doubt; as opposed to those that give an error."""

from contextvars import ContextVar

# Where `doubt` puts its causes while a workbook is being calculated.
DOUBTS: ContextVar[list[str]] = ContextVar("doubts")


def doubt(cause: str) -> None:
    """Have the formula that is being calculated named in a warning."""
    DOUBTS.get([]).append(cause)


class UnsupportedError(Exception):
    """Why one formula cannot be evaluated, as words that follow its cell's address."""


class UndefinedNameError(UnsupportedError):
    """A formula has a name that the workbook does not define."""

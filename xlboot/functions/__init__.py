"""The worksheet functions: cell values in, cell values out, whatever the host."""

from xlboot.formulas.cells import CellError
from xlboot.functions.calling import evaluate
from xlboot.functions.catalog import all_functions, find_function
from xlboot.functions.declaration import Extent, WorksheetFunction

__all__ = ["CellError", "Extent", "WorksheetFunction", "all_functions", "evaluate", "find_function"]

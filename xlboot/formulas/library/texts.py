"""Functions of text."""

import re
from collections.abc import Callable
from functools import partial

from xlboot.formulas.arguments import number, require, text, whole
from xlboot.formulas.cells import Cell, CellError
from xlboot.formulas.function import defined
from xlboot.formulas.library import text_function

_PATTERN_PIECE = re.compile(r"~.?|.", re.DOTALL)


def _in_case(change: Callable[[str], str], cell: Cell) -> str:
    """A letter such as ß, which would become two, is kept."""
    return "".join(new if len(new := change(old)) == 1 else old for old in text(cell))


def _search(pattern: Cell, within: Cell, start: Cell = 1.0) -> Cell:
    wanted, whole_text = _in_case(str.lower, pattern), _in_case(str.lower, within)
    require(1 <= whole(start) <= len(whole_text) + (not wanted), CellError.VALUE)
    runs = [""]
    for piece in _PATTERN_PIECE.findall(wanted):
        if piece == "*":
            runs.append("")
        else:
            runs[-1] += "." if piece == "?" else re.escape(piece.removeprefix("~"))
    expression = runs[0] + "".join(f"(?>.*?{run})" for run in runs[1:])
    found = re.compile(expression, re.DOTALL).search(whole_text, whole(start) - 1)
    return found.start() + 1.0 if found else CellError.VALUE


def _character(code: Cell) -> Cell:
    """Windows' Western code page."""
    require(1 <= whole(code) <= 255, CellError.VALUE)
    return bytes([whole(code)]).decode("cp1252", "ignore") or chr(whole(code))


FUNCTIONS = {
    "CHAR": defined(_character),
    "LOWER": defined(partial(_in_case, str.lower)),
    "SEARCH": defined(_search, skipped_is_blank=True),
    "TEXT": defined(text_function.text),
    "UPPER": defined(partial(_in_case, str.upper)),
    "VALUE": defined(lambda cell: CellError.VALUE if isinstance(cell, bool) else number(cell)),
}

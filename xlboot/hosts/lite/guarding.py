"""Rewriting formulas for Lite: its spelling of a call, and a guard on every range passed.

Excel may hand a blank cell to a web add-in as 0. So each range goes through a defined name that
turns a blank into "" and a true zero into "0". A name, unlike a plain formula, is always
calculated as an array.
"""

import re
from collections.abc import Iterator
from itertools import count

from xlboot.files.xlsx.book import Book
from xlboot.formulas.addresses import LAST_ROW, Area, column_letters, parse_area, quoted
from xlboot.functions import Extent, all_functions
from xlboot.hosts.lite.bridge import WHY

PREFIX = "_xldudf_"

_SHORTER_LENGTHS = (500, 4_000, 10_000, 100_000)
_SHEET = r"(?:'(?:[^']|'')*'|[\w.\[\]]+)!"
_COLUMNS = r"\[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*\])*\]"
_CORNER = r"\$?[A-Za-z]{1,3}\$?\d+"
_ADDRESS = rf"{_CORNER}(?::{_CORNER})?|\$?[A-Za-z]{{1,3}}:\$?[A-Za-z]{{1,3}}|\$?\d+:\$?\d+"
_TOKEN = re.compile(
    rf"""(?:"[^"]*")+|\{{(?:"[^"]*"|[^"}}])*\}}
    |(?:{_SHEET})?(?P<call>[\w.]+)\(
    |(?P<sheet>{_SHEET})?(?:(?P<address>{_ADDRESS})(?![\w.(\[])|(?P<name>[\w.\\]+)(?:{_COLUMNS})?)
    |{_COLUMNS}|.""",
    re.VERBOSE | re.DOTALL,
)
_OTHER_PREFIXES = re.compile(
    rf"^(_xll\.|_xludf\.|{PREFIX}|org\.xlboot\.functions\.)", re.IGNORECASE
)
_MAY_GIVE_CELLS = re.compile(r"(_xlfn\.)?(IFS?|CHOOSE|SWITCH|INDEX|OFFSET|INDIRECT|XLOOKUP)", re.I)
# These mean nothing outside their own cell, or must not be calculated three times over.
_STAYS_IN_CELL = re.compile(rf"_xlpm\.|\[@|#This Row|RAND|{PREFIX}")
_GUARD = re.compile(r'IF\((.+)=0,\1&"",\1\)')


class Guards:
    """`names` are the definitions to add. `samples` maps each sample's guard to its cells."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._made: dict[tuple[str, tuple[int, ...]], str] = {}
        self.names: dict[str, str] = {}
        self.samples: dict[str, str] = {}

    def rewrite(self, formula: str, sheet: str | None, *, in_name: bool = False) -> str:
        """`sheet` holds the cell, or is the scope of the defined name."""
        open_calls: list[tuple[str, list[str]]] = [("", [""])]
        for token in _TOKEN.finditer(formula):
            text = token[0]
            if token["call"] or text == "(":
                open_calls.append((_our_function(token["call"]) or text, [""]))
                continue
            if text == "," and len(open_calls) > 1:
                open_calls[-1][1].append("")
                continue
            if text == ")" and len(open_calls) > 1:
                opening, arguments = open_calls.pop()
                if opening in all_functions():
                    arguments = [
                        self._guarded(argument, extent, sheet, in_name)
                        for argument, extent in zip(
                            arguments, _extents(opening, arguments), strict=False
                        )
                    ]
                    opening = f"{PREFIX}{opening}("
                text = f"{opening}{','.join(arguments)})"
            open_calls[-1][1][-1] += text
        return open_calls[0][1][0] if len(open_calls) == 1 else formula

    def _guarded(self, argument: str, extent: Extent, sheet: str | None, in_name: bool) -> str:
        tokens = list(_TOKEN.finditer(argument.strip()))
        if extent is Extent.SINGLE or not _may_be_cells(tokens) or _STAYS_IN_CELL.search(argument):
            return argument
        if in_name and not all(map(_is_fixed, tokens)):
            return argument  # a name's relative address moves with each cell that uses it
        cells = "".join(self._from_anywhere(token, sheet) for token in tokens)
        meaning = self._definition(tokens[0], sheet) if len(tokens) == 1 else None
        area = _area(meaning or cells)
        is_sample = extent is Extent.SAMPLE
        if _GUARD.fullmatch(meaning or argument) or (area and area.size == 1 and not is_sample):
            return argument
        height = area.height if area and is_sample else 0
        lengths = tuple(rows for rows in _SHORTER_LENGTHS if 2 * rows < height)
        if (cells, lengths) not in self._made:
            stem = tokens[0]["name"] if meaning else "cells"
            passed = self._define(f"{stem}_filled", _filled(cells, lengths)) if lengths else cells
            guard = f'IF({passed}=0,{passed}&"",{passed})'
            self._made[cells, lengths] = self._define(stem, guard)
        if is_sample:
            self.samples[self._made[cells, lengths]] = cells
        return self._made[cells, lengths]

    def _define(self, stem: str, formula: str) -> str:
        taken = {name for _, name in self._book.names} | {name.casefold() for name in self.names}
        choices = (f"lite_{stem:.200}" + f"_{number}" * (number > 1) for number in count(1))
        name = next(choice for choice in choices if choice.casefold() not in taken)
        self.names[name] = formula
        return name

    def _definition(self, token: re.Match[str], sheet: str | None) -> str | None:
        scope = _sheet_name(token["sheet"]) if token["sheet"] else sheet
        names, key = self._book.names, (token["name"] or "").casefold()
        defined = names.get((scope, key)) or names.get((None, key))
        return defined.formula if defined else None

    def _from_anywhere(self, token: re.Match[str], sheet: str | None) -> str:
        """The token as it must read in a name of the whole workbook."""
        prefix = token["sheet"] or (f"{quoted(sheet)}!" if sheet else "")
        if token["address"] and (area := parse_area("", token["address"])):
            return prefix + _absolute(area)
        is_local = sheet and (sheet, (token["name"] or "").casefold()) in self._book.names
        return prefix + token["name"] if is_local else token[0]


def _filled(cells: str, lengths: tuple[int, ...]) -> str:
    """The shortest start of a long range that holds every entry. The web refuses a whole column."""

    def start(rows: object) -> str:
        return f"INDEX({cells},1,1):INDEX({cells},{rows},COLUMNS({cells}))"

    needed = f"ROWS({cells})"
    for rows in reversed(lengths):
        needed = f"IF(COUNTA({start(rows)})=COUNTA({cells}),{rows},{needed})"
    return start(needed)


def _our_function(called: str | None) -> str | None:
    name = _OTHER_PREFIXES.sub("", called or "").upper()
    return name if name in all_functions() else None


def _extents(name: str, arguments: list[str]) -> Iterator[Extent]:
    """Without end. If XLBOOT_WHY's function is not written out, any argument may be a range."""
    functions = all_functions()
    yield from (argument.extent for argument in functions[name].arguments)
    if name == WHY and (asked := functions.get(arguments[0].strip(' "').upper())):
        yield from (argument.extent for argument in asked.arguments)
    while True:
        yield Extent.RANGE if name == WHY else Extent.SINGLE


def _may_be_cells(tokens: list[re.Match[str]]) -> bool:
    """Constants and arithmetic hold no blanks."""
    if not tokens:
        return False
    first = tokens[0]
    if first["call"]:
        return bool(_MAY_GIVE_CELLS.fullmatch(first["call"]))
    is_name = first["name"] and not re.fullmatch(r"[\d.].*|TRUE|FALSE", first["name"])
    return bool(first["address"] or is_name) and (len(tokens) == 1 or tokens[1][0] == ":")


def _is_fixed(token: re.Match[str]) -> bool:
    return not token["address"] or not re.search(r"(?<![$A-Z])[A-Z]|(?<![$\d])\d", token["address"])


def _sheet_name(prefix: str) -> str:
    name = prefix.removesuffix("!")
    return name[1:-1].replace("''", "'") if name.startswith("'") else name


def _area(formula: str) -> Area | None:
    token = _TOKEN.fullmatch(formula)
    return parse_area("", token["address"]) if token and token["address"] else None


def _absolute(area: Area) -> str:
    left, right = (f"${column_letters(column)}" for column in (area.left, area.right))
    if area.height == LAST_ROW:
        return f"{left}:{right}"
    return f"{left}${area.top}" + f":{right}${area.bottom}" * (area.size > 1)

"""Writing new values into a worksheet's XML, and leaving all the rest of it as it was."""

import re
from bisect import bisect
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from xml.sax.saxutils import quoteattr

from xlboot.files.xlsx.markup import Edit, Element, apply_edits, element_text, encode_text, parse
from xlboot.files.xlsx.sheet import Formula, FormulaKind, Sheet
from xlboot.formulas.addresses import Area, Position, cell_name, column_number, parse_area
from xlboot.formulas.cells import Cell, CellError

# Excel stores these two as #VALUE! and keeps the true error in a part of its own.
_NEWER_ERRORS = {CellError.SPILL, CellError.CALC}

# The sheet is known to be well formed, and to parse its rows again would take three times as long.
_ATTRIBUTES = r"""(?:[^>"'/]+|"[^"]*"|'[^']*')*+"""
_ASIDE = r"<!--.*?-->|<\?.*?\?>|<!\[CDATA\[.*?\]\]>"
_ROW = re.compile(rf"<([^\s/>]+)({_ATTRIBUTES})(?:/>|>(.*)</[^>]*>)", re.DOTALL)
_CELL = re.compile(
    rf"{_ASIDE}|<((?:[^\s/>:]+:)?c)(?=[\s/>])({_ATTRIBUTES})"
    rf"(?:/>|>(?:[^<]+|{_ASIDE}|<(?!/\1\s*>))*+</[^>]*>)",
    re.DOTALL,
)
# A formula's cell as nearly all are written: its address, style, formula, and old value.
_USUAL_CELL = re.compile(
    r'(<c r="([A-Z]{1,3})[0-9]+"(?: s="[0-9]+")?)(?: t="[a-z]+")?>'
    r"(<f(?: [^<>]*)?(?:/>|(?<!/)>[^<]*</f>))(?:<v>[^<]*</v>|<v ?/>)?</c>"
)
_ATTRIBUTE = re.compile(r"""([^\s=]+)\s*=\s*("[^"]*"|'[^']*')""")


def _attributes(text: str) -> dict[str, str]:
    """Each value stays as written, in its quotation marks."""
    return dict(_ATTRIBUTE.findall(text))


def _element(tag: str, attributes: Mapping[str, str], content: str) -> str:
    opening = " ".join([tag, *map("=".join, attributes.items())])
    return f"<{opening}>{content}</{tag}>" if content else f"<{opening}/>"


def number_text(number: float) -> str:
    return repr(number).removesuffix(".0")


@dataclass
class SheetPatch:
    """`changes` has the new value of every cell to write. `formulas` are those that remain."""

    sheet: Sheet
    changes: Mapping[Position, Cell]
    formulas: Mapping[Position, Formula]

    def __post_init__(self) -> None:
        self._prefix = self.sheet.root.prefix
        arrays = (each for each in self.formulas.values() if each.kind is not FormulaKind.PLAIN)
        self._results = {*self.formulas, *(at for each in arrays for at in each.area.positions())}
        self._column_styles = [
            (int(column.attributes["min"]), int(column.attributes["max"]), style)
            for column in self.sheet.root.descendants("col")
            if (style := column.attributes.get("style"))
        ]

    def apply(self) -> bytes:
        return apply_edits(self.sheet.source, [*self._dimension(), *self._rows()])

    def _dimension(self) -> Iterator[Edit]:
        """Some readers look no further than the extent that the sheet declares."""
        declared = self.sheet.root.child("dimension")
        filled = [position for position, value in self.changes.items() if value is not None]
        if declared and filled and (old := parse_area("", declared.attributes.get("ref", ""))):
            rows, columns = zip(old[1:3], old[3:], *filled, strict=True)
            new = Area("", min(rows), min(columns), max(rows), max(columns))
            if new != old:
                text = element_text(declared.tag, {"ref": new.address})
                yield declared.replaced(self.sheet.source, text)

    def _rows(self) -> Iterator[Edit]:
        spans, source = self.sheet.row_spans, self.sheet.source
        existing = sorted(spans)
        at_end = []
        for row, positions in groupby(sorted(self.changes), key=lambda position: position[0]):
            columns = [column for _, column in positions]
            if row in spans:
                start, end = spans[row]
                yield Edit(start, end, self._old_row(row, columns, source[start:end].decode()))
                continue
            text = self._row(row, columns, f'<{self._prefix}row r="{row}"/>')
            if (later := bisect(existing, row)) < len(existing):
                start = spans[existing[later]][0]
                yield Edit(start, start, text)
            else:
                at_end.append(text)
        if at_end and (rows := self.sheet.root.child("sheetData")):
            yield rows.appended(source, "".join(at_end))

    def _old_row(self, number: int, columns: list[int], source: str) -> str:
        """Its formulas' new values are put in by one substitution, which is most of most saves."""
        left = set(columns)

        def renewed(cell: re.Match[str]) -> str:
            position = number, column_number(cell[2])
            formula = self.formulas.get(position)
            if (
                not formula
                or formula.kind is FormulaKind.DYNAMIC
                or formula.origin not in self.formulas
            ):
                return cell[0]
            left.discard(position[1])
            kind, value = self._value(self.changes[position], is_result=True)
            return (
                f'{cell[1]} t="{kind}">{cell[3]}{value}</c>'
                if kind
                else f"{cell[1]}>{cell[3]}{value}</c>"
            )

        if "<!" not in source:
            source = _USUAL_CELL.sub(renewed, source)
        return self._row(number, sorted(left), source) if left else source

    def _row(self, number: int, columns: list[int], source: str) -> str:
        parts = _ROW.fullmatch(source)
        assert parts
        row, content = _attributes(parts[2]), parts[3] or ""
        old: dict[int, tuple[re.Match[str], dict[str, str]]] = {}
        column = end = 0
        for cell in _CELL.finditer(content):
            if cell[1]:
                attributes = _attributes(cell[2])
                letters = attributes.get("r", "")[1:-1].rstrip("0123456789")
                column, end = column_number(letters) if letters else column + 1, cell.end()
                old[column] = cell, attributes
        cells = {column: cell[0] for column, (cell, _) in old.items()}
        for column in columns:
            if column in old:
                cell, attributes = old[column]
                cells[column] = self._cell((number, column), cell[1], attributes, cell[0])
            else:
                style = self._style_of_new(row, column)
                cells[column] = self._cell((number, column), f"{self._prefix}c", style, "")
        if len(cells) > len(old):
            row.pop("spans", None)
        return _element(
            parts[1], row, "".join(map(cells.__getitem__, sorted(cells))) + content[end:]
        )

    def _style_of_new(self, row: Mapping[str, str], column: int) -> dict[str, str]:
        """A cell typed into takes the format of its row or column."""
        if row.get("customFormat", "")[1:-1] in {"1", "true"} and "s" in row:
            return {"s": row["s"]}
        styles = [style for first, last, style in self._column_styles if first <= column <= last]
        return {"s": quoteattr(styles[0])} if styles else {}

    def _cell(self, position: Position, tag: str, old: Mapping[str, str], source: str) -> str:
        formula = self.formulas.get(position)
        attributes = {"r": "", **old}
        attributes["r"] = f'"{cell_name(*position)}"'
        for name in ("t", "vm") if formula else ("t", "vm", "cm"):
            attributes.pop(name, None)
        kind, content = self._value(self.changes[position], position in self._results)
        if kind:
            attributes["t"] = f'"{kind}"'
        if formula and (stored := parse(source.encode()).child("f")):
            content = self._formula(formula, stored) + content
        return _element(tag, attributes, content)

    def _formula(self, formula: Formula, stored: Element) -> str:
        if formula.origin not in self.formulas:  # the cell that it was shared from is overwritten
            return element_text(stored.tag, {}, encode_text(formula.own_text()))
        if formula.kind is FormulaKind.DYNAMIC:
            stored.attributes["ref"] = formula.area.address
        text = encode_text(formula.text) if stored.text else ""
        return element_text(stored.tag, stored.attributes, text)

    def _value(self, value: Cell, is_result: bool) -> tuple[str, str]:
        """The cell's type, and the markup of its value."""
        prefix = self._prefix
        if value is None:
            return "", ""
        if isinstance(value, float):
            return "", f"<{prefix}v>{number_text(value)}</{prefix}v>"
        if isinstance(value, str) and not is_result:
            text = f'<{prefix}t xml:space="preserve">{encode_text(value)}</{prefix}t>'
            return "inlineStr", f"<{prefix}is>{text}</{prefix}is>"
        if isinstance(value, str):
            kind, text = "str", encode_text(value)
        elif isinstance(value, bool):
            kind, text = "b", str(int(value))
        else:
            kind, text = "e", str(CellError.VALUE if value in _NEWER_ERRORS else value)
        space = ' xml:space="preserve"' * (text != text.strip())
        return kind, f"<{prefix}v{space}>{text}</{prefix}v>"

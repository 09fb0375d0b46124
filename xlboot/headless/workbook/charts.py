"""The copies of cell values that charts keep, which previews and some viewers draw from."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

from xlboot.files.xlsx.markup import Edit, Element, apply_edits, element_text, encode_text, parse
from xlboot.files.xlsx.package import CONTENT_TYPES, Package
from xlboot.formulas.cells import Cell
from xlboot.formulas.rows import flat
from xlboot.formulas.syntax import Rows
from xlboot.formulas.text import as_text
from xlboot.headless.workbook.sheet_patch import number_text

# The cells behind a chart's reference, or None if they are not in this workbook.
Lookup: TypeAlias = Callable[[str], Rows | None]

_CACHES = {"numRef": "numCache", "strRef": "strCache", "multiLvlStrRef": "multiLvlStrCache"}


def chart_parts(package: Package) -> list[str]:
    entries = [entry.attributes for entry in package.root(CONTENT_TYPES).children]
    names = [
        entry.get("PartName", "").lstrip("/")
        for entry in entries
        if entry.get("ContentType", "").endswith((".chart+xml", ".chartex+xml"))
    ]
    return [part for name in names if (part := package.find(name))]


def refresh_chart(source: bytes, lookup: Lookup) -> bytes:
    return apply_edits(source, _edits(source, parse(source, {"pt": lambda _: None}), lookup))


def _edits(source: bytes, parent: Element, lookup: Lookup) -> Iterator[Edit]:
    for element in parent.children:
        formula = element.child("f")
        rows = lookup(formula.text) if formula else None
        if formula is None or rows is None:
            yield from _edits(source, element, lookup)
        elif element.name in _CACHES:
            yield element.replaced(source, _reference(source, element, rows, parent.name))
        elif element.name in {"numDim", "strDim"}:
            yield from _levels(source, element, rows)
        elif element.name == "txData" and (text := element.child("v")):
            yield text.replaced(source, element_text(text.tag, {}, _text(rows[0][0])))
        elif cache := element.child("dlblRangeCache"):
            points = _points("c:" if b"xmlns:c=" in source else "", flat(rows))
            yield cache.replaced(source, element_text(cache.tag, {}, points))


def _numbers(cells: list[Cell]) -> list[Cell]:
    return [cell if isinstance(cell, float) else None for cell in cells]


def _text(cell: Cell) -> str:
    return encode_text(number_text(cell) if isinstance(cell, float) else as_text(cell))


def _reference(source: bytes, element: Element, rows: Rows, role: str) -> str:
    prefix, kind, cells = element.prefix, element.name, flat(rows)
    if kind == "numRef" and role == "cat" and any(isinstance(c, str) and c for c in cells):
        kind = "strRef"  # openpyxl declares every category a number
    if kind == "numRef":
        code = next((each.text for each in element.descendants("formatCode")), "General")
        cache = element_text(f"{prefix}formatCode", {}, encode_text(code))
        cache += _points(prefix, _numbers(cells))
    elif kind == "strRef":
        cache = _points(prefix, [None if cell is None else as_text(cell) for cell in cells])
    else:
        levels = (
            rows if len(rows) < len(rows[0]) else [list(each) for each in zip(*rows, strict=True)]
        )
        cache = f'<{prefix}ptCount val="{len(levels[0])}"/>' + "".join(
            element_text(f"{prefix}lvl", {}, _points(prefix, level, counted=False))
            for level in reversed(levels)
        )
    kept = [
        source[child.start : child.end(source)].decode()
        for child in element.children
        if child.name not in _CACHES.values()
    ]
    kept.insert(1, element_text(prefix + _CACHES[kind], {}, cache))
    return element_text(prefix + kind, element.attributes, "".join(kept))


def _points(prefix: str, cells: list[Cell], *, counted: bool = True) -> str:
    return f'<{prefix}ptCount val="{len(cells)}"/>' * counted + "".join(
        f'<{prefix}pt idx="{index}"><{prefix}v>{_text(cell)}</{prefix}v></{prefix}pt>'
        for index, cell in enumerate(cells)
        if cell is not None
    )


def _levels(source: bytes, dimension: Element, rows: Rows) -> Iterator[Edit]:
    """Excel 2016's histograms and box plots keep their values in another form."""
    old = [child for child in dimension.children if child.name == "lvl"]
    columns = [list(column) for column in zip(*rows, strict=True)]
    levels = [flat(rows)] if len(old) == 1 else columns[::-1]
    for level, cells in zip(old, levels, strict=False):
        points = "".join(
            element_text(f"{level.prefix}pt", {"idx": str(index)}, _text(cell))
            for index, cell in enumerate(_numbers(cells) if dimension.name == "numDim" else cells)
            if cell is not None
        )
        attributes = level.attributes | {"ptCount": str(len(cells))}
        yield level.replaced(source, element_text(level.tag, attributes, points))

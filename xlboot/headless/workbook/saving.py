"""The user's own file with new values in it. Parts that hold no values are copied untouched."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from xlboot.errors import InputError
from xlboot.files.xlsx.book import Book
from xlboot.files.xlsx.markup import apply_edits, parse
from xlboot.files.xlsx.package import CONTENT_TYPES, pack, relationships_part
from xlboot.files.xlsx.sheet import Formula, Sheet
from xlboot.formulas.addresses import Position
from xlboot.formulas.cells import Cell
from xlboot.headless.workbook.charts import Lookup, chart_parts, refresh_chart
from xlboot.headless.workbook.sheet_patch import SheetPatch

_SUFFIXES = {
    "sheet.macroEnabled.main+xml": ".xlsm",
    "template.macroEnabled.main+xml": ".xltm",
    "addin.macroEnabled.main+xml": ".xlam",
    "template.main+xml": ".xltx",
}


def check_suffix(book: Book, path: Path) -> None:
    """Excel refuses a file whose name says that it is of another kind."""
    entries = book.package.root(CONTENT_TYPES).children
    types = [entry.attributes.get("ContentType", "") for entry in entries]
    suffix = next(
        (s for end, s in _SUFFIXES.items() if any(t.endswith(end) for t in types)), ".xlsx"
    )
    if path.suffix.lower() != suffix:
        raise InputError(
            f"{book.package.label} is an {suffix} file, so {path} must end in {suffix}"
        )


def patched_package(
    book: Book,
    values: Mapping[str, Mapping[Position, Cell]],
    formulas: Sequence[Formula],
    chart_cells: Lookup,
) -> bytes:
    package = book.package
    parts = dict(package.parts)
    for sheet in book.sheets:
        remaining = {each.area[1:3]: each for each in formulas if each.area.sheet == sheet.name}
        if changes := _changes(sheet, values[sheet.name], remaining):
            with package.reading(sheet.part):
                parts[sheet.part] = SheetPatch(sheet, changes, remaining).apply()
    for part in chart_parts(package):
        with package.reading(part) as source:
            parts[part] = refresh_chart(source, chart_cells)
    if len(formulas) < sum(len(sheet.formulas) for sheet in book.sheets):
        # Excel repairs a file whose calculation chain lists a cell with no formula.
        for chain in package.related(book.part, "calcChain"):
            parts.pop(chain, None)
            parts.update(_unlisted(book, chain))
    return pack(parts)


def _changes(
    sheet: Sheet, values: Mapping[Position, Cell], remaining: Mapping[Position, Formula]
) -> dict[Position, Cell]:
    """The cells that hold formulas, or lost one, and any whose values differ from the file's."""
    lost = [formula for at, formula in sheet.formulas.items() if remaining.get(at) != formula]
    changed = sheet.formulas.keys() | {at for formula in lost for at in formula.area.positions()}
    changed |= sheet.values.keys() - values.keys()
    for position, value in values.items():
        old = sheet.values.get(position)
        if value != old or type(value) is not type(old):
            changed.add(position)
    return {position: values.get(position) for position in changed}


def _unlisted(book: Book, part: str) -> Iterator[tuple[str, bytes]]:
    """The two listings of parts, without this one."""
    package, file_name = book.package, part.rpartition("/")[2]
    for listing, attribute in (
        (CONTENT_TYPES, "PartName"),
        (relationships_part(book.part), "Target"),
    ):
        with package.reading(listing) as source:
            edits = [
                entry.replaced(source, "")
                for entry in parse(source).children
                if entry.attributes.get(attribute, "").rpartition("/")[2] == file_name
            ]
        yield package.find(listing) or listing, apply_edits(source, edits)

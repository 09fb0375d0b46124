"""A column of the user's data, with room for more."""

from collections.abc import Sequence

from openpyxl.styles import Alignment
from openpyxl.utils.cell import coordinate_from_string
from openpyxl.worksheet.worksheet import Worksheet

from xlboot.errors import LimitError
from xlboot.templates.kit import styles
from xlboot.templates.kit.cells import Text, Value, define_expression, define_name, reference, write
from xlboot.templates.kit.formulas import quoted
from xlboot.templates.kit.workings import Workings

LAST_ROW = 1_048_576
_PART_ROWS = (64, 256, 1024, 4096)


def fill_column(
    sheet: Worksheet, work: Workings, heading: str, name: str, values: Sequence[Value], room: int
) -> str:
    """See `Sheet.data_column`. Text, such as a bound, stays text and lines up with the numbers."""
    letter, top = coordinate_from_string(heading)
    last = min(LAST_ROW, top + max(room, len(values)))
    if len(values) > last - top:
        raise LimitError(f"the sheet has room for {last - top:,} values")
    sheet.column_dimensions[letter].alignment = Alignment(horizontal="right")
    for row, value in enumerate(values, start=top + 1):
        if value is None:
            continue
        cell = sheet[f"{letter}{row}"]
        if isinstance(value, str):
            styles.apply_style(cell, styles.Style.ENTRY)
        write(cell, Text(value) if isinstance(value, str) else value)
    cells = f"{letter}{top + 1}:{letter}{last}"
    define_name(sheet, cells, name)
    # As a conditional format the input style costs nothing for each empty cell.
    styles.highlight(sheet, cells, "TRUE", styles.INPUT_INK, styles.INPUT_FILL, bold=False)
    if last == LAST_ROW:
        return '""'
    beyond = reference(sheet, f"{letter}{last + 1}:{letter}{LAST_ROW}")
    warning = (
        f"entries below row {last} of the {sheet.title} sheet are outside the range "
        f"named {name} and are left out. Insert rows inside the range to make room."
    )
    return work.value(f"Entries beyond {name}", f'=IF(COUNTA({beyond})>0,{quoted(warning)},"")')


def name_filled_part(
    sheet: Worksheet, work: Workings, heading: str, whole: str, name: str, filled: int
) -> None:
    """Name the shortest of a few top parts of the column `whole` that holds all its entries.

    One of them is the `filled` rows. Each call then carries few empty cells, not thousands. OFFSET
    is volatile, and Excel recalculates a range that ends in INDEX on opening, even with no add-in.
    If `whole` has several columns, `heading` is the range above them.
    """
    left, top = coordinate_from_string(heading.partition(":")[0])
    right, _ = coordinate_from_string(heading.rpartition(":")[2])
    sizes = sorted({filled, *_PART_ROWS})
    parts = [reference(sheet, f"{left}{top + 1}:{right}{top + rows}") for rows in sizes]
    entries = work.value(f"Entries in {whole}", f"=COUNTA({whole})")
    tests = "".join(f"IF(COUNTA({part})={entries},{at}," for at, part in enumerate(parts, start=1))
    choice = work.value(
        f"Which part of {whole} holds them", f"={tests}{len(parts) + 1}{')' * len(parts)}"
    )
    define_expression(sheet, f"CHOOSE({choice},{','.join(parts)},{whole})", name)

"""Workbooks for the simulation's benchmark, calibration study and tests."""

import io
from collections.abc import Iterable, Mapping
from typing import Any

import openpyxl
from openpyxl.workbook.defined_name import DefinedName

from xlboot.datasets import TOLL_BOOTH
from xlboot.formulas.addresses import column_letters


def workbook(cells: Mapping[str, Any], **names: str) -> bytes:
    """One sheet, Model, with these cells and named ranges."""
    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    sheet.title = "Model"
    for address, value in cells.items():
        sheet[address] = value
    for name, area in names.items():
        book.defined_names[name] = DefinedName(name, attr_text=f"Model!{area}")
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def column(letter: str, values: Iterable[object]) -> dict[str, object]:
    return {f"{letter}{row}": value for row, value in enumerate(values, start=1)}


def queue(
    service: str = "_xlfn.GAMMA.INV(RAND(),9.204702,0.6305751)",
    customers: int = 200,
    times: Iterable[float] = TOLL_BOOTH,
) -> bytes:
    """One booth and 0.1 arrivals a second: seven formulas for each customer, and two outputs."""
    cells = column("K", times)
    names = {"times": f"$K$1:$K${len(cells)}", "wait": "$I$1", "longest": "$I$2"}
    for row in range(2, customers + 2):
        formulas = (
            "-LN(RAND())/0.1",  # the gap
            f"B{row - 1}+A{row}",  # the arrival
            service,
            f"MAX(B{row},E{row - 1})",  # the start
            f"D{row}+C{row}",  # the end
            f"D{row}-B{row}",  # the wait
            f"E{row}-B{row}",  # the time in the system
        )
        cells |= {f"{at}{row}": f"={each}" for at, each in zip("ABCDEFG", formulas, strict=True)}
    last = customers + 1
    return workbook(cells | {"I1": f"=AVERAGE(F2:F{last})", "I2": f"=MAX(G2:G{last})"}, **names)


def costs() -> bytes:
    """A project's cost in 30 formulas: nine items, each with a price, a risk and a total."""
    cells: dict[str, object] = {}
    for row in range(1, 10):
        cells |= {
            f"A{row}": 100 * row,
            f"B{row}": f"=_xlfn.NORM.INV(RAND(),A{row},A{row}/10)",
            f"C{row}": "=IF(RAND()<0.2,1.5,1)",
            f"D{row}": f"=B{row}*C{row}",
        }
    cells |= {"F1": "=SUM(D1:D9)", "F2": "=0.1*MAX(0,F1-5000)", "F3": "=F1+F2"}
    return workbook(cells, items="$F$1", cost="$F$3")


def waits(customers: int) -> bytes:
    """Lindley's recurrence at a load of 0.7: three formulas for each customer."""
    cells: dict[str, object] = {"A1": "=-LN(RAND())/0.7", "B1": "=-LN(RAND())", "C1": 0}
    for row in range(2, customers + 1):
        cells |= {
            f"A{row}": "=-LN(RAND())/0.7",
            f"B{row}": "=-LN(RAND())",
            f"C{row}": f"=MAX(0,C{row - 1}+B{row - 1}-A{row})",
        }
    return workbook(cells | {"E1": f"=AVERAGE(C1:C{customers})"}, wait="$E$1")


def forecast(weeks: int = 100, trials: int = 500) -> bytes:
    """A column for each trial: each week's work, by a lookup, and then the running total."""
    cells = column("A", [0, 0.1, 0.3, 0.6, 0.85]) | column("B", [2, 4, 6, 9, 14])
    letters = [column_letters(at) for at in range(4, 4 + trials)]
    for at in letters:
        for week in range(1, weeks + 1):
            cells[f"{at}{week}"] = "=VLOOKUP(RAND(),$A$1:$B$5,2)"
            cells[f"{at}{weeks + week}"] = f"=SUM({at}$1:{at}{week})"
    last = 2 * weeks
    return workbook(cells | {"A7": f"=AVERAGE(D{last}:{letters[-1]}{last})"}, done="$A$7")

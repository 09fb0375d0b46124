import io

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName

from xlboot import CellError, XlbootError, open_workbook
from xlboot.headless import own_functions
from xlboot.hosts.lite import bridge


def as_excel_may_pass(cell):
    if isinstance(cell, list):
        return [as_excel_may_pass(each) for each in cell]
    is_whole = cell is None or (isinstance(cell, float) and cell.is_integer())
    return int(cell or 0) if is_whole else cell


@pytest.fixture
def in_lite(monkeypatch):
    """Calculates a workbook through the bridge, with every blank of a range arriving as 0."""

    def evaluate(name, *arguments):
        arguments = [each.tolist() if hasattr(each, "tolist") else each for each in arguments]
        given = [as_excel_may_pass(each) if isinstance(each, list) else each for each in arguments]
        try:
            rows = bridge.call(name, *given)
        except XlbootError:
            return [[CellError.VALUE]]
        errors = {str(error): error for error in CellError}
        return [[errors.get(cell, cell) for cell in row] for row in rows]

    def calculated(content):
        workbook = open_workbook(content)
        with monkeypatch.context() as patch:
            patch.setattr(own_functions, "evaluate", evaluate)
            workbook.recalculate()
        return workbook

    return calculated


@pytest.fixture
def workbook():
    """Makes one whose column A has a heading, 4, a blank, 0 and 8; `data` is A2:A9."""

    def make(cells, names=None, adjust=None):
        book = openpyxl.Workbook()
        sheet = book.active
        sheet.title = "Zoë's data"
        for where, value in {"A1": "time", "A2": 4, "A4": 0, "A5": 8, **cells}.items():
            sheet[where] = value
        for name, text in {"data": "'Zoë''s data'!$A$2:$A$9", **(names or {})}.items():
            book.defined_names[name] = DefinedName(name, attr_text=text)
        if adjust:
            adjust(book)
        content = io.BytesIO()
        book.save(content)
        return content.getvalue()

    return make

"""The Fits sheet: each sample's fitted distribution, and all that is to be said of it."""

from openpyxl.worksheet.cell_range import CellRange

from xlboot.templates.groups.shared import Shared, shortened
from xlboot.templates.kit import Sheet, Style, even_grid, or_dash

_HEADER_ROW = 22
# Each column's heading, its cells in a sample's two rows, and their style.
_COLUMNS = (
    ("Sample", "B{0}:B{1}", Style.SMALL_PROSE),
    ("Family", "C{0}", Style.SMALL_PROSE),
    ("Parameters", "D{0}:E{0}", Style.SMALL_PROSE),
    ("Why", "F{0}:I{0}", Style.SMALL_PROSE),
    ("Notes on the export, the mean and the data", "J{0}:M{0}", Style.INDENTED_FOOTNOTE),
)
_WIDTHS = dict(zip("BCDEFGHIJKLM", (15, 14, 10, 10, 12, 12, 12, 12, 16, 16, 16, 16), strict=True))
_CURVE_POINTS = 201
_LONGEST_NAME = 60


def add_fits(sheet: Sheet, shared: Shared) -> None:
    for letter, width in _WIDTHS.items():
        sheet.width(letter, width)
    _chart(sheet, shared)
    for heading, where, _ in _COLUMNS:
        cells = CellRange(where.format(_HEADER_ROW, _HEADER_ROW)).coord
        sheet.put(cells, f"  {heading}", Style.COLUMN_LEFT)
    for sample, remarks in zip(shared.samples, shared.remarks, strict=True):
        row = _HEADER_ROW + 2 * sample.number - 1
        sheet.height(row, 70)
        name = shortened(sample.name, _LONGEST_NAME)
        texts = name, remarks.label, sample.parameters, remarks.reason, remarks.notes
        for (_, where, style), expression in zip(_COLUMNS, texts, strict=True):
            sheet.put(where.format(row, row + 1), f"={expression}", style)
        # On one line, which a long table outruns; copying the cell gives all of it.
        sheet.put(f"C{row + 1}", "Export", Style.SMALL_PROSE)
        sheet.put(f"D{row + 1}:M{row + 1}", or_dash(sample.export_call), Style.CODE_LINE)
    sheet.repeat_on_each_page(_HEADER_ROW)
    sheet.answer(_finding(shared), name="fits_answer")
    shared.report(sheet, "fits_status", [])


def _chart(sheet: Sheet, shared: Shared) -> None:
    work = shared.work
    names = shared.for_each(
        "Name of the fit",
        (
            f'{shared.names.cell(at)}&IF({each.is_usable},""," (no fit)")'
            for at, each in enumerate(shared.samples)
        ),
    )
    work.section("Fitted curves")
    x = even_grid(work, "x", *shared.window, _CURVE_POINTS)
    curves = []
    for each in shared.drawn:
        family = work.value("Family drawn", f"=INDEX(group_families,{each.number})")
        resolution = work.value("Its resolution", f"=INDEX(resolutions,1,{each.number})")
        cdf = f"FIT_CDF({x},{each.data},{family},{resolution})"
        curves.append((x, work.curve("CDF", x.rows, cdf)))
    sheet.chart(
        "B5:M20",
        "The fitted distribution of each sample (CDF)",
        shared.data_title,
        shared.share_axis("Probability"),
        shared.lines(names, curves),
    )
    shared.say_which_are_drawn(sheet, "B21:M21")


def _finding(shared: Shared) -> str:
    book, size = shared.book, shared.size
    passes = shared.for_each(
        "Passes",
        (
            f"1*AND({each.is_usable},ISNUMBER({each.p_value}),NOT({each.is_rejected}))"
            for each in shared.samples
        ),
    )
    which = f'IF({shared.family}="best","recommended family",{shared.label(shared.family)})'
    others = f'IF(SUM({passes})<{size}," The rows of the others say why.","")'
    cautions = shared.for_each("Needs care", (f'1*({each.caution}<>"")' for each in shared.remarks))
    advice = book.phrase(f" Take care with {{SUM({cautions})}} of the exports: see the notes.")
    care = f'IF(SUM({cautions})>0,{advice},"")'
    return book.sentence(
        f"The {{{which}}} passes its test at the {{{shared.alpha}|%}} level for {{SUM({passes})}} "
        f"of the {size} samples.{{{others}}}{{{care}}}"
    )

"""A band on the user's own formula: the lower half of PerformanceIndex, or for gaps all of it."""

from xlboot.stats.bands.performance import METHODS
from xlboot.templates.analysis.shared import Shared, band_call, show_call
from xlboot.templates.kit import (
    Colour,
    Column,
    Line,
    Sheet,
    Style,
    as_sentence,
    between,
    one_of,
    or_dash,
)

_DEFAULT = "1-CDF(x)"
_POINTS = 25
_NUMBER = between(-1e100, 1e100, "Enter a number, or leave the cell empty.")


def add_gap_measure(shared: Shared) -> None:
    question = "How likely is a long gap, or any measure of your own, and how sure are we?"
    sheet = shared.book.sheet("PerformanceIndex", question)
    sheet.answer(add_measure(sheet, shared, 5), name="measure_answer")
    sheet.name("B2", "performance_answer")
    sheet.height(2, 76)
    shared.report(sheet, "performance_status", [shared.fit_check])


def add_measure(sheet: Sheet, shared: Shared, top: int) -> str:
    """From row `top`. Returns the formula of its answer."""
    book, work = shared.book, shared.work
    sheet.put(f"B{top}", "Formula", Style.LABEL)
    sheet.text_input(f"C{top}:F{top}", "measure", _DEFAULT)
    sheet.put(f"B{top + 1}", "Method", Style.LABEL)
    method = "calibrated-band" if shared.inputs.calibrated else "band"
    methods = one_of(each for each in METHODS if each != "bonferroni")
    sheet.input_cell(f"C{top + 1}:D{top + 1}", "measure_method", method, methods)
    low, high, at = _x_inputs(sheet, shared, top + 2)

    work.section("PERF_BAND")
    # The x to read off is one more point of the same band, after those that are drawn.
    grid = [f"{low}+({high}-{low})*{step}/{_POINTS - 1}" for step in range(_POINTS)]
    x = work.column("x", [f"=IFERROR(1*({each}),NA())" for each in (*grid, at)])
    family = shared.averaged_family if shared.inputs.was_chosen else "family"
    curves = _curves(shared, x, family)
    read_off = [or_dash(column.cell(_POINTS)) for column in (x, *curves)]
    sheet.table(f"B{top + 6}", ["x", "Estimate", "Lower", "Upper"], [read_off])
    sheet.name(f"C{top + 7}", "measure_estimate")
    lead = "averaged_measure" if shared.inputs.was_chosen else "measure"
    sheet.name(f"D{top + 7}", f"{lead}_lower")
    sheet.name(f"E{top + 7}", f"{lead}_upper")
    if shared.inputs.was_chosen:
        sheet.style(f"D{top + 7}:E{top + 7}", Style.LEADING)
        sheet.put(f"B{top + 8}:C{top + 8}", "If the family were known", Style.LABEL)
        work.section("PERF_BAND for the one family")
        own = _curves(shared, x, "family")[1:]
        for letter, side, column in zip("DE", ("lower", "upper"), own, strict=True):
            sheet.put(f"{letter}{top + 8}", or_dash(column.cell(_POINTS)), name=f"measure_{side}")
    sheet.note(
        f"B{top + 10}:F{top + 14}",
        "Write it as in Excel, from x, mean, sd, the names of the parameters, and CDF(), PDF() and "
        "INV() of the fitted distribution. For example:\n"
        "1-CDF(x)   the chance of a value above x\n"
        "INV(x)   the quantile at probability x",
    )
    show_call(sheet, f"B{top + 16}:M{top + 16}", _call("x", family).replace('&""', ""))
    limits = book.phrase(f'{{{shared.level}|%}} {{IF(measure_method="","band",measure_method)}}')
    across, estimate, lower, upper = (each.top(_POINTS) for each in (x, *curves))
    sheet.chart(
        f"G{top}:M{top + 15}",
        "Your measure against x",
        "x",
        "Value",
        [
            Line('=LEFT(measure&"",40)', across, estimate, Colour.VERMILION, 2.5),
            Line(f'=IFERROR({limits},"Limits")', across, lower, Colour.BLUE, 1.75, "dash"),
            Line(None, across, upper, Colour.BLUE, 1.75, "dash"),
        ],
    )
    reason = work.value(
        "Why: your measure",
        f"=IF(ISNUMBER(log_likelihood),{shared.reason(_call(str(x), family))},"
        f"{shared.reason_for(shared.fit_check)})",
    )
    note = f'IFERROR(IF({reason}="OK",""," "&{as_sentence(reason)}),"")'
    return f"{_finding(shared, book.phrase(f'{{{at}|3~{high}-{low}}}'), limits, lead)}&{note}"


def _curves(shared: Shared, x: Column, family: str) -> list[Column]:
    formula = f"=IFERROR({_call(str(x), family)},NA())"
    return shared.work.array(["Estimate", "Lower", "Upper"], x.rows, formula)


def _finding(shared: Shared, at: str, limits: str, lead: str) -> str:
    """`lead` starts the names of the limits."""
    lower, upper = f"{lead}_lower", f"{lead}_upper"
    digits = f"3~{upper}-{lower}"
    closed = shared.book.phrase(
        f'and its {{SUBSTITUTE({limits},"-"," ")}} runs from {{{lower}|{digits}}} to '
        f"{{{upper}|{digits}}}."
    )
    subject = (
        f'IF(measure="{_DEFAULT}","The chance of a value above "&{at}&{shared.unit},'
        f'"At x = "&{at}&", "&LEFT(measure,80))'
    )
    return shared.book.sentence(
        f"{{{subject}}} is {{measure_estimate|{digits}}}, "
        f'{{IF(COUNT({lower},{upper})=2,{closed},"but it lacks a limit.")}}',
        "No answer.",
    )


def _call(x: str, family: str) -> str:
    # Calc would hand an empty cell over as 0, which is a formula.
    return band_call("PERF_BAND", f'measure&"",{x}', "measure_method", family)


def _x_inputs(sheet: Sheet, shared: Shared, top: int) -> tuple[str, str, str]:
    """The ends of the chart and the x to read off: each the user's, or else from the data."""
    work = shared.work
    rows = (
        ("From x", "measure_from", "Empty: the low end of the data."),
        ("To x", "measure_to", "Empty: the high end of the data."),
        ("Read off at x", "measure_at", "Empty: halfway."),
    )
    for row, (label, name, hint) in enumerate(rows, start=top):
        sheet.input(f"B{row}", label, name, None, _NUMBER)
        sheet.put(f"D{row}:F{row}", f"  {hint}", Style.HINT)

    def chosen(name: str, default: str) -> str:
        return work.value(f"Used for {name}", f'=IF({name}="",{default},{name})')

    low, high = chosen("measure_from", shared.window[0]), chosen("measure_to", shared.window[1])
    return low, high, chosen("measure_at", f"({low}+{high})/2")

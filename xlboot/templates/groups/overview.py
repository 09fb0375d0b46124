"""The Groups sheet: whether the samples can be pooled, their curves, and a row for each."""

from xlboot.stats.families import BEST, EVERY_FAMILY
from xlboot.templates.groups.remarks import Remarks
from xlboot.templates.groups.sample import Sample
from xlboot.templates.groups.shared import MOST_DRAWN, Shared, shortened
from xlboot.templates.kit import (
    LEVEL,
    MISSING,
    RESAMPLES,
    SEED,
    Check,
    Rule,
    Sheet,
    Style,
    one_of,
    or_dash,
    quoted,
    whole,
)

_TEST = 'POOL_TEST(samples,"",resamples,seed)'
_WIDTHS = dict(zip("BCDEFGHIJKLM", (3, 15, 8, 11, 11, 11, 15, 9, 14, 24, 20, 20), strict=True))
_TOOLS = "Excel", "Arena", "AnyLogic", "numpy", "Python", "R"
_HEADER_ROW = 23
# What three lines of their cells hold.
_LONGEST_EXPORT, _LONGEST_REMARK, _LONGEST_NAME = 100, 140, 36


def add_overview(sheet: Sheet, shared: Shared) -> None:
    for letter, width in _WIDTHS.items():
        sheet.width(letter, width)
    sheet.warnings(shared.inputs.warnings, name="data_warnings")
    _inputs(sheet, shared)
    _test(sheet, shared)
    _table(sheet, shared)
    outliers = _chart(sheet, shared)
    sheet.answer(_finding(shared), name="groups_answer")
    notes = f"{_notes(shared)}&{outliers}"
    shared.report(sheet, "groups_status", [Check(_TEST, "pool_p_value")], notes)


def _notes(shared: Shared) -> str:
    series = shared.for_each("Is a series", (f"1*{each.is_a_series}" for each in shared.samples))
    correlated = shared.book.phrase(
        f"Successive values are correlated in {{SUM({series})}} of the samples. Unless they were "
        "merely sorted, the test finds differences too readily. "
    )
    lacking = f"SUMPRODUCT(1*(group_families={MISSING}))"
    unfitted = shared.book.phrase(
        f"There is no fit for {{{lacking}}} of the samples; see why below. "
    )
    return f'IF(SUM({series})>0,{correlated},"")&IF({lacking}>0,{unfitted},"")'


def _inputs(sheet: Sheet, shared: Shared) -> None:
    inputs = shared.inputs
    sheet.heading("J5:M5", "Inputs")
    families = one_of([BEST, *EVERY_FAMILY])
    rows: list[tuple[str, str | float, Rule, str]] = [
        ("family", inputs.family, families, "Best, or one family for every sample."),
        ("tool", _TOOLS[0], one_of(_TOOLS), "Where the exports are to be pasted."),
        ("level", inputs.level, LEVEL, "Confidence level; tests use 100% less this."),
        ("resamples", inputs.resamples, RESAMPLES, "More are steadier, and slower."),
        ("seed", inputs.seed, SEED, "Change it to draw other resamples."),
    ]
    if shared.size > MOST_DRAWN:
        hint = f"The charts draw {MOST_DRAWN} samples, from this one."
        rows.append(("first_drawn", 1, whole(1, shared.size), hint))
    for row, (name, value, rule, hint) in enumerate(rows, start=6):
        sheet.input(f"J{row}", name.capitalize().replace("_", " "), name, value, rule)
        sheet.put(f"L{row}:M{row}", f"  {hint}", Style.HINT)
    row = 6 + len(rows)
    sheet.put(f"J{row}", "Data name", Style.LABEL)
    sheet.text_input(f"K{row}:M{row}", "data_name", inputs.name)
    sheet.put(f"J{row + 1}", "Unit", Style.LABEL)
    sheet.text_input(f"K{row + 1}", "unit", inputs.unit, Style.INPUT_TEXT)


def _test(sheet: Sheet, shared: Shared) -> None:
    work = shared.work
    found = shared.row(_TEST, ["Statistic", "p-value", "Stands out", "Without it", "Method"])
    sheet.heading("J16:M16", f'="Permutation test"&IFERROR(": "&{found["Method"]},"")')
    sheet.table("J17", ["Statistic", "p-value", "Stands out most", "p-value without it"])
    sheet.put("J18", or_dash(found["Statistic"]), name="pool_statistic")
    sheet.put("K18", or_dash(found["p-value"]), Style.PROBABILITY, name="pool_p_value")
    # The least p-value that the resamples allow must be one that would reject.
    can_reject = f"({shared.count('resamples')}+1)*{shared.alpha}>=1-1E-9"
    verdict = (
        f'IF(1*pool_p_value<={shared.alpha},"differ",IF({can_reject},"no difference found",NA()))'
    )
    work.value("Verdict on pooling", or_dash(verdict), name="pool_verdict")
    number = f'IF(pool_verdict="differ",{found["Stands out"]},NA())'
    work.value("The sample that stands out", or_dash(number), name="stands_out")
    name = work.value("Its name", or_dash(f"INDEX({shared.names},1*stands_out)"))
    sheet.put("L18", f"={shortened(name, 18)}", Style.WORD)
    without = or_dash(f"{found['Without it']}+0*stands_out")
    sheet.put("M18", without, Style.PROBABILITY, name="pool_p_value_without")
    sheet.note("J19:M20", f"From ={_TEST}. It takes the samples as independent, not as paired.")


def _finding(shared: Shared) -> str:
    book = shared.book
    result = f"at the {{{shared.alpha}|%}} level (p = {{pool_p_value|p}})"
    rest = (
        f'IF(pool_p_value_without<={shared.alpha},"and the others still differ without it",'
        '"and without it no difference is found")'
    )
    stands_out = book.sentence(
        f" “{{INDEX({shared.names},1*stands_out)}}” stands out most, {{{rest}}} "
        "(p = {pool_p_value_without|p}).",
        "",
    )
    differ = book.phrase(f"Do not pool the samples: they differ {result}.{{{stands_out[1:]}}}")
    alike = book.phrase(
        f"No difference between the samples is found {result}, so nothing here is against pooling "
        "them. That does not show them to be the same: small samples can hide a difference."
    )
    too_few = quoted("No answer: there are too few resamples to find a difference at this level.")
    otherwise = f"IF(ISNUMBER(pool_p_value*{shared.alpha}),{too_few},NA())"
    return book.sentence(
        f'{{IF(pool_verdict="differ",{differ},IF(pool_verdict={MISSING},{otherwise},{alike}))}}'
    )


def _table(sheet: Sheet, shared: Shared) -> None:
    top, first, last = _HEADER_ROW, _HEADER_ROW + 1, _HEADER_ROW + shared.size
    sheet.height(top - 1, 6)
    sheet.height(top, 30)
    lower, upper = (
        shared.book.sentence(f"{end} {{{shared.level}|%}} limit", end) for end in ("Lower", "Upper")
    )
    sheet.put(f"B{top}:C{top}", "Sample", Style.COLUMN_LEFT)
    sheet.table(f"D{top}", ["Count", f'="Mean"&{shared.in_unit}', lower, upper])
    family = f'=IF({shared.family}="best","Recommended family","Family")'
    sheet.put(f"H{top}", family, Style.COLUMN_GROUP)
    sheet.put(f"I{top}", "p-value of the fit", Style.COLUMN)
    sheet.put(f"J{top}:K{top}", '="  Export for "&tool&", to paste as a value"', Style.COLUMN_LEFT)
    sheet.put(f"L{top}:M{top}", "  Remarks", Style.COLUMN_LEFT)
    for sample, remarks in zip(shared.samples, shared.remarks, strict=True):
        _row(sheet, sample, remarks)
    for left, right, name in (
        ("D", "D", "group_sizes"),
        ("E", "G", "group_means"),
        ("I", "I", "group_p_values"),
        ("L", "L", "group_remarks"),
    ):
        sheet.name(f"{left}{first}:{right}{last}", name)
    for header, cells, name in (
        ("Family", [each.family for each in shared.samples], "group_families"),
        ("Export", [each.export for each in shared.samples], "group_exports"),
        ("Exported", [each.exported for each in shared.samples], "export_families"),
    ):
        shared.work.name(shared.for_each(header, cells), name)
    sheet.highlight(f"B{first}:C{last}", f"$B{first}=stands_out")
    sheet.repeat_on_each_page(top)


def _row(sheet: Sheet, sample: Sample, remarks: Remarks) -> None:
    row = _HEADER_ROW + sample.number
    sheet.height(row, 42)
    sheet.put(f"B{row}", sample.number, Style.FOOTNOTE)
    sheet.put(f"C{row}", f"={shortened(sample.name, _LONGEST_NAME)}", Style.SMALL_PROSE)
    sheet.put(f"D{row}", f"={sample.size}", Style.COUNT)
    sheet.array(f"E{row}:G{row}", or_dash(sample.mean))
    sheet.put(f"H{row}", f"={remarks.label}", Style.SMALL_PROSE)
    sheet.put(f"I{row}", f"={sample.p_value}", Style.PROBABILITY)
    elsewhere = quoted("Too long to show here: copy it from the Fits sheet")
    export = f"=IF(LEN({sample.export})>{_LONGEST_EXPORT},{elsewhere},{sample.export})"
    sheet.put(f"J{row}:K{row}", export, Style.INDENTED_CODE)
    text = remarks.brief
    cut = f'LEFT({text},FIND(" ",{text}&" ",{_LONGEST_REMARK - 25}))&"… (see Fits)"'
    shown = f"=IF(LEN({text})>{_LONGEST_REMARK},{cut},{text})"
    sheet.put(f"L{row}:M{row}", shown, Style.INDENTED_FOOTNOTE)


def _chart(sheet: Sheet, shared: Shared) -> str:
    """Returns an expression for a note on the values that are left off."""
    work, (low, high) = shared.work, shared.window
    curves, beyond = [], []
    for each in shared.drawn:
        work.section("EDF drawn")
        x = work.curve("x", each.x.rows, f"{each.x}/(({each.x}>={low})*({each.x}<={high}))")
        curves.append((x, work.curve("EDF", x.rows, f"{each.y}+0*{x}")))
        beyond.append(f"COUNT({x})<COUNT({each.x})")
    sheet.chart(
        "B5:I20" if shared.size > MOST_DRAWN else "B5:I21",
        "The distribution of each sample (EDF)",
        shared.data_title,
        shared.share_axis("Share at or below"),
        shared.lines(shared.names, curves),
    )
    shared.say_which_are_drawn(sheet, "B21:I21")
    return (
        f'IF(OR({",".join(beyond)}),"Far outliers lie off the chart; every number uses them.","")'
    )

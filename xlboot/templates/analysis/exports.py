"""The right half of Compare: the fit as text for each simulation tool."""

from xlboot.stats.families import EVERY_FAMILY
from xlboot.templates.analysis.shared import Shared
from xlboot.templates.kit import MISSING, Check, Sheet, Style, as_sentence, one_of, or_dash

_TOOLS = {
    "excel": "Excel",
    "arena": "Arena",
    "anylogic": "AnyLogic",
    "numpy": "numpy",
    "python": "Python",
    "r": "R",
}
_LONGEST_EXACT_FORM = 120  # a longer text may be a table, whose error XLBOOT_WHY gives
_DRAW_EVERY_FAMILY = ("numpy", "r")


def add_exports(sheet: Sheet, shared: Shared) -> Check:
    """Returns the check whose notes hold for every tool."""
    work = shared.work
    sheet.put("E6", "  Family", Style.LABEL)
    sheet.input_cell("F6:G6", "export_family", None, one_of(["empirical", *EVERY_FAMILY]))
    sheet.put("H6:M6", "  Empty: that on the Data sheet. Or choose empirical.", Style.HINT)
    family = work.value(
        "Family exported", f'=IF(export_family="",{shared.family.name},export_family)'
    )
    title = f'="  The "&{shared.label(family)}&" distribution, to copy and paste as a value"'
    sheet.heading("E5:M5", title)
    for place, tool in enumerate(_TOOLS):
        _export(sheet, shared, 7 + 2 * place, tool, family)
    exported = work.value("There is an export", f'=IF(export_r={MISSING},"",1)')
    return Check(_call(family, "r"), exported, needed=False)


def _call(family: str, tool: str) -> str:
    return f'FIT_EXPORT(sample,{family},"{tool}",resolution)'


def _export(sheet: Sheet, shared: Shared, row: int, tool: str, family: str) -> None:
    work, label, name, call = shared.work, _TOOLS[tool], f"export_{tool}", _call(family, tool)
    where, footnote = f"F{row}:M{row}", f"F{row + 1}:M{row + 1}"
    sheet.put(f"E{row}", label, Style.LABEL_OVER_NOTE)
    sheet.style(f"E{row + 1}", Style.FOOTNOTE)
    sheet.height(row, 26)
    sheet.height(row + 1, 23)
    is_plain = f"AND({name}<>{MISSING},LEN({name})<={_LONGEST_EXACT_FORM})"
    plain = work.value(f"{label} needs no note", f'=IF({is_plain},1,"")')
    reason = shared.reason_for(Check(call, plain, shows_notes=False))
    note = f'IFERROR(IF({reason}="OK","",{as_sentence(reason)}),"")'
    if tool in _DRAW_EVERY_FAMILY:
        sheet.put(where, or_dash(call), Style.CODE_OVER_NOTE, name=name)
        sheet.put(footnote, f"={note}", Style.FOOTNOTE)
        return
    work.value(f"The fit for {label}", or_dash(call), name=name)
    is_offered, text, explanation = _tied_form(shared, tool, plain)
    offered = f"=IF({is_offered},{text},{name})"
    sheet.put(where, offered, Style.CODE_OVER_NOTE, name=f"offered_{tool}")
    sheet.put(footnote, f"=IF({is_offered},{explanation},{note})", Style.FOOTNOTE)
    sheet.highlight(footnote, f'LEFT($F${row + 1},8)="Instead,"', fill=None)


def _tied_form(shared: Shared, tool: str, plain: str) -> tuple[str, str, str]:
    """Whether a tied family stands in for a table of the recommended one, its text, and why."""
    work, family = shared.work, shared.family
    is_wanted = work.value(
        f"{_TOOLS[tool]} may get a table of the recommended family",
        f'=AND(export_family="",{family.name}=recommended_family,{plain}="")',
    )
    work.section(f"FIT_EXACT for {_TOOLS[tool]}")
    call = f'=IF({is_wanted},FIT_EXACT(sample,"{tool}",{shared.reading}),NA())'
    name, behind, text = (
        each.cell(0) for each in work.array(["Family", "Behind", "Text"], 1, call)
    )
    tied = work.value(f"The exact family for {_TOOLS[tool]}", f'=IFERROR({name}&"",{family.name})')
    explanation = shared.book.phrase(
        f"Instead, this is the {{{shared.label(tied)}}}, which fits as well (the AICs differ by "
        f"{{FIXED(ABS({behind}),1)}}) and is exact in {_TOOLS[tool]}. For a table of the "
        f"{{{family.label}}}, choose it in the yellow cell."
    )
    return f"{tied}<>{family.name}", text, explanation

"""What the sheets say of one sample, as expressions for text."""

from dataclasses import dataclass

from xlboot.templates.groups.sample import Sample
from xlboot.templates.kit import as_sentence, quoted

# These start notes that are no caution: on how a fit was found, and on a table of many values.
_ROUTINE = '"fitted by"', '"there are too many"'


@dataclass(frozen=True)
class Remarks:
    """`reason` says why this family, or why none, and `notes` has everything else. `brief` has the
    gravest of both first, for a narrow cell. `caution` is "" unless the export could mislead."""

    label: str
    reason: str
    caution: str
    notes: str
    brief: str


def remarks_on(sample: Sample) -> Remarks:
    known = sample.settings.label(sample.family)
    label = sample.value("family label", f'IF({sample.suits_none},"none will do",{known})')
    caution, tie, warning = _caution(sample), _tie(sample), _warning(sample)
    # The notes of a fitted mean repeat those of the fit, so they leave only a table's to add.
    notes = sample.export_notes
    of_table = f'IF({sample.is_table},LEFT({notes},FIND("; ",{notes}&"; ")-1),"")'
    of_export = sample.value(
        "other export notes",
        f"IF(AND({sample.has_fitted_mean},NOT({sample.is_tie})),{of_table},{notes})",
    )
    return Remarks(
        label,
        _reason(sample, label),
        caution,
        f"TRIM({tie}&{_sentence(of_export)}&{_sentence(sample.mean_notes)}&{warning})",
        sample.value("remarks", f"TRIM({_brief(sample, caution, tie)}&{warning})"),
    )


def _sentence(notes: str) -> str:
    """XLBOOT_WHY's notes as a sentence and a space, or else nothing."""
    return f'IF(OR({notes}="",{notes}="OK"),"",{as_sentence(notes)}&" ")'


def _say(condition: str, words: str, otherwise: str = '""') -> str:
    return f"IF({condition},{quoted(f'{words} ')},{otherwise})"


def _reason(sample: Sample, label: str) -> str:
    """FIT_ADVICE's reason is in sentences already."""
    verdict = sample.settings.book.phrase(
        f'The {{{label}}} is your choice. It is {{IF({sample.is_rejected},"","not ")}}rejected at '
        f"the {{{sample.settings.alpha}|%}} level. "
    )
    other = f'IF(ISNUMBER({sample.p_value}),IFERROR({verdict},""),"")&{_sentence(sample.reason)}'
    return f"IF(AND({sample.is_best},{sample.is_fitted}),{sample.reason},TRIM({other}))"


def _tie(sample: Sample) -> str:
    words = sample.settings.book.phrase(
        f"Exported as the {{{sample.settings.label(sample.exported)}}}, a tie "
        f"({{FIXED({sample.behind},1)}} behind in AIC) that the tool draws exactly. "
    )
    return sample.value("tie", f'IFERROR({words},"")')


def _warning(sample: Sample) -> str:
    """DATA_CHECK's. The normal family has no complaint of its own."""
    family = f'IF({sample.is_usable},{sample.family},"normal")'
    check = sample.value("check", f"DATA_CHECK({sample.data},{family},{sample.resolution})")
    return f'IFERROR("Warning"&MID({check},FIND("warning: ",{check})+7,9999),"")'


def _caution(sample: Sample) -> str:
    """The export's notes, less one on a table before them and any routine ones after them."""
    notes = sample.export_notes
    after_table = f'MID({notes},FIND("; ",{notes}&"; ")+2,9999)'
    rest = sample.value(
        "notes on the fit", f'IF({sample.is_table},{after_table},IF({notes}="OK","",{notes}))'
    )
    starts = ",".join(f'FIND({words},{rest}&"; "&{words})' for words in _ROUTINE)
    return sample.value("caution", f"LEFT({rest},MAX(0,MIN({starts})-3))")


def _brief(sample: Sample, caution: str, tie: str) -> str:
    verdict = _say(
        sample.suits_none,
        "No family will do, so the export draws from the data themselves.",
        _say(
            f"AND({sample.is_rejected},{sample.is_best})",
            "This family is rejected, but a rival is not (see Fits).",
            _say(sample.is_rejected, "This family is rejected."),
        ),
    )
    is_tested = f"ISNUMBER({sample.p_value})"
    has_upper_limit = f"ISNUMBER(INDEX(group_means,{sample.number},3))"
    of_fitted_mean = _say(
        has_upper_limit,
        "The mean is the fit’s, as some values are bounds.",
        quoted("The mean is the fit’s, and the data set no upper limit to it. "),
    )
    of_bounds = _say(sample.is_bounded, "With these bounds the mean is not known.")
    return "&".join(
        [
            f"IF({is_tested},{verdict},{_sentence(sample.reason)})",
            f"IF({sample.has_fitted_mean},{of_fitted_mean},{of_bounds})",
            _sentence(caution),
            tie,
            _say(sample.is_table, "The export is a table of quantiles."),
            f'IF({sample.is_exact},{_sentence(sample.mean_notes)},"")',
        ]
    )

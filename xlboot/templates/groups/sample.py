"""What is worked out for one sample: its fit, its export and its mean."""

from xlboot.stats.families import BEST, BEST_COUNTS
from xlboot.templates.kit import MISSING, Settings, why

_RESAMPLING = "level,resamples,seed"
_FIT_COLUMNS = ("Family", "Parameters", "Log-likelihood", "AIC", "BIC", "A²", "p-value", "Note")
# Words by which the functions' reasons and notes say these things.
_EMPIRICAL, _A_TABLE = '"empirical"', '"no exact form"'
_BEYOND_THE_DATA, _A_SERIES = '"data say nothing"', '"SERIES_MEAN"'


def _has(text: str, words: str) -> str:
    return f"ISNUMBER(FIND({words},{text}))"


class Sample:
    """Each attribute is a name, an address on Workings or an expression.

    The families are ranked once, by FIT_ADVICE, and other calls are given the one that it names.
    Only a tie for the export and the limits of a fitted mean need the ranking again.
    """

    def __init__(self, settings: Settings, number: int, family: str) -> None:
        """`family` is the cell that holds "best", or the one family for all the samples."""
        self.settings, self.number, self._work = settings, number, settings.work
        self.is_best = f'{family}="{BEST}"'
        self.data, self.resolution = f"sample_{number}", f"resolution_{number}"
        counts, given = f"counts_{number}", f"name_{number}"
        self._counts = self.value("is counts", f'OR({counts}="yes",{counts}=TRUE,{counts}=1)')
        self.name = self.value("name", f'IF({given}="","Sample {number}",{given}&"")')
        self._summarize()
        self._fit()
        self._choose_export()
        self._choose_mean()

    def value(self, label: str, expression: str) -> str:
        return self._work.value(f"Sample {self.number} {label}", f"={expression}")

    def _summarize(self) -> None:
        self._work.section(f"Sample {self.number}")
        columns = self._work.array(["Count", "Mean"], 1, f"=DATA_SUMMARY({self.data})")
        count, mean = (column.cell(0) for column in columns)
        entries = f"COUNTA({self.data})"
        self.size = self.value("size", f"IFERROR({count},IF({entries}<2,{entries},{MISSING}))")
        self.is_exact = self.value("is exact", f"ISNUMBER({mean})")
        self.is_bounded = self.value("has bounds", f"AND(ISNUMBER({count}),NOT({self.is_exact}))")

    def _fit(self) -> None:
        advice = f"FIT_ADVICE({self.data},{_RESAMPLING},{self.resolution},{self._counts})"
        ranking = f"FIT_RANK({self.data},family,resamples,seed,{self.resolution})"
        self._work.section(f"Sample {self.number} fit")
        columns = self._work.array(list(_FIT_COLUMNS), 2, f"=IF({self.is_best},{advice},{ranking})")
        row = {header: column.cell(1) for header, column in zip(_FIT_COLUMNS, columns, strict=True)}
        self.is_fitted = self.value("is fitted", f"ISNUMBER({row['AIC']})")
        failure = f"IF({self.is_best},{why(advice)},{why(ranking)})"
        # In Calc, text from a function's table equals nothing until it is joined with "".
        self.reason = self.value("reason", f'IFERROR({row["Note"]}&"",{failure})')
        self.suits_none = self.value(
            "suits no family", f"AND({self.is_best},{_has(self.reason, _EMPIRICAL)})"
        )
        self.is_usable = self.value("has a fit", f"AND({self.is_fitted},NOT({self.suits_none}))")
        instead = f"IF({self.suits_none},{_EMPIRICAL},{MISSING})"
        self.family = self.value("family", f'IF({self.is_usable},{row["Family"]}&"",{instead})')
        self.parameters = self.value(
            "parameters", f'IF({self.is_usable},{row["Parameters"]}&"",{MISSING})'
        )
        self.p_value = self.value("p value", f"IFERROR(1*{row['p-value']},{MISSING})")
        self.is_rejected = self.value(
            "is rejected", f"IFERROR(1*{self.p_value}<={self.settings.alpha},FALSE)"
        )

    def _export_call(self, family: str) -> str:
        return f"FIT_EXPORT({self.data},{family},tool,{self.resolution})"

    def _choose_export(self) -> None:
        """The fit itself; or in place of a table, a tied family that the tool draws exactly."""
        own_notes = self.value(
            "own export notes",
            f'IF({self.family}={MISSING},"OK",{why(self._export_call(self.family))})',
        )
        wants_tie = self.value("wants a tie", f"AND({self.is_best},{_has(own_notes, _A_TABLE)})")
        exact = f"FIT_EXACT({self.data},tool,{self.resolution},{self._counts})"
        self._work.section(f"Sample {self.number} tie")
        columns = self._work.array(["Family", "Behind"], 1, f"=IF({wants_tie},{exact},NA())")
        tied, self.behind = (column.cell(0) for column in columns)
        self.is_tie = f"ISNUMBER({self.behind})"
        self.exported = self.value("export family", f'IF({self.is_tie},{tied}&"",{self.family})')
        self.export_call = self._export_call(self.exported)
        self.export = self.value("export", f"IFERROR({self.export_call},{MISSING})")
        self.export_notes = self.value(
            "export notes", f"IF({self.is_tie},{why(self.export_call)},{own_notes})"
        )
        self.is_table = _has(self.export_notes, _A_TABLE)
        self.is_beyond_the_data = _has(own_notes, _BEYOND_THE_DATA)

    def _choose_mean(self) -> None:
        """The data's own mean, or with bounds the fit's.

        Where a fit lies mostly beyond the data, families that suit them equally differ in the mean
        by orders of magnitude. So there is none then, unless the user has chosen the family.
        """
        is_a_guess = f"AND({self.is_best},{self.is_beyond_the_data})"
        self.has_fitted_mean = self.value(
            "has a fitted mean", f"AND({self.is_bounded},{self.is_usable},NOT({is_a_guess}))"
        )
        # Given "best" and not its name, the limits allow for the choice.
        chosen = f'IF({self.is_best},IF({self._counts},"{BEST_COUNTS}","{BEST}"),{self.family})'
        family = self.value("mean family", chosen)
        own = f'BOOT_CI({self.data},"mean","auto",{_RESAMPLING})'
        fitted = (
            f'PERF_BAND({self.data},"mean",0,{family},"calibrated-interval",{_RESAMPLING},"",'
            f"{self.resolution})"
        )
        # An array that starts with the mean, its lower limit and its upper limit.
        self.mean = f"IF({self.has_fitted_mean},{fitted},{own})"
        self.mean_notes = self.value(
            "mean notes",
            f'IF({self.has_fitted_mean},{why(fitted)},IF({self.is_exact},{why(own)},"OK"))',
        )
        self.is_a_series = _has(self.mean_notes, _A_SERIES)

"""Workings that several sheets use: the samples, and the curves of those that are drawn."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from xlboot.templates.groups.inputs import Inputs
from xlboot.templates.groups.remarks import remarks_on
from xlboot.templates.groups.sample import Sample
from xlboot.templates.kit import Axis, Book, Check, Colour, Column, Line, Settings, Sheet, quoted
from xlboot.templates.kit.charts import Dash

FIRST_DATA_ROW = 9
# Colour and dash both differ, so the curves can be told apart in grey too.
_LOOKS: tuple[tuple[Colour, Dash], ...] = (
    (Colour.BLUE, "solid"),
    (Colour.VERMILION, "dash"),
    (Colour.GREEN, "sysDash"),
    (Colour.BLACK, "sysDot"),
    (Colour.ORANGE, "solid"),
    (Colour.PURPLE, "dash"),
    (Colour.SKY, "sysDash"),
    (Colour.GREY, "solid"),
)
MOST_DRAWN = len(_LOOKS)
_STEPS = 100
_OUTLIER_IQRS = 6
_LONGEST_NAME = 24


def shortened(text: str, most: int = _LONGEST_NAME) -> str:
    """An expression for the text in a cell, cut to `most` characters if need be."""
    return f'IF(LEN({text})>{most},LEFT({text},{most - 1})&"…",{text})'


@dataclass(frozen=True)
class Drawn:
    """A sample on the charts: the cell that holds its number, and the corners of its EDF."""

    number: str
    data: str
    x: Column
    y: Column


class Shared(Settings):
    def __init__(self, book: Book, inputs: Inputs) -> None:
        super().__init__(book)
        self.inputs, self.size = inputs, len(inputs.groups)
        self.family = self.word("family", "best")
        self.samples = [Sample(self, number, self.family) for number in range(1, self.size + 1)]
        self.remarks = [remarks_on(each) for each in self.samples]
        self.names = self.for_each("Short name", (shortened(each.name) for each in self.samples))
        advice = quoted("the level must be from 50% to 99.99%.")
        self.left_out = self.work.value("Level refused", f'=IF(ISNUMBER({self.level}),"",{advice})')

    def for_each(self, header: str, expressions: Iterable[str]) -> Column:
        """A column with a row for each sample."""
        self.work.section("Each sample")
        return self.work.column(header, [f"={each}" for each in expressions])

    def explain(self, check: Check) -> str:
        place = (
            f" Column 1 of data is sample 1, and row 1 is row {FIRST_DATA_ROW} of the Data sheet."
        )
        is_placed = f'LEFT({self.reason_for(check)},4)="row "'
        return f'{super().explain(check)}&IF({is_placed},"{place}","")'

    @cached_property
    def drawn(self) -> list[Drawn]:
        first = "1"
        if self.size > MOST_DRAWN:
            last = self.size - MOST_DRAWN + 1
            first = f"IFERROR(MAX(1,MIN({last},INT(first_drawn))),1)"
        drawn = []
        for place in range(min(self.size, MOST_DRAWN)):
            number = self.work.value(f"Curve {place + 1} is of sample", f"={first}+{place}")
            self.work.section(f"Curve {place + 1}")
            data = f"INDEX(samples,0,{number})"
            call = f"=IFERROR(DATA_STEPS({data},{_STEPS}),NA())"
            drawn.append(Drawn(number, data, *self.work.array(["x", "EDF"], 2 * _STEPS, call)))
        return drawn

    @cached_property
    def window(self) -> tuple[str, str]:
        """The range of the values drawn, less any far outliers, which would squash the curves."""
        lows, highs = [], []
        for each in self.drawn:
            least, first, third, most = (f"QUARTILE({each.x},{at})" for at in (0, 1, 3, 4))
            spread = f"IF({third}>{first},{third}-{first},{most}-{least})"
            reach = self.work.value("Outliers lie beyond", f"={_OUTLIER_IQRS}*{spread}")
            low = self.work.value("Lower fence", f"={first}-{reach}")
            high = self.work.value("Upper fence", f"={third}+{reach}")
            inside = f'IF(({each.x}>={low})*({each.x}<={high}),{each.x},"")'
            lows.append(self.work.value("From", f'=IFERROR(MIN({inside}),"")', array=True))
            highs.append(self.work.value("To", f'=IFERROR(MAX({inside}),"")', array=True))
        return (
            self.work.value("Curves start at", f"=MIN({','.join(lows)})"),
            self.work.value("Curves end at", f"=MAX({','.join(highs)})"),
        )

    def share_axis(self, title: str) -> Axis:
        """From 0 to 1, unless the samples are life tests, whose curves may all stay far below 1."""
        are_life_tests = all(
            any(isinstance(cell, str) and cell.startswith(">") for cell in group.cells)
            for group in self.inputs.groups
        )
        return Axis(title, 0, None if are_life_tests else 1)

    def lines(self, names: Column, curves: Sequence[tuple[Column, Column]]) -> list[Line]:
        """The x and y of each sample that is drawn, with its name and its own look."""
        return [
            Line(f"=INDEX({names},{each.number})", x, y, colour, 2.0, dash)
            for each, (x, y), (colour, dash) in zip(self.drawn, curves, _LOOKS, strict=False)
        ]

    def say_which_are_drawn(self, sheet: Sheet, where: str) -> None:
        if self.size > MOST_DRAWN:
            first, last = (f"INDEX({self.names},{self.drawn[at].number})" for at in (0, -1))
            words = (
                f"Only {MOST_DRAWN} of the {self.size} samples are drawn, “{{{first}}}” to "
                f"“{{{last}}}”. For others, change First drawn."
            )
            sheet.note(where, self.book.sentence(words))

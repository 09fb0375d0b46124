"""The usual inputs as the functions read them, blanks and other spellings included."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from xlboot.stats.families import CHOSEN, EVERY_FAMILY, FIRST_TEN, Family
from xlboot.templates.kit.formulas import quoted
from xlboot.templates.kit.reporting import MISSING, Reporter

MOST_PARAMETERS = max(family.size for family in EVERY_FAMILY.values())
_TRAITS = ("label", "size", "discrete", "regular")


@dataclass(frozen=True)
class Model:
    """Cells that describe the family in an input. `name` is for calls, and `label` for people.

    `parameters` has as many names as the largest family offered; those past `size` are "".
    """

    name: str
    label: str
    size: str
    parameters: tuple[str, ...]

    def has(self, index: int) -> str:
        return f"{self.size}>{index}"

    @property
    def has_second(self) -> str:
        return self.has(1)

    def for_parameter(self, index: int, expression: str) -> str:
        """A formula for one parameter's cell, which is empty if the family lacks it."""
        shown = f"IFERROR({expression},{MISSING})"
        return f'=IF({self.has(index)},{shown},"")' if index else f"={shown}"


class Settings(Reporter):
    """Each property is an address on Workings, made when it is first wanted."""

    @cached_property
    def level(self) -> str:
        given = self.work.value(
            "Level given", '=IF(OR(level="",level=0),0.95,level/IF(1*level>1,100,1))'
        )
        return self.work.value("Level used", f"=IF(AND({given}>=0.5,{given}<1),{given},NA())")

    @cached_property
    def alpha(self) -> str:
        return self.work.value("Significance level", f"=ROUND(1-{self.level},12)")

    @cached_property
    def unit(self) -> str:
        return self.work.value("Unit after a number", '=IF(unit="",""," "&unit)')

    @cached_property
    def in_unit(self) -> str:
        return self.work.value("Unit after a title", '=IF(unit="",""," ("&unit&")")')

    @cached_property
    def data_title(self) -> str:
        return f'=IF(data_name="","Value",LEFT(data_name,60))&{self.in_unit}'

    def count(self, name: str, default: int = 1000) -> str:
        """A whole-number input, with the functions' default in place of a blank."""
        return self.work.address(
            f"The {name} used", f'=IF(OR({name}="",{name}=0),{default},1*{name})'
        )

    def word(self, name: str, default: str, *, called: str | None = None) -> str:
        """A word input as the functions read it."""
        squeezed = f'SUBSTITUTE(SUBSTITUTE(SUBSTITUTE(LOWER({name})," ",""),"-",""),"_","")'
        formula = f'=IF(OR({name}="",{name}=0),"{default}",{squeezed})'
        return self.work.value(f"The {name} used", formula, name=called)

    def model(
        self,
        name: str,
        *,
        called: str | None = None,
        offered: Mapping[str, Family] = FIRST_TEN,
        best: str | None = None,
    ) -> Model:
        """The family in an input. `called` names the cell that holds it, never blank.

        From now on, status lines refuse a family that is not `offered`. The word "best" is taken
        if `best` is an expression for the family that it stands for, with {} for the word.
        """
        word = self.word(name, "gamma", called=called)
        if best:
            is_chosen = f'LEFT({word},4)="best"'
            resolved = f'IFERROR({best.format(word)}&"",{word})'
            word = self.work.value("The family meant", f"=IF({is_chosen},{resolved},{word})")
        label = self.work.value(f"{name} label", f"={self.label(word)}")
        size = self.work.value("Parameter count", f"=IFERROR({self.trait(word, 'size')},2)")
        parameters = tuple(
            self.work.value(
                f"Name of parameter {at + 1}",
                f'=IFERROR({self._look_up(word, len(_TRAITS) + at)}&"","?")',
            )
            for at in range(max(family.size for family in offered.values()))
        )
        refused = [each for each in EVERY_FAMILY if each not in offered]
        if others := ",".join(map(quoted, refused if best else [*refused, *CHOSEN])):
            advice = quoted("this sheet takes only the families in its list; use xlboot new.")
            is_other = f"ISNUMBER(MATCH({word},{{{others}}},0))"
            self.left_out = self.work.value(
                "Family refused", f"=IF({is_other},{advice},{self.left_out})"
            )
        return Model(word, label, size, parameters)

    def label(self, word: str) -> str:
        """An expression for a family's name as people write it; any other word is kept."""
        return f"IFERROR({self.trait(word, 'label')},{word})"

    def trait(self, word: str, attribute: str) -> str:
        """An expression for a family's `label` or `size`, or 1 if it is `discrete` or `regular`."""
        return self._look_up(word, _TRAITS.index(attribute))

    def _look_up(self, word: str, place: int) -> str:
        return f"VLOOKUP({word},{self._families},{place + 2},FALSE)"

    @cached_property
    def _families(self) -> str:
        self.work.section("Families")
        rows = [
            (
                name,
                *(getattr(family, trait) * 1 for trait in _TRAITS),
                *family.parameter_names,
                *[None] * (MOST_PARAMETERS - family.size),
            )
            for name, family in EVERY_FAMILY.items()
        ]
        headers = ["Family", *map(str.capitalize, _TRAITS)]
        headers += [f"Parameter {at + 1}" for at in range(MOST_PARAMETERS)]
        columns = list(map(self.work.column, headers, zip(*rows, strict=True)))
        return columns[0].through(columns[-1])

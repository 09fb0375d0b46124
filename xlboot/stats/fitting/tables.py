"""A distribution as a table, for a tool that cannot draw from it exactly."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import special

from xlboot.stats.families.distribution import Distribution
from xlboot.stats.numerics.arrays import Floats
from xlboot.stats.samples.bounds import Observations
from xlboot.stats.samples.empirical import empirical_classes

# With no more rows than this, a formula stays within Excel's 8192 characters.
_MOST_VALUES = 250
_MOST_KNOTS = 100
_DECIMALS = 7  # of a probability
_TAIL = 1e-6
_CANDIDATES = 3001
# Of a CDF, over sqrt(p (1 - p)), so that the tails get knots too.
_ENOUGH = 0.002

# {x} lists the values, {p} their cumulative probabilities and {w} the differences of those.
_VALUES = {
    "excel": "LOOKUP(RAND(),{{{starts}}},{{{x}}})",
    "arena": "DISC({pairs})",
    "anylogic": "new CustomDistributionDiscrete(new double[] {{{x}}}, new double[] {{{w}}})"
    ".get(getDefaultRandomGenerator())",
    "numpy": "rng.choice([{x}], p=[{w}])",
    "python": "random.choices([{x}], [{w}])[0]",
    "r": "c({x})[sample.int({rows}, 1, prob = c({w}))]",
}
_CLASSES = {
    "excel": "PERCENTILE.INC({{{x}}},(MATCH(RAND(),{{{starts}}},1)-RAND())/{rows})",
    "arena": "CONT({pairs})",
    "anylogic": "new CustomDistributionContinuous(new double[] {{{lower}}}, "
    "new double[] {{{upper}}}, new double[] {{{w}}}).get(getDefaultRandomGenerator())",
    "numpy": "rng.uniform(*rng.choice([{classes}], p=[{w}]))",
    "python": "random.uniform(*random.choices([{classes}], [{w}])[0])",
    "r": "approx(c({p}), c({x}), runif(1))$y",
}
_WHOLE_PART = {
    "excel": "INT({})",
    "arena": "AINT({})",
    "anylogic": "Math.floor({})",
    "numpy": "int({})",
    "python": "int({})",
    "r": "floor({})",
}
TOOLS = tuple(_VALUES)


@dataclass(frozen=True, eq=False)
class Table:
    """The CDF is `p` at `x`. It is straight in between if `p` starts at 0, and else it steps.

    With `whole`, the draw is rounded down.
    """

    x: Floats
    p: Floats
    notes: tuple[str, ...] = ()
    whole: bool = False

    def form(self, tool: str, write: Callable[[float], str]) -> str:
        comma = "," if tool == "excel" else ", "
        is_sloped, are_counts = self.p[0] == 0, _are_counts(self.x)
        x = [write(int(each)) if are_counts else write(each) for each in self.x]
        cumulative = self.p.round(_DECIMALS)
        starts = np.append(0, cumulative[:-1])[int(is_sloped) :]
        p, starts_text, w = (
            [np.format_float_positional(each, _DECIMALS, trim="0") for each in column]
            for column in (cumulative, starts, np.diff(starts, append=1))
        )
        lists = {
            "x": x,
            "p": p,
            "w": w,
            "starts": starts_text,
            "lower": x[:-1],
            "upper": x[1:],
            "pairs": [f"{chance},{value}" for chance, value in zip(p, x, strict=True)],
            "classes": [f"({low}, {high})" for low, high in pairwise(x)],
        }
        joined = {name: comma.join(items) for name, items in lists.items()}
        form = (_CLASSES if is_sloped else _VALUES)[tool].format(rows=len(w), **joined)
        return whole_part(tool, form) if self.whole else form


def whole_part(tool: str, form: str) -> str:
    """The tool's expression that rounds a positive draw down."""
    return _WHOLE_PART[tool].format(form)


def _are_counts(x: Floats) -> bool:
    return bool(((x == np.rint(x)) & (x >= 0) & (x < 2**31)).all())


def distribution_table(distribution: Distribution, digits: int) -> Table:
    """All but a millionth of each tail, with the error in a note."""
    reach = special.logit(_TAIL)
    x = np.unique(distribution.inv(special.expit(np.linspace(reach, -reach, _CANDIDATES))))
    x = x[np.isfinite(x)]
    if distribution.family.discrete and x[-1] - x[0] < _MOST_VALUES:
        x = np.arange(x[0], x[-1] + 1)
        p = distribution.cdf(x)
        table, error = _steps(x, p), max(1 - p[-1], distribution.cdf(x[0] - 1), 10.0**-_DECIMALS)
    elif distribution.family.discrete:
        # A count k is drawn as a value from k up to k + 1.
        x = np.append(x[0], x + 1)
        table, error = _slopes(x, distribution.cdf(x - 1), whole=True)
    else:
        x = np.unique(_rounded(x, digits))
        table, error = _slopes(x, distribution.cdf(x))
    note = (
        f"this tool has no exact form of the {distribution.family.label} family, so this is a "
        f"table of its quantiles: it draws from {table.x[0]:.4g} to "
        f"{table.x[-1] - table.whole:.4g}, and its CDF is within {_rounded_up(error)} of the fit's"
    )
    return replace(table, notes=(note,))


def empirical_table(observations: Observations, digits: int) -> Table:
    """The values as they were seen, or evenly spread within the classes of a frequency table."""
    lower, upper, shares = empirical_classes(observations)
    lower, upper, shares = (each[shares > 0] for each in (lower, upper, shares))
    notes = tuple(
        f"{share:.1%} of the values are known only to be {side} {bound:g}, and are drawn as that; "
        "fit a family to go beyond it"
        for share, side, bound, far in (
            (shares[0], "below", upper[0], lower[0]),
            (shares[-1], "above", lower[-1], upper[-1]),
        )
        if np.isinf(far)
    )
    has_points = (lower == upper).any()
    lower, upper = np.where(np.isinf(lower), upper, lower), np.where(np.isinf(upper), lower, upper)
    p = shares.cumsum()
    if has_points or (lower == upper).all():
        if (lower < upper).any():
            notes += ("a class among exact values is drawn as its middle",)
        x = (lower + upper) / 2
        if x.size <= _MOST_VALUES:
            return replace(_steps(x, p), notes=notes)
        # Each step of the EDF is checked at its foot and at its top.
        lower, upper = x, x + _are_counts(x)
    whole = has_points and _are_counts(lower)
    x, p = np.column_stack([lower, upper]).ravel(), np.column_stack([p - shares, p]).ravel()
    table, error = _slopes(x, p, whole=whole, enough=_ENOUGH * has_points)
    if error > _TAIL:
        notes += (
            "there are too many different values to list, so this is a table of their quantiles, "
            f"whose CDF is within {_rounded_up(error)} of the data's",
        )
    return replace(table, x=table.x if whole else _apart(table.x, digits), notes=notes)


def _steps(x: Floats, p: Floats) -> Table:
    p = np.append(p[:-1].round(_DECIMALS), 1)
    rises = np.diff(p, prepend=0) > 0
    return Table(x[rises], p[rises])


def _slopes(
    x: Floats, p: Floats, *, whole: bool = False, enough: float = _ENOUGH
) -> tuple[Table, float]:
    """Knots among these points, each put where the table was worst; and the error that is left."""
    own = np.concatenate([[0], p[1:-1], [1]])
    weights = np.maximum(own * (1 - own), _TAIL) ** -0.5
    knots, errors = [0, x.size - 1], np.zeros(x.size)

    def measure(first: int, last: int) -> None:
        within, run = slice(first + 1, last), x[last] - x[first]
        line = own[first] + (own[last] - own[first]) * (x[within] - x[first]) / run
        errors[within] = np.abs(line - own[within]) if run else 0

    measure(*knots)
    while len(knots) < _MOST_KNOTS:
        worst = int((errors * weights).argmax())
        if errors[worst] * weights[worst] <= max(enough, _TAIL):
            break
        place = bisect_left(knots, worst)
        knots.insert(place, worst)
        errors[worst] = 0
        measure(knots[place - 1], worst)
        measure(worst, knots[place + 1])
    # Arena wants the probabilities to increase, even across a gap between classes.
    units, ranks = np.rint(own[knots] * 10**_DECIMALS), np.arange(len(knots))
    units = np.minimum(np.maximum.accumulate(units - ranks), 10**_DECIMALS - ranks[-1]) + ranks
    error = errors.max() + max(p[0], 1 - p[-1])
    return Table(x[knots], units / 10**_DECIMALS, whole=whole), float(error)


def _rounded(x: Floats, digits: int) -> Floats:
    return np.array([float(f"{each:.{digits}g}") for each in x])


def _apart(x: Floats, digits: int) -> Floats:
    """Rounded, with equal values a last digit apart, as the tools want them to increase."""
    x, least = _rounded(x, digits), np.ptp(x) * 10.0**-digits
    for place in range(1, x.size):
        if x[place] <= x[place - 1]:
            x[place] = x[place - 1] + max(abs(x[place - 1]) * 10.0 ** (1 - digits), least)
    return x


def _rounded_up(error: float) -> str:
    unit = 10 ** np.floor(np.log10(error))
    return np.format_float_positional(np.ceil(1.02 * error / unit) * unit, 12, trim="-")

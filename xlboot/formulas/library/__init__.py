"""Excel's functions, a file for each category. Each file lists its own in FUNCTIONS."""

from xlboot.formulas.function import Function
from xlboot.formulas.library import (
    arrays,
    conditional,
    dates,
    financial,
    lambdas,
    least_squares,
    logical,
    lookups,
    mathematics,
    operators,
    random,
    references,
    regression,
    subtotals,
    summaries,
    texts,
)

_CATEGORIES = (
    *(arrays, conditional, dates, financial, lambdas, least_squares, logical, lookups),
    *(mathematics, operators, references, regression, subtotals, summaries, texts),
)
FUNCTIONS: dict[str, Function] = {
    name: function for category in _CATEGORIES for name, function in category.FUNCTIONS.items()
} | random.FUNCTIONS

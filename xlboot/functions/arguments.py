"""Readers for each kind of argument, and the arguments that many functions share."""

from collections.abc import Callable

from xlboot.errors import InputError
from xlboot.formulas.cells import Cell, CellError, plain_number
from xlboot.functions.cells import ErrorInArgumentError, Grid, as_cell
from xlboot.functions.declaration import Argument, Extent
from xlboot.functions.samples import read_sample
from xlboot.stats.numerics.arrays import Floats, floats
from xlboot.stats.numerics.checks import as_level, as_numbers
from xlboot.stats.samples.bounds import Observations, as_observations


def read_single(grid: Grid, name: str) -> float | str | bool | None:
    if grid.size != 1:
        raise InputError(f"{name} must be one value, not a range of {grid.size:,} cells")
    cell = as_cell(grid[0, 0])
    if isinstance(cell, CellError):
        raise ErrorInArgumentError(cell, name)
    return cell


def cell_number(cell: Cell, name: str) -> float:
    """A blank is 0, as in Excel's own functions: some hosts cannot tell the two apart."""
    if isinstance(cell, CellError):
        raise ErrorInArgumentError(cell, name)
    number = plain_number(cell) if isinstance(cell, str) else 0.0 if cell is None else cell
    if not isinstance(number, float):
        shown = str(cell).upper() if isinstance(cell, bool) else f'"{cell!s:.40}"'
        raise InputError(f"{name} must be a number, not {shown}")
    return number


def read_number(grid: Grid, name: str) -> float:
    return cell_number(read_single(grid, name), name)


def read_text(grid: Grid, name: str) -> str:
    """Any one cell as text, so that a number in place of a word is refused with the choices."""
    cell = read_single(grid, name)
    return f"{cell:.15g}" if isinstance(cell, float) else "" if cell is None else str(cell)


def read_switch(grid: Grid, name: str) -> bool:
    # Calc hands TRUE over as 1.
    cell = read_single(grid, name)
    spelling = f"{cell:g}" if isinstance(cell, float) else str(cell).strip().casefold()
    if spelling not in ("true", "1", "yes", "false", "0", "no"):
        raise InputError(f"{name} must be TRUE or FALSE, not {cell!r:.40}")
    return spelling in ("true", "1", "yes")


def read_level(grid: Grid, name: str) -> float:
    cell = read_single(grid, name)
    if isinstance(cell, str) and cell.strip().endswith("%"):
        percent = cell_number(cell.strip()[:-1], name)
        return as_level(percent if percent > 1 else percent / 100)
    return as_level(cell_number(cell, name))


def read_values(grid: Grid, name: str) -> Floats:
    """Exact values: a bound among them is refused, with what to use."""
    return as_numbers(read_sample(grid, name).cells, name)


def read_observations(grid: Grid, name: str) -> Observations:
    return as_observations(read_sample(grid, name).cells, name)


def read_list(grid: Grid, name: str) -> Floats:
    """Numbers whose position matters, such as parameters. Only trailing blanks are left out."""
    cells = [as_cell(value) for value in grid.ravel(order="F")]
    while cells and cells[-1] is None:
        cells.pop()
    if None in cells:
        raise InputError(f"{name} has a blank at position {cells.index(None) + 1}")
    return floats([cell_number(cell, name) for cell in cells])


def sample(name: str, help_text: str) -> Argument:
    return Argument(name, help_text, read_values, Extent.SAMPLE)


def option(
    name: str,
    help_text: str,
    default: object = None,
    read: Callable[[Grid, str], object] = read_number,
    extent: Extent = Extent.SINGLE,
) -> Argument:
    return Argument(name, help_text, read, extent, optional=True, default=default)


def word(name: str, help_text: str, default: str | None) -> Argument:
    return option(name, help_text, default, read_text)


def parameter_list(name: str, help_text: str) -> Argument:
    return option(name, help_text, None, read_list, Extent.RANGE)


DATA = sample("data", "The observations: a range of any shape, read down each column in turn.")
OBSERVED = Argument(
    DATA.name,
    f"{DATA.help} A cell may hold a bound: >120, <0.5 or 10 to 20.",
    read_observations,
    Extent.SAMPLE,
)
FAMILY = word(
    "family",
    "gamma (default), normal, lognormal, weibull or any other of the 26 families that "
    'FIT_RANK(data,"all") lists; zero+gamma and the like for data with zeros; or best, for that of '
    "FIT_BEST.",
    "gamma",
)
LEVEL = option("level", "The confidence level, as 0.9, 90 or 90%. Default 0.95.", 0.95, read_level)
RESAMPLES = option("resamples", "How many resamples to draw. Default 1000.", 1000)
SEED = option("seed", "A whole number; the same seed gives the same result. Default 0.", 0)
RESOLUTION = option(
    "resolution",
    "The unit that the data were rounded to, such as 1 for whole minutes. Each value then stands "
    "for its whole class. Default: exact.",
)
COUNTS = option(
    "counts",
    "TRUE if the values are counts, however large. By default the data decide.",
    False,
    read_switch,
)
STATISTIC = word(
    "statistic",
    "mean (default), median, sd, variance, cv, skewness, kurtosis, iqr, min, max, a percentile "
    "such as p90, or a trimmed mean such as trim10.",
    "mean",
)
SAMPLING = word(
    "sampling",
    "Resample from the fit (parametric, default) or the data (nonparametric).",
    "parametric",
)
NO_FAMILY = word(
    "family", "A family to resample from, for a parametric bootstrap. By default, none.", None
)
NEEDED_FAMILY = Argument(
    "family", 'gamma, normal or any other family that FIT_RANK(data,"all") lists.', read_text
)

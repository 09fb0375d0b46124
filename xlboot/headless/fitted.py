"""xlboot's FIT_INV and DATA_QUANTILE, with one fit for each resample."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple, cast

import numpy as np

from xlboot.errors import XlbootError
from xlboot.formulas.cells import Cell, CellError
from xlboot.formulas.frame import Frame
from xlboot.formulas.library import FUNCTIONS
from xlboot.formulas.shapes import first_error, in_one_row
from xlboot.formulas.values import (
    BLANK,
    LOGICAL,
    NUMBER,
    SKIPPED,
    NotVectorizedError,
    Values,
    as_cells,
    calculated,
    failing,
    numeric,
    rearranged,
    with_errors,
)
from xlboot.functions import find_function
from xlboot.functions.cells import Grid, as_grid, is_omitted
from xlboot.functions.samples import read_sample
from xlboot.stats.families import Family, as_family
from xlboot.stats.families.distribution import Distribution
from xlboot.stats.fitting.estimates import fit
from xlboot.stats.numerics.arrays import Flags, Floats

# These take the same draws from their streams whatever the other runs' parameters are.
_OWN_SAMPLERS = {"beta", "inversegaussian", "hyperexponential", "normalmixture", "lognormalmixture"}
_FROM_GAMMA: dict[str, Callable[..., Floats]] = {
    "gamma": lambda draws, scale: scale * draws,
    "shiftedgamma": lambda draws, scale, shift: shift + scale * draws,
    "pearson5": lambda draws, scale: scale / draws,
}


class Fits(NamedTuple):
    """A fit for each run. Where it `failed`, the parameters are another's if any has one."""

    distributions: Distribution
    failed: Flags
    error: Values

    def finished(self, numbers: Floats) -> Values:
        return with_errors(failing(self.failed, CellError.NUM, calculated(numbers)), self.error)


def _plain_samples(data: Values) -> Floats | None:
    """The numbers of each run, if xlboot's functions would read just those, in the same places."""
    row = in_one_row(data)
    is_number = row.are(NUMBER).reshape(-1, row.size)
    texts = [] if row.texts is None else [row.texts.reshape(-1, row.size)]
    if any((each != each[0]).any() for each in [is_number, *texts]) or row.has_errors:
        return None
    first = as_cells(rearranged(lambda array: array.reshape(-1, *data.shape)[0], data))
    try:
        count = len(read_sample(first).cells)
    except XlbootError:
        return None
    return row.numbers[..., 0, is_number[0]] if count == is_number[0].sum() > 1 else None


def _read_options(cells: Sequence[Cell]) -> tuple[Family, float | None] | None:
    """The family and the resolution from FIT_INV's last arguments, if they are valid."""
    declared = find_function("FIT_INV").arguments[2:]
    grids = [as_grid(cell) for cell in [*cells, *[None] * len(declared)]]
    try:
        name, resolution = (
            each.default if is_omitted(grid) else each.read(grid, each.name)
            for each, grid in zip(declared, grids, strict=False)
        )
        return as_family(str(name)), cast(float | None, resolution)
    except XlbootError:
        return None


def _fitted(family: Family, resolution: float | None, data: Values) -> Fits:
    samples, runs = _plain_samples(data), data.numbers.shape[:-2]
    if samples is None or resolution or not _is_within(family, samples):
        grids = as_cells(data).reshape(-1, *data.shape)
        parameters = np.array([_one_fit(family, resolution, grid) for grid in grids])
    else:
        rows = np.sort(samples.reshape(-1, samples.shape[-1]))
        parameters = family.fit(family.to_working(rows))
    failed = np.isnan(parameters).any(axis=-1)
    parameters[failed] = parameters[failed.argmin()]
    batch = Distribution.batch(family, parameters.reshape(*runs, 1, 1, -1))
    return Fits(batch, failed.reshape(*runs, 1, 1), first_error(in_one_row(data)))


def _is_within(family: Family, samples: Floats) -> bool:
    try:
        family.check_support(samples.ravel())
    except XlbootError:
        return False
    return True


def _one_fit(family: Family, resolution: float | None, grid: Grid) -> Floats:
    try:
        return fit(read_sample(grid).cells, family, resolution=resolution).parameters
    except XlbootError:
        return np.full(family.size, np.nan)


def _chances(p: Values) -> Values:
    """As xlboot's functions read a probability: TRUE is refused, and so is a blank in a range."""
    is_missing = p.are(BLANK) & (p.size > 1)
    return failing(is_missing, CellError.NA, failing(p.are(LOGICAL), CellError.VALUE, numeric(p)))


@cache
def _fitter(family: Family, resolution: float | None) -> Callable[[Values], Fits]:
    return partial(_fitted, family, resolution)


def _fits(data: Values, *options: Values) -> Fits | None:
    """One fit for all the cells that draw on the same data."""
    if len(options) > 2 or any(each.numbers.size > 1 for each in options):
        return None
    read = _read_options([as_cells(each).item() for each in options])
    return data.remembered(_fitter(*read)) if read else None


def _inverse(p: Values, data: Values = SKIPPED, *options: Values) -> Values:
    fits = None if p.is_fixed and data.is_fixed else _fits(data, *options)
    if fits is None or (data.is_fixed and fits.failed.all()):
        raise NotVectorizedError("these arguments")
    p = _chances(p)
    return with_errors(fits.finished(fits.distributions.inv(p.numbers)), p)


def drawn(frame: Frame, order: int, arguments: Sequence[Values]) -> Values | None:
    """FIT_INV of a RAND that is written in the call, where a draw is quicker than the inverse."""
    streams = frame.sheets.streams(frame, order, (1, 1))
    fits = _fits(*arguments) if streams and arguments else None
    if fits is None or fits.failed.all():
        return None
    family, parameters = fits.distributions.family, fits.distributions.parameters
    if family.name in _FROM_GAMMA:
        shape, *others = np.moveaxis(parameters, -1, 0)
        x = _FROM_GAMMA[family.name](streams.standard_gamma(shape), *others)
    elif family.name in _OWN_SAMPLERS:
        x = family.from_working(family.draw(streams, parameters, streams.shape))
    else:
        return None
    frame.sheets.drew(frame, order, x)
    return fits.finished(x)


def _quantile(p: Values, data: Values = SKIPPED, *others: Values) -> Values:
    samples = None if others or (p.is_fixed and data.is_fixed) else data.remembered(_sorted_sample)
    if samples is None:
        raise NotVectorizedError("anything but plain numbers")
    percentile = FUNCTIONS["PERCENTILE"].on_arrays
    assert percentile
    return percentile(samples, _chances(p))


def _sorted_sample(data: Values) -> Values | None:
    samples = _plain_samples(data)
    return None if samples is None else Values(np.sort(samples)[..., None, :])


QUICK: dict[str, Callable[..., Values]] = {"FIT_INV": _inverse, "DATA_QUANTILE": _quantile}

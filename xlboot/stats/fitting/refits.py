"""The bootstrap of a fit: the MLE of every resample."""

import numpy as np

from xlboot.errors import NoAnswerError
from xlboot.stats.fitting.fitted import Fit
from xlboot.stats.numerics.arrays import Flags, Floats
from xlboot.stats.numerics.cache import cached
from xlboot.stats.numerics.checks import (
    MAX_REFIT_WORK,
    as_choice,
    as_resamples,
    as_seed,
    check_work,
)
from xlboot.stats.samples.sample import Sample

SAMPLINGS = ("parametric", "nonparametric")


def parameter_replicates(
    fit: Fit, resamples: int, seed: int, sampling: str = "parametric"
) -> Floats:
    """A row of parameters per resample; NaN where the resample cannot be fitted."""
    resamples, seed = as_resamples(resamples), as_seed(seed)
    check_work(fit.n * resamples, MAX_REFIT_WORK)
    is_parametric = as_choice(sampling, SAMPLINGS, "sampling") == "parametric"
    return _refits(fit.sample, fit.parameters, resamples, seed, is_parametric)


@cached
def _refits(
    sample: Sample, parameters: Floats, resamples: int, seed: int, is_parametric: bool
) -> Floats:
    if is_parametric:
        return sample.map_draws(lambda batch: batch.fit(parameters), parameters, resamples, seed)
    return sample.map_resamples(lambda batch: batch.fit(parameters), resamples, seed)


def usable_rows(replicates: Floats, trouble: str) -> tuple[Flags, tuple[str, ...]]:
    """Which replicates have a value, and a note that counts the rest, which had `trouble`."""
    total = len(replicates)
    usable = np.asarray(~np.isnan(replicates).reshape(total, -1).any(axis=1))
    failed = total - int(usable.sum())
    if not failed:
        return usable, ()
    count = f"{failed:,} of {total:,} resamples {trouble}"
    if total - failed < max(2, total / 2):
        raise NoAnswerError(f"{count}, which leaves too few to trust")
    return usable, (f"{count}; the results rest on the other {total - failed:,}",)


def fitted_replicates(
    fit: Fit, resamples: int, seed: int, sampling: str = "parametric"
) -> tuple[Floats, tuple[str, ...]]:
    """The replicates of the resamples that could be fitted, and notes on the fit and the others."""
    replicates = parameter_replicates(fit, resamples, seed, sampling)
    usable, notes = usable_rows(replicates, "could not be fitted")
    return replicates[usable], fit.notes + notes

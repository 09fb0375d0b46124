"""A goodness-of-fit statistic of one sample, and its null distribution by the bootstrap."""

import numpy as np

from xlboot.errors import NoAnswerError
from xlboot.stats.families.zeros import PREFIX
from xlboot.stats.fitting.discrepancies import gof_statistic
from xlboot.stats.numerics.arrays import Floats, quiet
from xlboot.stats.numerics.cache import cached
from xlboot.stats.numerics.checks import counted, positions
from xlboot.stats.numerics.streams import Stream
from xlboot.stats.samples.batches import Batch
from xlboot.stats.samples.bounds import Data, as_observations
from xlboot.stats.samples.sample import Path, Sample


def check_enough(sample: Sample) -> None:
    sample = sample.above_zero
    family, least = sample.family, max(sample.family.size + 1, 2)
    if sample.n < least:
        raise NoAnswerError(
            f"a test of a fitted {family.name} needs at least {least} values, not {sample.n}"
        )


@quiet
def observed_statistic(test: str, sample: Sample, parameters: Floats, data: Data) -> float:
    """`data` is what the sample was made of, to name the places of its faults."""
    sample, parameters = _tested_part(sample, parameters)
    statistic = float(gof_statistic(test, sample.batch, sample.n, parameters[None])[0])
    if np.isfinite(statistic):
        return statistic
    if test == "ad" and (zeros := as_observations(data).upper == 0).any():
        raise NoAnswerError(
            f"A-squared is infinite, as the data have {counted(int(zeros.sum()), 'zero')} "
            f'({positions(zeros)}); give a resolution, use the "cvm" or "ks" test, or fit '
            f'"{PREFIX}{sample.family.name}"'
        )
    raise NoAnswerError(
        "a value lies outside the model, or so far out in its tail that the statistic overflows"
    )


def null_replicates(
    test: str,
    sample: Sample,
    parameters: Floats,
    resamples: int,
    seed: int,
    refit: bool = True,
    path: Path = (Stream.PARAMETRIC,),
) -> Floats:
    """The statistic of each parametric resample; NaN where it could not be fitted."""
    return _null(test, *_tested_part(sample, parameters), resamples, seed, refit, path)


def _tested_part(sample: Sample, parameters: Floats) -> tuple[Sample, Floats]:
    """A fitted share of zeros is always the data's own, so only the other values are tested."""
    rest = sample.above_zero
    return rest, parameters[-rest.family.size :]


@cached
def _null(
    test: str,
    sample: Sample,
    parameters: Floats,
    resamples: int,
    seed: int,
    refit: bool,
    path: Path,
) -> Floats:
    def statistics(batch: Batch) -> Floats:
        fits = batch.fit(parameters) if refit else np.tile(parameters, (len(batch), 1))
        return gof_statistic(test, batch, sample.n, fits)

    return sample.map_draws(statistics, parameters, resamples, seed, path)

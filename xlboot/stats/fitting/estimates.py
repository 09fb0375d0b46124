"""Fitting the family that the user names, which may be "best"."""

import numpy as np
from numpy.typing import ArrayLike

from xlboot.errors import NoAnswerError
from xlboot.stats.families import BEST_COUNTS, CHOSEN, Family, as_family, family_word
from xlboot.stats.fitting.fitted import Fit, fit_sample
from xlboot.stats.fitting.recommendation import recommend
from xlboot.stats.samples.bounds import Data
from xlboot.stats.samples.record import as_observed


def fit(data: Data, family: str | Family = "gamma", *, resolution: float | None = None) -> Fit:
    """Fit a family, by maximum likelihood unless the fit's notes say otherwise.

    The data may hold bounds such as ">120", "<0.5" and "10 to 20". With a `resolution`, each value
    stands for all that would be rounded to it. The family "best" gives the recommended fit, and
    "bestcounts" the one for values that are known to be counts.
    """
    if isinstance(family, str) and (word := family_word(family, CHOSEN)) in CHOSEN:
        return recommend(data, resolution=resolution, counts=word == BEST_COUNTS)
    return fit_sample(as_observed(data, family, resolution))


def family_for(data: Data, family: str | Family, resolution: float | None) -> Family:
    """The family that is named, or the one that "best" stands for on these data."""
    if isinstance(family, str) and family_word(family, CHOSEN) in CHOSEN:
        return fit(data, family, resolution=resolution).family
    return as_family(family)


def log_likelihood(
    data: Data,
    family: str | Family = "gamma",
    *,
    parameters: ArrayLike | None = None,
    resolution: float | None = None,
) -> float:
    """The log-likelihood at `parameters`, or at the estimates."""
    if parameters is None:
        return fit(data, family, resolution=resolution).log_likelihood
    sample = as_observed(data, family_for(data, family, resolution), resolution, least=1)
    total = sample.log_likelihood(sample.family.as_parameters(parameters))
    if not np.isfinite(total):
        raise NoAnswerError(
            "these parameters make the data impossible, or so unlikely that the sum overflows"
        )
    return total

"""The best draws that a fit has: from a pivot if there is one, or else from the likelihood."""

import numpy as np

from xlboot.errors import NoAnswerError
from xlboot.stats.families.gamma import Exponential
from xlboot.stats.families.location_scale import LocationScale
from xlboot.stats.families.mixtures import Mixture
from xlboot.stats.fitting.fitted import Fit, fit_sample
from xlboot.stats.fitting.refits import fitted_replicates, parameter_replicates
from xlboot.stats.numerics.arrays import Floats, quiet
from xlboot.stats.numerics.cache import cached
from xlboot.stats.numerics.checks import (
    MAX_REFIT_WORK,
    as_resamples,
    as_seed,
    counted,
)
from xlboot.stats.numerics.streams import Stream, generator
from xlboot.stats.pivots.closed_forms import CLOSED_FORMS, share_of_zeros
from xlboot.stats.pivots.walk import STEPS, has_limit, walk
from xlboot.stats.samples.sample import BoundedSample, Sample

_CROWD = 100
# With more distinct, uncensored values than this a regular family's bootstrap does as well.
_MOST_WALKED = 300
_FEW_SEEN = 5


@quiet
def pivotal_draws(
    fitted: Fit, resamples: int, seed: int, crowd: int = _CROWD
) -> tuple[Floats, tuple[str, ...]]:
    """A row of parameters for each draw, and notes on the fit and on how far they are exact.

    Where there is no pivot, the draws come from a walk of at least `crowd` points.
    """
    family, sample = fitted.family, fitted.sample
    resamples, seed = as_resamples(resamples), as_seed(seed)
    if (rest := fitted.above_zero) is not fitted:
        draws, notes = pivotal_draws(rest, resamples, seed, crowd)
        shares = share_of_zeros(fitted.n - rest.n, fitted.n, seed, len(draws))
        return np.column_stack([shares, draws]), tuple(dict.fromkeys(fitted.notes + notes))
    if sample.is_exact and family.name in CLOSED_FORMS:
        notes = fitted.notes + _approximate_notes(fitted, "likelihood") * family.discrete
        return _closed_form(sample, fitted.parameters, resamples, seed), notes
    has_pivot = isinstance(family, LocationScale | Exponential)
    if not (has_pivot and sample.is_exact):
        draws = _walked(sample, resamples, seed, crowd)
        if len(draws):
            return draws, fitted.notes + _approximate_notes(fitted, "likelihood")
    replicates, notes = fitted_replicates(fitted, resamples, seed)
    if not (has_pivot and sample.is_exact):
        notes += _approximate_notes(fitted, "bootstrap")
    draws = family.pivotal_parameters(fitted.parameters, replicates) if has_pivot else replicates
    return draws, notes


def values_seen(fitted: Fit) -> int:
    """How many values are not censored. Accuracy depends on these, far more than on the others."""
    sample = fitted.sample.above_zero
    if not isinstance(sample, BoundedSample):
        return sample.n
    return int(np.isfinite(np.subtract(*sample.scheme.bounds)).sum())


def _approximate_notes(fitted: Fit, source: str) -> tuple[str, ...]:
    lacking = "rounded or censored values have"
    if fitted.sample.is_exact:
        lacking = f"the {fitted.family.label} family has"
    notes = (
        f"{lacking} no exact pivot, so these limits come from the {source} and are approximate",
    )
    if (seen := values_seen(fitted)) < _FEW_SEEN * (fitted.family.size - 1):
        return (*notes, f"they rest on only {counted(seen, 'uncensored value')}")
    return notes


@cached
def _closed_form(sample: Sample, estimate: Floats, count: int, seed: int) -> Floats:
    pivot = CLOSED_FORMS[sample.family.name]
    return pivot(sample.values, estimate, generator(seed, Stream.PIVOTS), count)


@cached
def _walked(sample: Sample, count: int, seed: int, crowd: int) -> Floats:
    """No rows where the walk is not needed, or cannot be made."""
    family, tally, none = sample.family, sample.tally, np.empty((0, sample.family.size))
    is_large = np.isfinite(tally.upper - tally.lower).sum() > _MOST_WALKED
    is_dear = tally.counts.size * count * STEPS > MAX_REFIT_WORK
    # The binomial's trials are whole, so there is no small step to take.
    if (is_large and family.regular) or is_dear or family.name == "binomial":
        return none
    rng = generator(seed, Stream.PIVOTS)
    starts = _starts(fit_sample(sample), count, crowd, seed, rng)
    draws = walk(family, tally, starts, max(count, crowd), rng)
    if draws is None:
        return none
    return (family.ordered(draws) if isinstance(family, Mixture) else draws)[:count]


def _starts(fitted: Fit, count: int, crowd: int, seed: int, rng: np.random.Generator) -> Floats:
    family = fitted.family
    if not family.regular or has_limit(family):
        return parameter_replicates(fitted, crowd, seed)
    try:
        root = family.unconstrained_root(fitted.parameters, fitted.covariance_root)
    except NoAnswerError:
        return parameter_replicates(fitted, crowd, seed)
    moves = rng.standard_normal((max(count, crowd), family.size)) @ root.T
    return family.constrained(family.unconstrained(fitted.parameters) + moves)

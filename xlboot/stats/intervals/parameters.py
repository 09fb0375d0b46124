"""Confidence intervals for the parameters of a fit."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlboot.errors import NoAnswerError
from xlboot.stats.families import FIRST_TEN, Family
from xlboot.stats.fitting.estimates import fit
from xlboot.stats.fitting.refits import fitted_replicates
from xlboot.stats.intervals.normal import normal_multiplier
from xlboot.stats.intervals.shortfalls import small_sample_notes
from xlboot.stats.numerics.arrays import quiet
from xlboot.stats.numerics.checks import as_level
from xlboot.stats.numerics.quantiles import extremes_notes, percentile_limits
from xlboot.stats.pivots.draws import pivotal_draws
from xlboot.stats.samples.bounds import Data


class Limits(NamedTuple):
    lower: float
    upper: float


@dataclass(frozen=True)
class ParameterIntervals:
    """One parameter. `debiased` is `bootstrap` less the bias (Cheng's flowchart 3)."""

    name: str
    estimate: float
    standard_error: float
    asymptotic: Limits
    bootstrap: Limits
    bias: float
    debiased: Limits
    notes: tuple[str, ...]


@dataclass(frozen=True)
class PivotInterval:
    name: str
    estimate: float
    lower: float
    upper: float
    notes: tuple[str, ...]


@quiet
def parameter_intervals(
    data: Data,
    family: str | Family = "gamma",
    *,
    level: float = 0.95,
    resamples: int = 1000,
    seed: int = 0,
    resolution: float | None = None,
) -> dict[str, ParameterIntervals]:
    """Asymptotic and parametric bootstrap intervals, by the parameter's name."""
    level, fitted = as_level(level), fit(data, family, resolution=resolution)
    replicates, notes = fitted_replicates(fitted, resamples, seed)
    notes += extremes_notes(len(replicates), (1 - level) / 2)
    notes += small_sample_notes(fitted, "use PIVOT_CI")
    if not fitted.family.regular and not fitted.family.discrete:
        notes += ("bootstrap limits for an end of the range cover too seldom; use PIVOT_CI",)
    try:
        errors = fitted.standard_errors
    except NoAnswerError as reason:
        errors, notes = np.full(fitted.family.size, np.nan), (*notes, str(reason))
    table = {}
    for place, name in enumerate(fitted.family.parameter_names):
        estimate, error = float(fitted.parameters[place]), float(errors[place])
        reach = normal_multiplier(level) * error
        lower, upper = map(float, percentile_limits(replicates[:, place], level))
        bias = float((replicates[:, place] - estimate).mean())
        warnings = notes
        if (
            fitted.family.positive_parameters[place]
            and np.fmin(estimate - reach, lower - bias) <= 0
        ):
            warnings += (
                f"an asymptotic or bias-corrected limit of the {name} is below zero, which the "
                f"{name} cannot be; use PIVOT_CI",
            )
        table[name] = ParameterIntervals(
            name,
            estimate,
            error,
            Limits(estimate - reach, estimate + reach),
            Limits(lower, upper),
            bias,
            Limits(lower - bias, upper - bias),
            warnings,
        )
    return table


@quiet
def pivot_intervals(
    data: Data,
    family: str | Family,
    *,
    level: float = 0.95,
    resamples: int = 1000,
    seed: int = 0,
    resolution: float | None = None,
) -> dict[str, PivotInterval]:
    """Intervals that keep their level in small samples. A note says if they are approximate."""
    level, fitted = as_level(level), fit(data, family, resolution=resolution)
    draws, notes = pivotal_draws(fitted, resamples, seed)
    notes += extremes_notes(len(draws), (1 - level) / 2)
    lower, upper = percentile_limits(np.maximum(draws, fitted.floors), level)
    if fitted.family.name not in FIRST_TEN:  # a fit at its family's limit lies beyond the draws
        lower, upper = np.minimum(lower, fitted.parameters), np.maximum(upper, fitted.parameters)
    rows = zip(fitted.family.parameter_names, fitted.parameters, lower, upper, strict=True)
    return {
        name: PivotInterval(
            name,
            float(estimate),
            float(low),
            float(high),
            notes + (f"these data put no upper limit on the {name}",) * bool(np.isinf(high)),
        )
        for name, estimate, low, high in rows
    }

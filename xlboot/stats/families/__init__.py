"""The families of distributions. Adding one is a class, and an entry here."""

from collections.abc import Collection

from xlboot.errors import InputError
from xlboot.stats.families.base import Family, Kind, Support
from xlboot.stats.families.bounded import Beta, Uniform
from xlboot.stats.families.counts import Geometric, Poisson
from xlboot.stats.families.dispersed import Binomial, NegativeBinomial
from xlboot.stats.families.gamma import Exponential, Gamma
from xlboot.stats.families.inverse_gaussian import InverseGaussian
from xlboot.stats.families.location_scale import (
    Cauchy,
    Gumbel,
    Logistic,
    Loglogistic,
    Lognormal,
    Normal,
    Weibull,
)
from xlboot.stats.families.long_tailed import Lomax, Pearson5
from xlboot.stats.families.mixtures import Hyperexponential
from xlboot.stats.families.normal_mixtures import LognormalMixture, NormalMixture
from xlboot.stats.families.shifted import (
    ShiftedExponential,
    ShiftedGamma,
    ShiftedLognormal,
    ShiftedWeibull,
)
from xlboot.stats.families.triangular import Triangular
from xlboot.stats.families.zeros import PREFIX, WithZeros
from xlboot.stats.numerics.checks import squeeze_word, unknown_choice

__all__ = [
    "BEST",
    "BEST_COUNTS",
    "CHOSEN",
    "EVERY_FAMILY",
    "FAMILIES",
    "FIRST_TEN",
    "WITH_ZEROS",
    "Family",
    "Kind",
    "Support",
    "as_family",
    "family_word",
]

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        Gamma(),
        Normal(),
        Exponential(),
        Lognormal(),
        Weibull(),
        Logistic(),
        Loglogistic(),
        Gumbel(),
        InverseGaussian(),
        Cauchy(),
        Poisson(),
        NegativeBinomial(),
        Geometric(),
        Binomial(),
        ShiftedExponential(),
        ShiftedGamma(),
        ShiftedWeibull(),
        ShiftedLognormal(),
        Uniform(),
        Triangular(),
        Beta(),
        Pearson5(),
        Lomax(),
        Hyperexponential(),
        NormalMixture(),
        LognormalMixture(),
    )
}
# Formulas rely on these: they are FIT_RANK's default, and FIT_BEST's standard families.
FIRST_TEN = {
    name: FAMILIES[name]
    for name in (
        *("gamma", "normal", "exponential", "lognormal", "weibull"),
        *("logistic", "loglogistic", "gumbel", "inversegaussian", "cauchy"),
    )
}
# A shifted or bounded family is one of positive values too, when it is fitted to such.
WITH_ZEROS: dict[str, Family] = {
    PREFIX + name: WithZeros(family)
    for name, family in FAMILIES.items()
    if family.support in (Support.POSITIVE, Support.NON_NEGATIVE) or family.lower_end_name
}
EVERY_FAMILY = FAMILIES | WITH_ZEROS
# These words stand for a family that is chosen from the data.
CHOSEN = BEST, BEST_COUNTS = "best", "bestcounts"


def family_word(word: object, others: Collection[str] = ()) -> str:
    """The name of the family that `word` spells, or the one of `others` that it spells."""
    spelled = squeeze_word(word) if isinstance(word, str) else ""
    if spelled in EVERY_FAMILY:
        return spelled
    for each in others:
        if squeeze_word(each) == spelled:
            return each
    if spelled in CHOSEN:
        raise InputError(f'the family "{spelled}" is chosen from data, and this takes none')
    raise unknown_choice(word, [*FAMILIES, *others, f"or {PREFIX}gamma and the like"], "family")


def as_family(family: str | Family) -> Family:
    return family if isinstance(family, Family) else EVERY_FAMILY[family_word(family)]

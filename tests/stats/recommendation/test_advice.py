import numpy as np
import pytest
from scipy import stats

import xlboot
from tests.stats.samples.cases import REMISSION, TABLE, case
from tests.support import FAMILIES, TOLL, cell, why
from xlboot import CellError, evaluate

RNG = np.random.default_rng(0)
CLEAR_CASES = {
    "normalmixture lognormalmixture": np.append(RNG.normal(10, 1, 100), RNG.normal(20, 2, 100)),
    "shiftedexponential shiftedgamma shiftedweibull": 2 + RNG.exponential(1, 200),
    "uniform": RNG.uniform(3, 9, 200),
}


def ranked(*arguments):
    return {each[0]: each for each in evaluate("FIT_RANK", *arguments)[1:]}


def test_demands_get_a_family_of_counts():
    assert cell("FIT_BEST", case("counts")) == "poisson"
    assert cell("FIT_MLE", case("counts"), "poisson") == pytest.approx(2.983, abs=5e-4)


@pytest.mark.parametrize("families", CLEAR_CASES)
def test_clear_cases(families):
    advice = xlboot.advise_family(CLEAR_CASES[families], resamples=19)
    assert advice.family in families.split()
    assert "beats the best standard family" in advice.reason


def test_a_fit_that_draws_negative_values_is_passed_over():
    data = stats.norm(2.6, 1).ppf((np.arange(60) + 0.5) / 60)
    assert next(iter(ranked(data, "normal, gamma, lognormal, logistic", 2))) == "normal"
    advice = xlboot.advise_family(data, resamples=19)
    assert advice.ranking[0].fit.distribution.cdf(0) <= 0.001
    assert "passed over" in next(row.note for row in advice.ranking if row.family == "normal")
    assert xlboot.best_family(data - 2) == "normal"


def test_counts_are_compared_by_the_chance_of_each_whole_number():
    data = case("counts")
    rows = ranked(data, "normal, counts", 2)
    assert rows["poisson"][2] == pytest.approx(stats.poisson(data.mean()).logpmf(data).sum())
    model = stats.norm(*xlboot.fit(data, "normal", resolution=1).parameters)
    chances = model.cdf(data + 0.5) - model.cdf(data - 0.5)
    assert rows["normal"][2] == pytest.approx(np.log(chances).sum())
    assert "chance of each whole number" in rows["normal"][-1]


def test_the_words_for_families():
    assert set(ranked(TOLL, None, 2)) == set(FAMILIES)
    assert set(ranked(TOLL, "Long tailed; gamma", 2)) == {"pearson5", "lomax", "gamma"}
    rows = ranked(TOLL, "all", 2)
    assert len(rows) == 26
    assert "fractional" in rows["poisson"][-1]


def test_only_the_recommended_family_is_tested_while_it_passes():
    _, first, *others = evaluate("FIT_ADVICE", TOLL, 0.9, 99)
    assert first[6] == cell("AD_GOF_PVALUE", TOLL, "inversegaussian", 99)
    assert first[7].startswith("The inverse Gaussian is recommended")
    assert len(others) == 25
    assert {each[6] for each in others} == {CellError.NA, ""}
    aics = [each[3] for each in others if each[0]]
    assert aics == sorted(aics)


def test_when_everything_is_rejected():
    humps = np.random.default_rng(1).normal([[10], [20], [30], [40]], 1, (4, 40))
    advice = xlboot.advise_family(humps, resamples=19)
    assert advice.all_rejected
    assert "empirical distribution" in advice.reason


@pytest.mark.parametrize("data", [REMISSION, TABLE])
def test_bounded_values(data):
    advice = xlboot.advise_family(data, resamples=19)
    fits = {row.family: row.fit for row in advice.ranking if "passed over" not in row.note}
    plain = min((fits[name] for name in fits if name in FAMILIES), key=lambda fit: fit.aic)
    beaters = [
        fit for name, fit in fits.items() if name not in FAMILIES and fit.bic < plain.bic - 2
    ]
    assert advice.family == min(beaters, key=lambda fit: fit.bic, default=plain).family.name
    assert len(advice.reason) <= 255


def test_a_handful_of_values_get_a_simple_family():
    assert xlboot.best_family([310, 410, 480, 90]) in FAMILIES


def test_no_upper_end_is_recommended_beyond_what_was_seen():
    data = [each if each < 6 else ">6" for each in np.linspace(2, 10, 200)]
    rows = {row.family: row for row in xlboot.advise_family(data, resamples=2).ranking}
    assert rows["uniform"].fit.bic == min(row.fit.bic for row in rows.values())
    assert "do not show its upper end" in rows["uniform"].note
    assert xlboot.best_family(data) not in ("uniform", "triangular", "beta")


def test_no_family_fits():
    assert cell("FIT_BEST", [">1", ">2"]) is CellError.NUM
    assert "every value is right-censored" in why("FIT_BEST", [">1", ">2"])

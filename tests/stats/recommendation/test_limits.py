"""Limits that allow for having chosen the family."""

import numpy as np
import pytest
from scipy import optimize, stats

import xlboot
from tests.support import TOLL, row, why
from xlboot import evaluate
from xlboot.stats.fitting.recommendation import recommend
from xlboot.stats.pivots.averaging import averaged_draws

CALIBRATED = "calibrated-interval", 0.9


def test_the_weights_fall_by_e_for_every_3_in_aic():
    weights = {fit.family.name: weight for fit, weight in recommend(TOLL).weighted_fits}
    assert sum(weights.values()) == pytest.approx(1)
    # R's log-likelihoods. The Weibull is 11 behind, and the normal draws negative values.
    assert weights["gamma"] / weights["lognormal"] == pytest.approx(
        np.exp(2 * (94.187488 - 95.431747) / 3)
    )
    assert not {"weibull", "normal"} & set(weights)
    batches, _ = averaged_draws(recommend(TOLL), 1000, 0)
    for each in batches:
        assert len(each.parameters) == pytest.approx(1000 * weights[each.family.name], abs=1)


def test_the_limits_are_where_the_averaged_tail_areas_reach_the_level():
    """Between the normal and lognormal alone, whose percentiles have exact noncentral t areas."""
    data = stats.lognorm(0.15).ppf(np.arange(0.5, 20) / 20)
    best = recommend(data)
    pair = [each for each in (best, *best.others) if each.family.name in ("normal", "lognormal")]
    weights = np.exp([2 * each.log_likelihood / 3 for each in pair])
    weights /= weights.sum()
    fields = vars(best) | {key: getattr(pair[0], key) for key in ("family", "parameters")}
    fields = {key: fields[key] for key in best.__dataclass_fields__}
    fields["behind"] = {pair[1]: pair[1].aic - pair[0].aic}
    batches, _ = averaged_draws(type(best)(**fields), 20_000, 0)
    drawn = np.concatenate([each.inv(0.99) for each in batches])

    def area(value):
        scales = [np.log if each.family.name == "lognormal" else np.asarray for each in pair]
        scores = [(scale(value) - scale(data).mean()) / stats.sem(scale(data)) for scale in scales]
        return weights @ stats.nct.cdf(scores, 19, stats.norm.ppf(0.99) * 20**0.5)

    for tail in 0.05, 0.95:
        limit = optimize.brentq(lambda value, tail=tail: area(value) - tail, 1.1, 3)
        assert (drawn <= limit).mean() == pytest.approx(tail, abs=4 * (0.05 * 0.95 / 20_000) ** 0.5)


def test_best_keeps_the_winners_estimate_and_widens_a_far_percentile():
    best, alone = (
        row("PERF_BAND", TOLL, "INV(x)", 0.999, family, *CALIBRATED)
        for family in ("best", "inversegaussian")
    )
    assert best[0] == alone[0]
    assert best[2] > 1.1 * alone[2]
    assert why("PERF_BAND", TOLL, "INV(x)", 0.999, "best", *CALIBRATED) == "OK"
    assert row("BOOT_CI", TOLL, "p99.9", "auto", 0.9, 1000, 0, "best")[:3] == pytest.approx(best)


def test_other_methods_say_that_they_take_the_family_as_known():
    assert "do not allow for having chosen" in why("WAIT_BAND", TOLL, 0.1, "best")


def test_a_measure_of_the_parameters_stays_within_its_family():
    """The gamma and the inverse Gaussian both have a shape, and mean different things by it."""
    call = TOLL, "shape", 0
    alone = evaluate("PERF_BAND", *call, "inversegaussian", *CALIBRATED)
    assert evaluate("PERF_BAND", *call, "best", *CALIBRATED) == alone
    assert "cannot allow for having chosen" in why("PERF_BAND", *call, "best", *CALIBRATED)
    band = xlboot.performance_band(
        TOLL, lambda x, fit: fit.parameters[1], [0], "best", method=CALIBRATED[0], level=0.9
    )
    assert [band.lower[0], band.upper[0]] == alone[0][1:]


def test_best_needs_data():
    assert "chosen from data" in why("CI_COVERAGE", "best", [1, 1], 20)

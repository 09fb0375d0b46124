"""Trends and batches. "R" is glm in R 4.2, with anova's test of the slope."""

import math
from pathlib import Path

import numpy as np
import pytest

from benchmarks.studies.arrivals import Log
from tests.support import row, share, why
from xlboot import CellError
from xlboot.files import read_data
from xlboot.stats.series.arrivals import arrival_pattern, arrival_rate, arrival_test

HERE = Path(__file__).parent
MONDAY = 45_299
OFFICE = (8.5, 17)


def drawn(log, days):
    return log.draw(np.random.default_rng(0), days)


def with_totals(totals):
    """So many arrivals on each day, at random through it."""
    days = np.repeat(np.arange(len(totals)), totals)
    return MONDAY + days + np.random.default_rng(0).random(days.size)


def test_growing_arrivals_against_r():
    times = read_data(HERE / "growing_arrivals.csv").times
    trend, batches = np.split(row("ARRIVAL_PATTERN", times, 1)[:5], [3])
    assert trend == pytest.approx([1.3128e-5, 15.720645, 26.311212], rel=1e-4)
    assert batches.tolist() == [1, 0]
    assert "trend" in why("ARRIVAL_TEST", times, 1)


def test_days_of_the_week_and_closed_sundays_against_r():
    weeks = [52, 41, 44, 38, 30, 12, 0, 60, 55, 43, 47, 33, 15, 0, 71, 50, 58, 45, 41, 13]
    found = arrival_pattern(with_totals(weeks), 1)
    assert found.trend_p_value == pytest.approx(0.0062693, rel=1e-4)
    assert found.last_rate / found.first_rate == pytest.approx(1.3949518)


def test_busy_and_quiet_periods_against_rs_quasi_poisson():
    found = arrival_pattern(2 * with_totals([20, 45, 18, 60, 33, 25, 70, 41, 38, 80]), 2)
    assert found.trend_p_value == pytest.approx(0.10019, rel=1e-4)
    assert [2 * found.first_rate, 2 * found.last_rate] == pytest.approx([27.786602, 62.296304])


def test_part_days_at_the_ends_are_no_trend():
    minutes = np.arange(22 * 60, (5 * 24 + 20) * 60) + 0.5
    found = arrival_pattern(MONDAY + minutes / 1440, 1, resamples=9)
    assert [found.first_rate, found.last_rate] == pytest.approx([1440, 1440], rel=1e-3)


def test_with_no_period_the_trend_is_across_the_bins():
    # The rate is 100 e^t for t up to 2, and the outer two of 20 bins are centred on 0.05 and 1.95.
    times = np.log1p(np.arange(0.5, 639) / 100)
    found = arrival_pattern(times, bins=20, resamples=9)
    assert [found.first_rate, found.last_rate] == pytest.approx(
        100 * np.exp([0.05, 1.95]), rel=0.02
    )


def test_short_logs_say_what_they_cannot_show():
    assert row("ARRIVAL_PATTERN", with_totals([30] * 3), 1)[:3] == [CellError.NA] * 3
    assert "needs 4 periods" in why("ARRIVAL_PATTERN", with_totals([30] * 3), 1)
    assert "pattern of the week" in why("ARRIVAL_PATTERN", with_totals([90, 70, 55, 40, 30]), 1)


def test_size_of_the_trend_test_with_uneven_days_and_a_weekly_pattern():
    log = Log(3, OFFICE, weekends=False, day_cv=0.3, week=(1.6, 1.3, 1, 0.7, 0.4, 1, 1))
    rng, trials = np.random.default_rng(0), 120
    found = [arrival_pattern(log.draw(rng, 19), 1, resamples=2) for _ in range(trials)]
    assert np.mean([each.trend_p_value <= 0.2 for each in found]) == share(0.2, trials)


def test_a_constant_rate_of_batches():
    times = read_data(HERE / "batches.csv").times
    sizes = np.unique(times, return_counts=True)[1]
    constant, poisson = row("ARRIVAL_TEST", times, 1)
    assert (constant > 0.1, poisson < 0.01) == (True, True)
    found = arrival_pattern(times, 1)
    assert [found.batch_mean, found.batch_sd] == pytest.approx(
        [sizes.mean(), sizes.std()], rel=0.02
    )
    assert found.batch_gap == pytest.approx(7 * 8 / 24 / sizes.size, rel=0.01)


@pytest.mark.parametrize(
    "log",
    [Log(8, OFFICE, batch=2, tick=1, lag=10), Log(30, OFFICE, batch=2, tick=60)],
    ids=["logged over seconds", "often in the same minute"],
)
def test_size_with_batches(log):
    rng, trials = np.random.default_rng(0), 80
    logs = [log.draw(rng, 2) for _ in range(trials)]
    tests = [arrival_test(each, 1, resamples=19, seed=n) for n, each in enumerate(logs)]
    found = [arrival_pattern(each, 1, resamples=19, seed=n) for n, each in enumerate(logs)]
    assert np.mean([each.constant_p_value < 0.21 for each in tests]) == share(0.2, trials)
    assert np.mean([each.batch_poisson_p_value < 0.21 for each in found]) == share(0.2, trials)
    # Geometric sizes of mean 2 have variance 2.
    error = math.sqrt(2 / (trials * 2 * 8.5 * log.per_hour))
    assert np.mean([each.batch_mean for each in found]) == pytest.approx(2, abs=4 * error)


def test_a_changing_rate_of_batches_is_still_found():
    assert arrival_test(drawn(Log(10, swing=0.8, batch=2), 3), 1).constant_p_value < 0.005


@pytest.mark.parametrize(
    "log",
    [
        Log(200, OFFICE, tick=60),
        Log(30, OFFICE, tick=3600, swing=0.8),
        Log(1, tick=60),
        Log(20, OFFICE, tick=60, heaped=0.5),
        Log(20, OFFICE, tick=1, heaped=0.8),
        Log(2, weekends=False, tick=86400, period=None),
    ],
)
def test_ties_from_the_clock_are_no_batches(log):
    assert arrival_pattern(drawn(log, 20), log.period, resamples=2).batch_mean == 1


def test_limits_for_one_day_of_batches_are_those_of_the_batches():
    firsts = with_totals([200])
    single, fivefold = (arrival_rate(np.repeat(firsts, size), 1, bins=4) for size in (1, 5))
    assert fivefold.lower == pytest.approx(5 * single.lower)
    assert fivefold.upper == pytest.approx(5 * single.upper)


def test_rows_that_were_entered_all_at_once_are_mentioned():
    times = np.append(with_totals([100] * 3), [MONDAY + 1.5] * 80)
    assert "one batch of 80 arrivals" in why("ARRIVAL_TEST", times, 1)


def test_bursts_in_a_short_log_are_mentioned():
    assert "bursts can pass" in why("ARRIVAL_TEST", drawn(Log(20, gap_shape=0.4, swing=0.5), 2), 1)

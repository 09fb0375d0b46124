"""The size and power of the tests of arrivals, and the coverage of ARRIVAL_RATE. Here n is days."""

from dataclasses import dataclass

import numpy as np

from benchmarks.trials import LEVEL, Hits, Study, run
from xlboot.stats.numerics.arrays import Floats, floats
from xlboot.stats.series.arrivals import arrival_pattern, arrival_rate, arrival_test

_FIRST_DAY = 45_299  # a Monday
_TEST_RESAMPLES, _RATE_RESAMPLES = 99, 399
_ALPHA = round(1 - LEVEL, 9)


@dataclass(frozen=True)
class Log:
    """Arrivals at `per_hour`, from `hours[0]` to `hours[1]` each day, as serial times."""

    per_hour: float
    hours: tuple[float, float] = (0, 24)
    weekends: bool = True
    trimmed: float = 0  # hours missing at each end of the log
    tick: float = 0  # seconds
    day_cv: float = 0  # of a factor on each day's rate
    swing: float = 0  # of a sine wave through the day, as a share of the mean rate
    gap_shape: float = 1  # of gamma gaps; 1 is Poisson
    period: float | None = 1
    growth: float = 1  # the last day's rate over the first's
    week: tuple[float, ...] = (1,) * 7  # a factor on the rate, from Monday
    batch: float = 1  # the mean of geometric sizes; `per_hour` then counts batches
    lag: float = 0  # the seconds over which a batch is logged
    heaped: float = 0  # the share of the times that are rounded to five minutes

    def draw(self, rng: np.random.Generator, n: int) -> Floats:
        opens, closes = self.hours
        days = []
        for day in range(n):
            factor = rng.gamma(self.day_cv**-2, self.day_cv**2) if self.day_cv else 1
            factor *= self.week[day % 7] * self.growth ** (day / max(n - 1, 1))
            peak = self.per_hour * factor * (1 + self.swing)
            count = int(2 * peak * (closes - opens)) + 100
            gaps = rng.gamma(self.gap_shape, 1 / (self.gap_shape * peak), count)
            hours = opens - 20 / peak + gaps.cumsum()
            kept = rng.random(count) * (1 + self.swing) < self._profile(hours)
            if self.weekends or day % 7 < 5:
                days.append(24 * day + hours[kept & (opens <= hours) & (hours < closes)])
        hours = np.concatenate(days)
        end = 24 * (n - 1) + closes
        seconds = 3600 * hours[(opens + self.trimmed <= hours) & (hours < end - self.trimmed)]
        if self.batch > 1:
            seconds = np.repeat(seconds, rng.geometric(1 / self.batch, seconds.size))
            seconds += self.lag * rng.random(seconds.size)
        if self.heaped:
            seconds -= seconds % 300 * (rng.random(seconds.size) < self.heaped)
        return floats(
            _FIRST_DAY + (seconds - seconds % self.tick if self.tick else seconds) / 86400
        )

    def _profile(self, hours: Floats) -> Floats:
        return floats(1 + self.swing * np.sin(hours * np.pi / 12))

    def __call__(self, rng: np.random.Generator, n: int, seed: int) -> Hits:
        return self.judge(self.draw(rng, n), rng, seed)

    def judge(self, times: Floats, rng: np.random.Generator, seed: int) -> Hits:
        test = arrival_test(times, self.period, resamples=_TEST_RESAMPLES, seed=seed)
        hits = {
            "constant rate rejected": test.constant_p_value <= _ALPHA,
            "Poisson rejected": test.poisson_p_value <= _ALPHA,
        }
        band = arrival_rate(times, 1, level=LEVEL, resamples=_RATE_RESAMPLES, seed=seed)
        hours = np.arange(np.ceil(self.hours[0]), self.hours[1]).astype(int) % 24
        hour = rng.choice(hours[np.isfinite(band.rate[hours])])
        mean = 24 * self.per_hour * self.batch
        truth = mean * self._profile(hour + (np.arange(60) + 0.5) / 60).mean()
        return hits | {"an hour's rate covered": band.lower[hour] <= truth <= band.upper[hour]}


@dataclass(frozen=True)
class TrendTrial:
    log: Log

    def __call__(self, rng: np.random.Generator, n: int, seed: int) -> Hits:
        found = arrival_pattern(self.log.draw(rng, n), self.log.period, resamples=2, seed=seed)
        return {"trend found": found.trend_p_value <= _ALPHA}


@dataclass(frozen=True)
class BatchTrial:
    log: Log

    def __call__(self, rng: np.random.Generator, n: int, seed: int) -> Hits:
        times = self.log.draw(rng, n)
        found = arrival_pattern(times, self.log.period, resamples=_TEST_RESAMPLES, seed=seed)
        hits = dict(self.log.judge(times, rng, seed))
        del hits["Poisson rejected"]
        return {
            "batches found": found.batch_mean > 1,
            "mean size, % of the true": found.batch_mean / self.log.batch,
            "Poisson batches rejected": found.batch_poisson_p_value <= _ALPHA,
        } | hits


_OFFICE, _DAYS = (8.5, 17), (1, 5, 14)
_QUIETER_BY_SUNDAY = (1.4, 1.2, 1.1, 1, 0.9, 0.6, 0.4)
STUDIES = {
    "arrivals": Study(
        "Poisson arrivals at a constant rate, over n days",
        {
            "no period, 2 an hour": Log(2, period=None),
            "begun and ended part-way, 10 an hour": Log(10, trimmed=7.3),
            "8:30 to 17:00 on weekdays, 10 an hour": Log(10, _OFFICE, weekends=False),
            "8:30 to 17:00, 60 an hour, whole minutes": Log(60, _OFFICE, tick=60),
            "22:00 to 6:00 on weekdays, 10 an hour, 5-minute stamps": Log(
                10, (22, 30), weekends=False, tick=300
            ),
        },
        trials=1000,
        sizes=_DAYS,
    ),
    "other-arrivals": Study(
        "Other arrivals, 10 an hour from 8:30 to 17:00, over n days",
        {
            "Poisson; the days' rates differ (cv 0.3)": Log(10, _OFFICE, day_cv=0.3),
            "Poisson; the rate falls by half in the day": Log(10, _OFFICE, swing=0.4),
            "constant rate; bursts (gamma gaps, shape 0.5)": Log(10, _OFFICE, gap_shape=0.5),
        },
        trials=1000,
        sizes=_DAYS,
    ),
    "trends": Study(
        "A trend over n days, from 2.5 arrivals an hour between 8:30 and 17:00",
        {
            "none": TrendTrial(Log(2.5, _OFFICE)),
            "none; closed at weekends": TrendTrial(Log(2.5, _OFFICE, weekends=False)),
            "none; begun and ended part-way": TrendTrial(Log(2.5, _OFFICE, trimmed=5, swing=0.4)),
            "none; quieter from Monday to Sunday": TrendTrial(
                Log(2.5, _OFFICE, week=_QUIETER_BY_SUNDAY)
            ),
            "none; the days' rates differ (cv 0.3)": TrendTrial(Log(2.5, _OFFICE, day_cv=0.3)),
            "none; batches of mean size 2": TrendTrial(Log(2.5, _OFFICE, batch=2)),
            "a rise by half": TrendTrial(Log(2.5, _OFFICE, growth=1.5)),
            "a rise by half; quieter from Monday to Sunday": TrendTrial(
                Log(2.5, _OFFICE, growth=1.5, week=_QUIETER_BY_SUNDAY)
            ),
            "a rise by half; the days' rates differ": TrendTrial(
                Log(2.5, _OFFICE, growth=1.5, day_cv=0.3)
            ),
        },
        trials=600,
        sizes=(7, 14, 40),
    ),
    "batches": Study(
        "Batches of mean size 2, and ties from the clock alone, from 8:30 to 17:00 over n days",
        {
            "6 batches an hour": BatchTrial(Log(6, _OFFICE, batch=2, tick=1)),
            "6 batches an hour, each logged over 10 seconds": BatchTrial(
                Log(6, _OFFICE, batch=2, tick=1, lag=10)
            ),
            "30 batches an hour, whole minutes": BatchTrial(Log(30, _OFFICE, batch=2, tick=60)),
            "6 batches an hour; the rate falls by half": BatchTrial(
                Log(6, _OFFICE, batch=2, tick=1, swing=0.4)
            ),
            "singly, 60 an hour, whole minutes": BatchTrial(Log(60, _OFFICE, tick=60)),
            "singly, 30 an hour, 15-minute stamps; the rate falls": BatchTrial(
                Log(30, _OFFICE, tick=900, swing=0.8)
            ),
            "singly, 20 an hour, half rounded to 5 minutes": BatchTrial(
                Log(20, _OFFICE, tick=60, heaped=0.5)
            ),
        },
        trials=400,
        sizes=_DAYS,
    ),
}

if __name__ == "__main__":
    run(STUDIES)

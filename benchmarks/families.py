"""The time of a censored bootstrap beside scipy, and of every family's test and fit.

python -m benchmarks.families
"""

import statistics

import numpy as np
from scipy import stats

import xlboot
from benchmarks.report import duration, print_machine, print_table
from benchmarks.speed import timed, timed_call
from benchmarks.studies.fit_tests import LATER_MODELS, Censored
from benchmarks.trials import TOLL_FITS
from xlboot.stats.numerics.arrays import Flags, Floats

_RNG = np.random.default_rng(0)
_RESAMPLES, _PEER_FITS = 1000, 20
_CENSORED = Censored(0.2, at_random=True)


def _life_test() -> tuple[Floats, Flags]:
    """70 units that entered service at different times; about five in six are still running."""
    lives, ages = 26_000 * _RNG.weibull(1.06, 70), _RNG.uniform(500, 10_000, 70)
    return np.minimum(lives, ages), lives <= ages


def _censored_row() -> list[str]:
    """scipy's loop is timed on a part of the resamples in each round."""
    ours, theirs = [], []
    for _ in range(15):
        cells = np.array(xlboot.censored_data(*_life_test()), dtype=object)
        ours.append(timed_call("FIT_TABLE", cells, "weibull", 0.95, _RESAMPLES))
        tests = (_life_test() for _ in range(_PEER_FITS))
        samples = [stats.CensoredData.right_censored(x, ~failed) for x, failed in tests]
        fits = sum(
            timed(lambda data: stats.weibull_min.fit(data, floc=0), each) for each in samples
        )
        theirs.append(fits * _RESAMPLES / _PEER_FITS)
    own, peer = statistics.median(ours), statistics.median(theirs)
    return [duration(own), duration(peer), f"{peer / own:,.0f}×", "500×"]


def _family_row(name: str, model: xlboot.Distribution) -> list[str]:
    """A fit to another family's values tends to a limit or a ridge, which takes more steps."""
    other = LATER_MODELS["poisson"] if model.family.discrete else TOLL_FITS["gamma"]
    unit = 1 if model.family.discrete else np.ptp(model.inv([0.25, 0.75])) / 10

    def times() -> list[float]:
        rounded = np.rint(model.sample(_RNG, 100) / unit) * unit
        censored = np.array(_CENSORED(model.sample(_RNG, 100), model, _RNG)[0], dtype=object)
        return [
            timed_call("AD_GOF_PVALUE", model.sample(_RNG, 100), name),
            timed_call("AD_GOF_PVALUE", other.sample(_RNG, 100), name),
            timed_call("AD_GOF_PVALUE", rounded, name, _RESAMPLES, 0, unit),
            timed_call("AD_GOF_PVALUE", censored, name),
            timed_call("FIT_BEST", model.sample(_RNG, 100)),
            timed_call("FIT_BEST", censored),
        ]

    return [name, *map(duration, np.median([times() for _ in range(7)], axis=0))]


def _chosen_row(name: str) -> list[str]:
    """With the choice itself, as the cache is empty."""
    model = TOLL_FITS[name]
    calls = (
        ("WAIT_BAND", np.linspace(0, 0.6, 21) / model.mean),
        ("PERF_BAND", "INV(x)", 0.99),
    )
    times = [
        [
            timed_call(function, model.sample(_RNG, 100), *rest, "best", "calibrated-band", 0.9)
            for function, *rest in calls
        ]
        for _ in range(15)
    ]
    return [name, *map(duration, (*np.median(times, axis=0), np.max(times)))]


def main() -> None:
    print_machine()
    title = "Weibull FIT_TABLE of 70 censored values, 1000 resamples"
    print_table(title, ["xlboot", "scipy", "Ratio", "Target"], [_censored_row()])
    headings = ["100 values of", "WAIT_BAND", "99th percentile", "Slowest call"]
    chosen = map(_chosen_row, ("gamma", "lognormal", "weibull", "exponential"))
    print_table('Calibrated limits with "best" (bound 1 s)', headings, chosen)
    rows = (_family_row(*each) for each in (TOLL_FITS | LATER_MODELS).items())
    tests = ["Its test (bound 1 s)", "On gamma or Poisson values", "Rounded to a tenth of the IQR"]
    headings = ["100 values of", *tests, "20% censored", "FIT_BEST (bound 0.3 s)", "Censored"]
    print_table("Every family, 1000 resamples", headings, rows)


if __name__ == "__main__":
    main()

"""A simulation's draws are uniform, and independent between cells, calls, runs and cases."""

import numpy as np
import pytest
from scipy import stats

from xlboot.formulas.frame import Frame
from xlboot.headless.draws import SeededDraws

RUNS = 4000
DRAWS = SeededDraws.of(0, np.arange(RUNS))


def every_kind():
    """Rows of runs, from all the ways in which one draw can differ from another."""
    cells = [Frame(None, 1, row, column) for row in (1, 2, 3) for column in (1, 2)]
    rows = [DRAWS.uniforms(sheet, at, n, (1, 1)) for at in cells for sheet in "ST" for n in (0, 1)]
    rows += list(np.moveaxis(DRAWS.uniforms("U", cells[0], 0, (4, 1)), 1, 0))
    rows += list(DRAWS.of_table("V", cells[0], range(4)).uniforms("V", Frame(None, 2), 0, (1, 1)))
    streams = DRAWS.streams("W", cells[0], 0, (1, 1))
    rows += [streams.random() for _ in range(4)]
    rows += [
        SeededDraws.of(seed, np.arange(RUNS)).uniforms("S", cells[0], 0, (1, 1)) for seed in (1, 2)
    ]
    return np.array([row.ravel() for row in rows])


def test_no_number_comes_twice():
    draws = every_kind()
    assert np.unique(draws).size == draws.size


def test_they_are_uniform_and_uncorrelated():
    draws = every_kind()
    assert stats.kstest(draws.ravel(), "uniform").pvalue > 1e-4
    with_the_next_run = np.vstack([draws[:, 1:], draws[:, :-1]])
    correlations = np.corrcoef(with_the_next_run)[np.triu_indices(2 * len(draws), 1)]
    assert stats.kstest(correlations * np.sqrt(RUNS), "norm").pvalue > 1e-4
    assert np.abs(correlations).max() < 5 / np.sqrt(RUNS)


@pytest.mark.parametrize("shape", [0.05, 0.9, 1, 9.2, 500])
def test_the_gamma_and_the_beta(shape):
    streams = DRAWS.streams("S", Frame(None, 1), 0, (1, 1))
    assert stats.kstest(streams.standard_gamma(shape).ravel(), "gamma", [shape]).pvalue > 1e-4
    assert stats.kstest(streams.beta(shape, 2).ravel(), "beta", [shape, 2]).pvalue > 1e-4

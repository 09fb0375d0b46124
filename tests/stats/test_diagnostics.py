import numpy as np
import pytest

import xlboot
from tests.support import TOLL

EXACT = np.random.default_rng(0).gamma(4, 1.5, 200)


@pytest.mark.parametrize(
    ("data", "family", "warning"),
    [
        ([*TOLL, -1], "gamma", "1 zero or negative value (position 48)"),
        ([*TOLL, 0], "exponential", "A-squared is infinite"),
        ([3] * 20, "gamma", "all values are equal"),
        (TOLL[:4], "gamma", "very few"),
        (np.rint(EXACT) + 1, "gamma", "resolution of 1"),
        (np.convolve(EXACT, np.ones(3), "valid"), "gamma", "autocorrelated"),
    ],
)
def test_each_warning_comes_alone(data, family, warning):
    (found,) = xlboot.data_warnings(data, family)
    assert warning in found

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from tests.support import cell, row, share, why
from xlboot import CellError, NoAnswerError
from xlboot.stats.goodness.distances import LogRank, RankScores
from xlboot.stats.goodness.pooling import pool_test
from xlboot.stats.samples.bounds import as_observations

# Weeks of remission, as in R's survival::aml.
MAINTAINED = [9, 13, ">13", 18, 23, ">28", 31, 34, ">45", 48, ">161"]
NOT_MAINTAINED = [5, 5, 8, 8, 12, ">16", 23, 27, 30, 33, 43, 45]


def chi_squares(kind, *samples):
    sizes = np.array([len(each) for each in samples])
    measure = kind(as_observations([cell for each in samples for cell in each]), sizes)
    first, second = measure.chi_squares(np.repeat(np.arange(sizes.size), sizes)[None])
    return first[0], second[0]


def stopped(values, limits):
    limits = np.broadcast_to(limits, values.shape).round(2)
    return [x if x <= limit else f">{limit}" for x, limit in zip(values, limits, strict=True)]


def inspected(values, interval):
    return [f"{start:g} to {start + interval:g}" for start in values // interval * interval]


def scipy_statistic(samples):
    return stats.anderson_ksamp(samples, variant="midrank").statistic


@pytest.mark.filterwarnings("ignore:p-value")
@pytest.mark.parametrize("decimals", [0, 9], ids=["ties", "no ties"])
def test_statistic_against_scipy(decimals):
    """scipy subtracts k - 1 and divides by a standard deviation that depends on the sizes alone."""
    rng = np.random.default_rng(0)
    ratios = []
    for shift in (0, 1, 3):
        samples = [(rng.gamma(3, size=n) + shift * (n == 9)).round(decimals) for n in (9, 20, 31)]
        ratios.append((pool_test(samples, resamples=2).statistic - 2) / scipy_statistic(samples))
    # The variance tends to 2 (k - 1) (pi^2 - 9) / 3.
    assert ratios[0] == pytest.approx(np.sqrt(4 * (np.pi**2 - 9) / 3), rel=0.06)
    assert ratios == pytest.approx([ratios[0]] * 3, rel=1e-10)


@pytest.mark.filterwarnings("ignore:p-value")
def test_p_value_against_every_way_to_deal_counts():
    values = np.array([0, 0, 1, 2, 1, 2, 2, 3, 5])
    null = np.array(
        [
            scipy_statistic([values[list(chosen)], np.delete(values, chosen)])
            for chosen in combinations(range(9), 4)
        ]
    )
    exact = np.mean(null >= null[0] - 1e-9)
    assert pool_test([values[:4], values[4:]], resamples=20_000).pvalue == share(exact, 20_000)


def test_log_rank_against_r():
    overall, crossing = chi_squares(LogRank, MAINTAINED, NOT_MAINTAINED)
    assert overall == pytest.approx([3.396388699] * 2)  # survdiff
    # coxph's score test of the group and of the group times the rank of the event, with exact ties
    assert overall + crossing == pytest.approx([3.410143564] * 2)
    third = [3, 4, ">8", 8, 10, ">12", 20]
    overall, _ = chi_squares(LogRank, MAINTAINED, NOT_MAINTAINED, third)
    assert overall == pytest.approx([5.3399502799, 0.9495299401, 5.9535573080])  # (O-E)^2/V


def test_values_below_a_limit_are_a_life_test_in_a_mirror():
    mirrored = [
        [f"<-{each[1:]}" if isinstance(each, str) else -each for each in sample]
        for sample in (MAINTAINED, NOT_MAINTAINED)
    ]
    assert chi_squares(LogRank, *mirrored)[0] == pytest.approx([3.396388699] * 2)


def test_rank_scores_of_classes_against_kruskal_wallis():
    """With equal sizes the variance is that of the ranks, with the divisor n in place of n - 1."""
    rng = np.random.default_rng(0)
    first, second = rng.gamma(3, size=30), rng.gamma(4, size=30)
    location, _ = chi_squares(RankScores, inspected(first, 2), inspected(second, 2))
    expected = stats.kruskal(first // 2, second // 2).statistic * 60 / 59
    assert location == pytest.approx([expected] * 2)


OBSERVED_ALIKE = {
    "Anderson-Darling": list,
    "log-rank": lambda values: stopped(values, 14),
    "rank scores": lambda values: inspected(values, 1),
}


@pytest.mark.parametrize("method", OBSERVED_ALIKE)
def test_a_sample_that_differs_only_in_spread_stands_out(method):
    quantiles = stats.norm.ppf((np.arange(60) + 0.5) / 60)
    spreads = {"a": 1, "wide": 3, "c": 1.05}
    samples = {name: OBSERVED_ALIKE[method](10 + sd * quantiles) for name, sd in spreads.items()}
    test = pool_test(samples, resamples=199)
    assert (test.method, test.stands_out) == (method, "wide")
    assert test.pvalue < 0.02 < 0.5 < test.pvalue_without


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: [rng.poisson(2, n) for n in (8, 20, 40)],
        lambda rng: [stopped(rng.exponential(size=n), end) for n, end in ((15, 3), (45, 0.5))],
        lambda rng: [inspected(rng.exponential(size=n), 0.5) for n in (10, 30)],
    ],
    ids=["counts", "followed for different times", "inspected"],
)
def test_size_against_theory(draw):
    rng, trials = np.random.default_rng(0), 300
    pvalues = [pool_test(draw(rng), resamples=39, seed=trial).pvalue for trial in range(trials)]
    assert np.mean(np.array(pvalues) <= 0.1) == share(0.1, trials)


@pytest.mark.filterwarnings("ignore:p-value")
def test_merging_neighbours_in_a_large_sample_hardly_moves_the_statistic():
    rng = np.random.default_rng(0)
    samples = [rng.normal(0, 1, 3000), rng.normal(0.1, 1.1, 2000)]
    expected = 1 + scipy_statistic(samples) * np.sqrt(2 * (np.pi**2 - 9) / 3)
    assert pool_test(samples, resamples=2).statistic == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ([[1, 2, 3], []], "there is one sample"),
        ([[4, 4], [4]], "all values are equal"),
        ([[">1", ">2"], [">3"]], "every value is censored"),
        ([["1 to 5"], ["2 to 6"]], "could be equal"),
    ],
)
def test_degenerate(samples, message):
    with pytest.raises(NoAnswerError, match=message):
        pool_test(samples)


def test_a_test_that_cannot_reject_says_so():
    assert "too few" in pool_test([[1, 2], [30, 40]]).notes[0]  # a third of all dealings are as far


def test_columns_and_labels_give_the_same_test():
    samples = {"a": [1, 2, 3, ">4"], "b": [2, 3, 5], "007": [9, 8, 7, 12]}
    wide = [["a", None, "b", "x"], [1, None, 2, 9], [2, None, "NA", 8], [3, None, 3, 7]]
    wide.append([">4", None, 5, 12])
    values = ["time", *(value for each in samples.values() for value in each), "NA"]
    labels = ["lane", *"aaAa", *"bbb", *["007"] * 4]
    by_column, by_label = row("POOL_TEST", wide), row("POOL_TEST", values, labels)
    assert (by_column.pop(2), by_label.pop(2)) == (4, "007")
    assert by_column == by_label
    assert why("POOL_TEST", wide) == "1 sample with no values left out"
    assert row("POOL_TEST", [[1, 2], [3, 4]])[2:4] == [CellError.NA] * 2


@pytest.mark.parametrize(
    ("arguments", "error", "reason"),
    [
        (([[1, 2], [3, "x"]],), "#VALUE!", 'row 2 of column 2 of data holds the text "x"'),
        (([1, 2, 3], ["a", "b"]), "#VALUE!", "row 3 has a value but no group"),
        (([1, 2], ["a", "#REF!"]), "#REF!", "row 2 of groups"),
        (([[1, 2], [3, 4]], ["a", "b"]), "#VALUE!", "one column each"),
        (([1, 2, 3],), "#NUM!", "at least 2"),
        ((np.ones((200, 2)), None, 1e6), "#NUM!", "the limit for one call"),
    ],
)
def test_a_refusal_names_its_cause(arguments, error, reason):
    assert str(cell("POOL_TEST", *arguments)) == error
    assert reason in why("POOL_TEST", *arguments)

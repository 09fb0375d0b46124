"""Warnings that the values are not one plain sample, and the files that should have none."""

import numpy as np
import pytest
from scipy import stats

from xlboot.files.data.ranks import compare_ranks, rank_scores


def table(**columns):
    rows = zip(*columns.values(), strict=True)
    return "\n".join([",".join(columns), *(",".join(map(str, row)) for row in rows)])


def times(size, seed=0):
    return np.random.default_rng(seed).gamma(4, size=size).round(2)


def test_the_rank_test_against_scipy():
    values, labels = times(60).round(), np.arange(60) % 3
    expected = stats.kruskal(*(values[labels == group] for group in range(3))).pvalue
    assert compare_ranks(rank_scores(values, values), labels).p_value == pytest.approx(expected)


def test_scores_of_bounds_against_their_definition():
    lower, upper = np.array([[-np.inf, 2], [2, 2], [2, np.inf], [5, 5]]).T
    assert rank_scores(lower, upper).tolist() == [-3, -1, 2, 2]


@pytest.mark.parametrize("labels", [["North", "South"], [150, 170]])
def test_groups_that_clearly_differ(read, labels):
    text = table(site=labels * 30, shift=["a", "a", "b", "b"] * 15, x=times(60) * ([1, 3] * 30))
    (warning,) = read(text, column="x").warnings
    assert "say --by site," in warning
    assert "shift" not in warning
    assert read(text, column="x", where={"site": labels[0]}).warnings == ()


def test_random_labels_and_identifiers_raise_no_alarm(read):
    for seed in range(20):
        random = np.random.default_rng(seed + 100)
        names = {f"g{size}": random.integers(size, size=60) for size in (2, 3, 5, 10)}
        text = table(id=[f"u{n}" for n in range(60)], **names, x=times(60, seed))
        assert read(text, column="x").warnings == ()


def test_a_sure_but_slight_difference_raises_no_alarm(read):
    values = (times(4000) + [0, 0.4] * 2000).round(2)
    assert stats.kruskal(values[::2], values[1::2]).pvalue < 1e-5
    assert read(table(g=["a", "b"] * 2000, x=values)).warnings == ()


def test_a_status_is_no_group(read):
    hours = np.minimum(times(80), 4)
    status = np.where(hours < 4, "failed", "suspended")
    text = table(hours=hours, status=status, mode=np.where(hours < 4, "seal", "censored"))
    assert read(text).warnings == read(text, event="status=failed").warnings == ()


def test_a_pile_at_the_largest_value(read):
    text = table(x=np.minimum(times(80), 6))
    assert "say --limit 6." in read(text).warnings[0]
    assert read(text, limit=6).warnings == read(text, limit="none").warnings == ()


def test_a_scale_that_ends_at_its_commonest_score_is_no_pile(read):
    assert read(table(stars=[5, 4, 5, 1, 5, 3, 5, 2, 5, 5])).warnings == ()


def test_a_deductible_is_only_mentioned_for_losses_that_stay_above_it(read):
    text = table(premium=[900, 700, 800], loss=[600, 200, 900], deductible=[500] * 3)
    assert read(text, column="loss").warnings == read(text, column="premium").warnings == ()


def test_repair_histories_with_a_coded_status(read):
    text = table(id=[7, 7, 7, 9, 4, 4, 5], days=[90, 40, 600, 500, 70, 400, 300], status="1100100")
    (warning,) = read(text, event="status=1").warnings
    assert "3 repairs in 1,800 is one for each 600" in warning


@pytest.mark.parametrize("heading", ["Policy Number", "invoice_num", "Schadennummer"])
def test_an_identifier_is_no_count(read, heading):
    text = table(**{heading: [512, 77, 340, 9, 128]}, x=[4.5, 2.5, 7.5, 1.5, 3.5])
    assert read(text, column="x").warnings == ()

import numpy as np
import pytest
from scipy import stats

from tests.support import TOLL, TOLL_FITS, limits, printed, share
from tests.templates.groups.samples import AWKWARD, REMISSION, typical
from tests.templates.reading import formulas, load, plotted
from tests.templates.standards import check_standards
from xlboot import CellError, XlbootError, open_workbook
from xlboot.files import DataColumn, read_groups
from xlboot.templates import build_group_workbook

EDF = "The distribution of each sample (EDF)"
SHEETS = "Groups", "Means", "Fits", "Data"
RESAMPLES = 39


def column(workbook, name):
    return [row[0] for row in workbook.get(name)]


def errors(workbook):
    rows = (row for sheet in SHEETS for row in workbook.get(f"{sheet}!B1:N40"))
    return [cell for row in rows for cell in row if isinstance(cell, CellError)]


@pytest.fixture(scope="module")
def awkward():
    return build_group_workbook(AWKWARD, resamples=RESAMPLES, warnings=["=Check the units."])


@pytest.fixture(scope="module")
def content(awkward):
    return awkward.to_bytes()


@pytest.fixture(scope="module")
def _three():
    samples = {"cash": TOLL, "card": TOLL[::-1], "lorries": [2 * each for each in TOLL]}
    return build_group_workbook(samples, family="gamma", level=0.9, unit="s").to_bytes()


@pytest.fixture
def three(_three):
    """The toll booth's times twice, and doubled, all fitted with the gamma."""
    return open_workbook(_three)


def test_standards(awkward, content):
    check_standards(content)
    assert errors(awkward) == []


def test_names_and_warnings_stay_text(awkward, content):
    assert awkward.get("group_names") == [list(AWKWARD)]
    assert awkward.get("data_warnings").endswith("=Check the units.")
    assert not any("1+1" in each for each in formulas(load(content)).values())
    assert set(AWKWARD) <= set(column(awkward, "Groups!C1:C40"))


def test_each_kind_of_sample_gets_its_family_or_its_reason(awkward):
    assert column(awkward, "group_sizes") == [len(each) for each in AWKWARD.values()]
    families = dict(zip(AWKWARD, column(awkward, "group_families"), strict=True))
    remarks = dict(zip(AWKWARD, column(awkward, "group_remarks"), strict=True))
    assert families["=1+1"] == max(TOLL_FITS, key=lambda family: TOLL_FITS[family][1])
    assert (families["007"], families["1-2"]) == ("poisson", "zero+exponential")
    assert families["constant"] == families["three humps"] == "empirical"
    assert "No family will do" in remarks["three humps"]
    assert (families["one"], "at least 2" in remarks["one"]) == ("–", True)
    assert column(awkward, "group_exports")[5] == "=LOOKUP(RAND(),{0.0},{2.5})"
    assert len(column(awkward, "group_exports")[6]) > 1000  # all 75 values, which the row points to
    assert "copy it from the Fits sheet" in awkward.get("Groups!J30")


def test_a_tie_is_exported_in_place_of_a_table(awkward):
    """Excel has no inverse Gaussian, and the lognormal is 0.2 behind in AIC."""
    assert column(awkward, "export_families")[0] == "lognormal"
    assert column(awkward, "group_exports")[0].startswith("=LOGNORM.INV(RAND(),1.703289,0.32685")
    assert "lognormal, a tie (0.2 behind" in column(awkward, "group_remarks")[0]


def test_no_mean_is_guessed_for_lives_that_mostly_outlast_the_test(awkward):
    assert awkward.get("group_means")[7] == ["–"] * 3
    assert "past 1,000" in column(awkward, "group_remarks")[7]


def test_the_charts_draw_eight_samples_and_say_which(awkward, content):
    assert list(plotted(content)[EDF]) == list(AWKWARD)[:8]
    assert "Only 8 of the 9 samples are drawn" in str(awkward.get("Groups!B5:B25"))
    workbook = open_workbook(content)
    workbook.set("family", "normal")  # which is quick
    workbook.set("first_drawn", 5)  # past the start of the last eight
    curves = plotted(workbook.to_bytes())[EDF]
    assert list(curves) == list(AWKWARD)[1:]
    assert curves["ninth"][-1] == (max(AWKWARD["ninth"]), 1)


def test_a_chosen_family_gives_the_papers_numbers(three):
    assert column(three, "group_families") == ["gamma"] * 3
    assert column(three, "group_p_values") == [share(0.214, 1000)] * 3
    mean, *interval = three.get("group_means")[0]
    assert mean == printed(5.804255)
    # R's studentized limits, and Student's t where that reaches further
    assert interval == limits(5.3001, 6.382, mean, 1000)
    three.set("tool", "Arena")
    three.set("resamples", 19)
    assert column(three, "group_exports")[::2] == [
        "GAMM(0.6305751, 9.204702)",
        "GAMM(1.26115, 9.204702)",
    ]


def test_the_sample_that_differs_is_named(three):
    assert (three.get("pool_verdict"), three.get("stands_out")) == ("differ", 3)
    assert three.get("pool_p_value_without") == 1
    assert "“lorries” stands out most, and without it no difference" in three.get("groups_answer")
    assert "5.80 s for “cash” to 11.6 s for “lorries”" in three.get("means_answer")
    assert {three.get(f"{sheet.lower()}_status") for sheet in SHEETS} == {"Status: OK"}


def test_everything_follows_pasted_values(three):
    pasted = TOLL * 7
    three.set("data_3", pasted)
    three.set("name_3", "vans")
    three.set("resamples", RESAMPLES)
    assert column(three, "group_sizes") == [47, 47, 329]
    assert three.get("group_means")[2][0] == printed(5.804255)
    assert (three.get("pool_verdict"), three.get("stands_out")) == ("no difference found", "–")
    assert "does not show them to be the same" in three.get("groups_answer")
    charts = plotted(three.to_bytes())
    assert charts[EDF]["vans"][-1] == (max(pasted), 1)
    assert charts["Means, with their limits"]["vans"] == [(printed(5.804255), 1)]
    x, cdf = np.transpose(charts["The fitted distribution of each sample (CDF)"]["vans"])
    assert cdf == pytest.approx(stats.gamma(9.204702, scale=0.6305751).cdf(x), abs=1e-6)


@pytest.mark.parametrize(
    ("where", "value", "problem"),
    [
        ("Data!D10009", 1, "outside the range named data_2"),
        ("Data!F20", 1, "beside the yellow columns"),
        ("data_2", [1, "fast"], 'row 2 of column 2 of data holds the text "fast"'),
        ("level", 0.05, "the level must be"),
    ],
)
def test_a_problem_is_reported(three, where, value, problem):
    three.set("resamples", 19)
    three.set(where, value)
    assert three.get("groups_status").startswith("Problem")
    assert problem in three.get("groups_status")
    assert errors(three) == []


def test_too_few_resamples_are_not_taken_for_no_difference(three):
    three.set("resamples", 8)
    assert (three.get("pool_verdict"), "too few" in three.get("groups_answer")) == ("–", True)


def test_a_fitted_mean_against_survreg_and_a_sample_that_the_family_cannot_fit():
    samples = {"weeks": REMISSION, "changes": typical(stats.norm(), 20)}
    workbook = build_group_workbook(samples, family="weibull", resolution=0, resamples=RESAMPLES)
    (mean, lower, upper), (other_mean, *_) = workbook.get("group_means")
    assert mean == pytest.approx(stats.weibull_min(1.096609, scale=38.18681).mean(), rel=1e-5)
    assert lower < mean < upper
    assert other_mean == pytest.approx(0, abs=1e-12)
    fitted, refused = column(workbook, "group_remarks")
    assert "The mean is the fit’s" in fitted
    assert "needs values above zero" in refused


def test_what_was_read_with_the_samples_is_used():
    samples = {
        "a": DataColumn((0.0, 1.0, 3.0, 4.0), "Gap", "s", (), ("Odd.",), resolution=1.0),
        "b": DataColumn((210.0, 190.0, 205.0, 222.0), "Gap", "min", (), counts=True),
    }
    workbook = build_group_workbook(samples, resamples=19)
    assert (workbook.get("data_name"), workbook.get("unit")) == ("Gap", None)
    assert workbook.get("resolutions") == [[1, None]]
    assert column(workbook, "group_families")[1] == "poisson"
    assert "a: Odd. The samples have different units (s, min)" in workbook.get("data_warnings")


def test_the_groups_of_one_column_are_all_counts_or_none(tmp_path):
    """By itself, the second would be taken as measurements."""
    groups = {"slow": typical(stats.poisson(1), 60), "fast": typical(stats.nbinom(3, 0.05), 15)}
    rows = [f"{name},{value:g}" for name, values in groups.items() for value in values]
    (tmp_path / "sales.csv").write_text("\n".join(["part,sold", *rows]))
    workbook = build_group_workbook(read_groups(tmp_path / "sales.csv", by="part"), resamples=19)
    assert column(workbook, "group_families") == ["poisson", "negativebinomial"]


@pytest.mark.parametrize(
    ("samples", "options", "message"),
    [
        ({"a": TOLL}, {}, 'only one sample, "a"'),
        (dict.fromkeys(range(51), TOLL), {}, "the limit is 50"),
        ([TOLL, TOLL], {}, "must map each sample's name"),
        ({"a": TOLL, "b": [1, "x"]}, {}, 'sample "b" must hold numbers'),
        ({"a": TOLL, "b": TOLL}, {"family": "gama"}, "unknown family"),
        ({"a": TOLL, "b": TOLL}, {"resolution": -1}, "resolution must be"),
        ({"a": TOLL * 3, "b": TOLL * 3}, {"resamples": 10**6}, "use at most 709,219"),
    ],
)
def test_a_refusal_names_its_cause(samples, options, message):
    with pytest.raises(XlbootError, match=message):
        build_group_workbook(samples, **options)

import re
import shutil
from functools import cache

import numpy as np
import pytest
from scipy import stats

import xlboot
from tests.stats.families.oracle import LATER, MEMBERS, Model
from tests.stats.tools import draws
from tests.support import SCIPY, TOLL, TOLL_FITS, cell, printed, why

NO_R = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
TOOLS = ["excel", "arena", "anylogic", "numpy", "python", pytest.param("r", marks=NO_R)]
REMISSION = [9, 13, ">13", 18, 23, ">28", 31, 34, ">45", 48, ">161", 5, 5, 8, 8, 12, ">16"]
REMISSION += [23, 27, 30, 33, 43, 45]
CLASSES = ["0 to 4"] * 2 + ["4 to 5"] * 5 + ["7 to 10"] * 2 + [">10"]


def fitted(family, member, n=100):
    data = Model(family, member).draw(n, 0)
    return data, family, Model(family, xlboot.fit(data, family).parameters).cdf


@cache
def cases():
    """The data, the family, and the CDF that the draws should follow."""
    rng = np.random.default_rng(0)
    many, counts = rng.gamma(2, 3, 5000), rng.poisson(30_000, 5000)
    return {
        **{name: (TOLL, name, law(*TOLL_FITS[name][0]).cdf) for name, law in SCIPY.items()},
        **{name: fitted(name, MEMBERS[name][0]) for name in LATER},
        "large counts": fitted("negativebinomial", (40, 900)),
        "a negative shift": fitted("shiftedexponential", (1e3, -1)),
        "a mixture of one": ([4, 5, 6, 7], "hyperexponential", stats.expon(0, 5.5).cdf),
        "the Poisson limit": ([4, 5, 6, 7], "negativebinomial", stats.poisson(5.5).cdf),
        "empirical": (TOLL, "empirical", stats.ecdf(TOLL).cdf.evaluate),
        "one value": ([-3.5], "empirical", lambda x: 1.0 * (x >= -3.5)),
        "many values": (many, "empirical", stats.ecdf(many).cdf.evaluate),
        "many counts": (counts, "empirical", stats.ecdf(counts).cdf.evaluate),
        "classes": (CLASSES, "empirical", classes_cdf),
    }


def classes_cdf(x):
    return np.interp(x, [0, 4, 5, 7, 10, 10 + 1e-8], [0, 0.2, 0.7, 0.7, 0.9, 1])


@pytest.mark.parametrize("tool", TOOLS)
def test_the_draws_of_every_form_follow_the_fit(tool):
    forms = [cell("FIT_EXPORT", data, family, tool) for data, family, _ in cases().values()]
    assert max(map(len, forms)) < 8192
    # 1000 random draws stray this far once in 100,000 (Dvoretzky, Kiefer and Wolfowitz 1956).
    # Excel's are fewer, but made from evenly spread numbers.
    count, furthest = 128 if tool == "excel" else 1000, np.sqrt(np.log(2e5) / 2000)
    for (name, (_, _, cdf)), x in zip(cases().items(), draws(tool, forms, count), strict=True):
        x, ranks = np.sort(x), np.arange(count)
        nudge = 1e-11 * np.abs(x) + 1e-13
        assert ((ranks + 1) / count - cdf(x + nudge)).max() < furthest, name
        assert (cdf(x - nudge) - ranks / count).max() < furthest, name
        if name in (*LATER[:4], "large counts", "many counts", "the Poisson limit"):
            assert (x == np.rint(x)).all(), name


def test_an_excel_form_with_one_random_number_is_the_quantile_function():
    forms, expected = [], []
    for name in [*SCIPY, *LATER[4:]]:
        data, family, cdf = cases()[name]
        form = cell("FIT_EXPORT", data, family, "excel")
        if form.count("RAND()") == 1:
            for p in (0.01, 0.3, 0.95):
                forms.append(form.replace("RAND()", str(p)))
                expected.append((name, cdf, 1 - p if name == "pearson5" else p))
    assert len(forms) == 3 * 17
    for (x,), (name, cdf, p) in zip(draws("excel", forms, 1), expected, strict=True):
        assert cdf(x) == pytest.approx(p, abs=1e-5), name


@pytest.mark.parametrize(
    "name",
    ["inversegaussian", "negativebinomial", "large counts", "hyperexponential", "normalmixture"],
)
def test_a_table_is_within_the_error_that_its_note_gives(name):
    data, family, cdf = cases()[name]
    form = cell("FIT_EXPORT", data, family, "arena")
    note = why("FIT_EXPORT", data, family, "arena")
    error = float(re.search(r"table of its quantiles.*within ([\d.]+)", note)[1])
    p, x = np.array(re.findall(r"[-\d.]+", form), dtype=float).reshape(-1, 2).T
    assert (np.diff(p) > 0).all()
    assert (np.diff(x) > 0).all()
    if form.startswith("DISC"):
        found = np.abs(p - cdf(x))
    elif form.startswith("AINT"):
        counts = np.arange(x[0], x[-1])
        found = np.abs(np.interp(counts + 1, x, p) - cdf(counts))
    else:
        points = np.interp(np.linspace(0, 1, 20_001), p, x)
        found = np.abs(np.interp(points, x, p) - cdf(points))
    assert found.max() <= error <= 0.002


def test_an_exact_form_has_no_note():
    assert xlboot.export_fit(TOLL, "loglogistic", "arena").notes == ()


def test_the_empirical_form_of_censored_values_is_the_kaplan_meier_estimate():
    export = xlboot.export_fit(REMISSION, "empirical", "arena")
    p, x = np.array(re.findall(r"[\d.]+", export), dtype=float).reshape(-1, 2).T
    # R's survfit
    assert p[np.searchsorted(x, [10, 30, 50], "right") - 1] == printed(
        [0.217391, 0.558316, 0.917184]
    )
    assert export.notes[0].startswith("8.3% of the values are known only to be above 161")


def test_the_resolution_changes_the_fit():
    data = np.rint(TOLL)
    inside = re.findall(r"[\d.]+", cell("FIT_EXPORT", data, "normal", "arena", 1))
    expected = stats.norm.fit(stats.CensoredData.interval_censored(data - 0.5, data + 0.5))
    assert list(map(float, inside)) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("tool", "family", "name", "arguments"),
    [
        ("arena", "exponential", "EXPO", [5.804255]),
        ("arena", "gamma", "GAMM", [0.6305751, 9.204702]),
        ("arena", "weibull", "WEIB", [6.499689, 2.934684]),
        ("arena", "normal", "NORM", [5.804255, 2.036889]),
        ("anylogic", "exponential", "exponential", [0.172287]),
        ("anylogic", "gamma", "gamma", [9.204702, 0.6305751, 0]),
        ("anylogic", "weibull", "weibull", [2.934684, 6.499689, 0]),
        ("anylogic", "lognormal", "lognormal", [1.703289, 0.326855, 0]),
        ("anylogic", "normal", "normal", [2.036889, 5.804255]),
    ],
)
def test_the_vendors_order_of_arguments(tool, family, name, arguments):
    found, inside = re.fullmatch(r"(\w+)\((.*)\)", cell("FIT_EXPORT", TOLL, family, tool)).groups()
    assert (found, [float(each) for each in inside.split(",")]) == (name, printed(arguments))


def test_arenas_lognormal_takes_the_mean_and_sd_of_x():
    model = SCIPY["lognormal"](*TOLL_FITS["lognormal"][0])
    inside = re.fullmatch(r"LOGN\((.*), (.*)\)", cell("FIT_EXPORT", TOLL, "lognormal", "arena"))
    assert list(map(float, inside.groups())) == pytest.approx([model.mean(), model.std()], rel=1e-5)


def test_a_large_offset_keeps_its_digits():
    mean = re.search(r"\((.*),", cell("FIT_EXPORT", np.add(TOLL, 1e9), "normal", "numpy"))[1]
    assert float(mean) - 1e9 == pytest.approx(5.804255, abs=1e-4)


def test_an_unknown_tool_or_family():
    assert "the choices are excel, arena" in why("FIT_EXPORT", TOLL, "gamma", "simul8")
    assert "lognormalmixture, best, bestcounts, empirical" in why(
        "FIT_EXPORT", TOLL, "johnson", "r"
    )

from pathlib import Path

import numpy as np
import pytest

from tests.templates.reading import formulas, load, parts
from xlboot import open_workbook
from xlboot.cli.main import main
from xlboot.datasets import TOLL_BOOTH
from xlboot.files import read_data

CASES = Path(__file__).parent / "cases"


@pytest.fixture
def new(tmp_path, monkeypatch, capsys):
    """Runs the command on a file with these lines; returns its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(lines, *options, name="data.csv", encoding="utf-8", output="out.xlsx"):
        (tmp_path / name).write_text("\n".join(map(str, lines)), encoding=encoding)
        status = main(["new", name, "-o", output, "--resamples", "50", *options])
        return status, *capsys.readouterr()

    return run


def test_a_messy_file_gives_the_papers_numbers_and_its_warning_twice(new, tmp_path):
    rows = [f"{car};{time};{car % 2};A".replace(".", ",") for car, time in enumerate(TOLL_BOOTH, 1)]
    messy = ["Péage", "", "voiture;durée;status;voie", *rows[:9], "", "98;NA;1;A", "99;7;1;B"]
    options = "--column", "durée", "--decimal", "comma", "--encoding", "utf-16", "--where", "D=A"
    status, printed, _ = new(
        [*messy, *rows[9:]], *options, "--level", "90%", "--seed", "3", encoding="utf-16"
    )
    assert (status, printed[:14]) == (0, "Read 47 values")
    assert "shape 9.20 and scale 0.631" in printed
    assert "resolution" not in printed
    workbook = open_workbook("out.xlsx")
    assert workbook.get("log_likelihood") == pytest.approx(-95.431747)
    assert list(map(workbook.get, ("data_name", "level", "seed"))) == ["durée", 0.9, 3]
    (warning,) = [line[9:] for line in printed.splitlines() if "--event status=1" in line]
    sheet = load((tmp_path / "out.xlsx").read_bytes())["Data"]
    assert any(warning in str(each) for row in sheet.values for each in row)


def test_text_from_the_file_stays_text(new, tmp_path):
    heading = '=HYPERLINK("a")&<b>'
    quoted = '"' + heading.replace('"', '""') + '"'
    new([quoted, *TOLL_BOOTH], "--family", "Best", name="=it's.csv")
    workbook = load((tmp_path / "out.xlsx").read_bytes())
    assert not any("HYPERLINK" in each or "it's" in each for each in formulas(workbook).values())
    calculated = open_workbook("out.xlsx")
    assert calculated.get("data_name") == heading
    assert calculated.get("family") == calculated.get("best_family") == "inversegaussian"


def test_coarse_rounding_is_announced_unless_the_resolution_is_given(new):
    values = np.maximum(1, np.random.default_rng(1).gamma(4, 1.5, 200).round())
    printed = new(np.sort(values))[1]
    assert "the resolution is set to 1;" in printed
    assert "Warning" not in printed
    assert open_workbook("out.xlsx").get("resolution") == 1
    assert "is set to" not in new(values, "--resolution", "0", "--force", "--values-only")[1]
    exact = open_workbook("out.xlsx")
    assert (exact.get("resolution"), exact.get("verdict")) == (None, "rejected")


def test_an_xlsm_has_its_macros_and_its_values(new, tmp_path):
    assert new(TOLL_BOOTH, output="out.xlsm")[0] == 0
    assert "xl/vbaProject.bin" in parts((tmp_path / "out.xlsm").read_bytes())
    assert open_workbook("out.xlsm").get("log_likelihood") == pytest.approx(-95.431747)


@pytest.mark.parametrize(
    ("options", "output", "message"),
    [
        ((), "out.xlsx", "these families fit, best first: logistic"),
        ((), "out.csv", "must end in .xlsx or .xlsm"),
        (("--force",), "data.csv", "is the data file"),
        (("--values-only",), "out.xlsm", "needs no macros"),
    ],
)
def test_a_refusal_is_one_line_and_writes_nothing(new, tmp_path, options, output, message):
    status, _, error = new([-1, *TOLL_BOOTH], *options, output=output)
    assert (status, error.count("\n")) == (1, 1)
    assert message in error
    assert [path.name for path in tmp_path.iterdir()] == ["data.csv"]


def case(name):
    return (CASES / name).read_text().splitlines()


def test_a_life_test_against_survreg(new):
    status, printed, _ = new(case("censored.csv"), "--family", "weibull")
    assert (status, "8 right-censored" in printed) == (0, True)
    shape, scale = np.ravel(open_workbook("out.xlsx").get("estimates"))[:2]
    assert (shape, scale) == (pytest.approx(3.526, abs=5e-4), pytest.approx(1181.2, abs=0.05))


def test_a_log_gets_its_arrivals_and_no_queue(new):
    status, printed, _ = new([*case("time_stamps.csv"), "2024-01-08 09:21:30"])
    workbook = open_workbook("out.xlsx")
    assert (status, workbook.get("resolution")) == (0, 1)  # for the gap of 0
    assert workbook.get("arrivals_answer") in printed
    assert "service times" not in printed


@pytest.mark.parametrize(
    ("name", "options", "count", "mean"),
    [
        ("frequencies.csv", {"column": "minutes"}, 101, 2.455),
        ("time_stamps.csv", {}, 4, 322.5),
        ("start_end.csv", {}, 4, 315),
        ("start_end.csv", {"start": "start", "end": "end"}, 4, 315),
        ("block.txt", {}, 20, 35.25),
    ],
)
def test_layouts_that_are_not_one_column_of_values(name, options, count, mean):
    values = read_data(CASES / name, **options).values
    assert (len(values), np.mean(values)) == (count, pytest.approx(mean, abs=5e-4))


def test_by_compares_the_groups_and_recommends_their_families(new):
    rows = [f"{lane},{scale * time}" for lane, scale in (("a", 1), ("b", 2)) for time in TOLL_BOOTH]
    status, printed, _ = new(["lane,time", *rows], "--by", "lane")
    workbook = open_workbook("out.xlsx")
    assert (status, workbook.get("group_families")) == (0, [["inversegaussian"]] * 2)
    assert "a: n = 47, mean 5.80 (" in printed
    assert "Do not pool the samples" in printed


def test_each_column_honours_a_family_even_the_default_one(new, tmp_path):
    rows = ["a,b", *(f"{time},{time + 1}" for time in TOLL_BOOTH)]
    assert new(rows, "--each-column", "--family", "gamma", "--seed", "4", "--lite")[0] == 0
    content = (tmp_path / "out.xlsx").read_bytes()
    workbook = open_workbook(content)
    assert (workbook.get("group_families"), workbook.get("seed")) == ([["gamma"]] * 2, 4)
    assert any("_xldudf_POOL_TEST(" in each for each in formulas(load(content)).values())


def test_one_group_is_refused_with_the_way_on(new):
    status, _, error = new(["lane,time", *(f"a,{time}" for time in TOLL_BOOTH)], "--by", "lane")
    assert status == 1
    assert 'only one sample, "a"' in error
    assert "leave --by out" in error


def test_how_whole_numbers_were_taken_is_said(new):
    rng = np.random.default_rng(0)
    few, many = rng.poisson(2, 30), rng.gamma(3, 300, 30).round()
    assert "taken as counts; --no-counts" in new(few, "--family", "best")[1]
    rows = ["a,b", *(f"{a},{b:g}" for a, b in zip(few, many, strict=True))]
    printed = new(rows, "--each-column", "--force")[1]
    assert 'In "a" the whole numbers are taken as counts; --no-counts' in printed
    assert 'In "b" the whole numbers are taken as measurements; --counts' in printed

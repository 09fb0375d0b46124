import multiprocessing
import re
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

from tests.headless.books import down
from tests.support import TOLL
from xlboot import InputError, LimitError, NoAnswerError, XlbootError, fit
from xlboot.headless import sheets

TIMES = down("A", TOLL)
DRAWING = TIMES | {"B1": '=FIT_INV(RAND(),A1:A47,"gamma")*RANDBETWEEN(1,3)'}


def facts(results):
    result = results["B1"]
    return result.lower, result.upper, result.drivers, result.values.tolist()


def test_threads_and_executors_never_change_a_result(simulated, monkeypatch):
    def run(**options):
        return facts(simulated(DRAWING, "A1:A47", runs=70_000, **options))

    expected = run()
    monkeypatch.setenv("XLBOOT_THREADS", "1")
    assert run() == expected != run(seed=1)
    with ThreadPoolExecutor(3) as pool:
        assert run(executor=pool) == expected
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert run(executor=pool) == expected


def test_dask_gives_the_same_result(simulated):
    distributed = pytest.importorskip("distributed")
    with distributed.Client(processes=False, dashboard_address=None) as client:
        result = simulated(DRAWING, "A1:A47", executor=client.get_executor())
    assert facts(result) == facts(simulated(DRAWING, "A1:A47"))


def test_progress_counts_every_run(simulated):
    calls = []
    results = simulated(DRAWING, "A1:A47", runs=40_001, progress=lambda *call: calls.append(call))
    assert results["b1"].values.size == 40_001
    assert (calls[0][0], calls[-1][0]) == (0, calls[-1][1])
    assert len(calls) > 2


def test_scenarios_share_their_random_numbers(simulated):
    cells = {"A1": 1, "B1": "=A1*RAND()"}
    once, twice = (simulated(cells, settings={"A1": each})["B1"].values for each in (1, 2))
    assert twice == pytest.approx(2 * once)


def test_only_what_the_outputs_need_is_calculated(simulated):
    assert simulated({"B1": "=RAND()", "C1": "=MY_MACRO(B1)", "C2": "=C2+1"}).notes == ()


@pytest.mark.parametrize("layout", ["down", "across", "formulas"])
def test_headings_and_empty_rows_stay_where_they_are(simulated, layout):
    cells = ["Time", None, 1, 2, None, 4]
    cells = [f"={c}*1" if layout == "formulas" and isinstance(c, int) else c for c in cells]
    places = [f"{at}9" for at in "CDEFGH"] if layout == "across" else [f"C{at}" for at in "123456"]
    area = f"{places[0]}:{places[-1]}"
    model = dict(zip(places, cells, strict=True))
    model["B1"] = f'=SUM({area})+100*COUNT({area})+1000*({places[0]}="Time")+{places[4]}'
    results = simulated(model, area, resamples=1000)
    assert set(results["B1"].values - 1300) == {3, 4, 5, 6, 7, 8, 9, 10, 12}
    assert results.data[0].description == "3 values under the heading 'Time', resampled"


def test_rows_are_resampled_whole(simulated):
    cells = down("C", [1, 2, 3, 4]) | down("D", "abab") | down("E", [2, 4, 6, 8])
    cells["B1"] = '=SUM(E1:E4)-2*SUM(C1:C4)+MOD(SUMIF(D1:D4,"b",C1:C4),2)'
    assert set(simulated(cells, "C1:E4")["B1"].values) == {0}


def test_bounds_are_fitted_as_bounds(simulated):
    data = [">9", *TOLL[:12], ">8"]
    results = simulated(
        down("A", data) | {"B1": '=FIT_INV(0.5,A:A,"exponential")'}, "A:A", resamples=20
    )
    assert results["B1"].estimate == pytest.approx(np.log(2) * (sum(TOLL[:12]) + 17) / 12)
    assert results.data[0].size == 14
    assert "A:A holds 2 bounds" in results.notes[0]


def test_runs_with_an_error_are_counted_with_their_first_faulty_cell(simulated):
    cells = {"A1": "=NA()", "A2": "=IFERROR(A1,1)/RANDBETWEEN(0,9)", "A3": "=A2*2", "B1": "=A3+1"}
    result = simulated(cells)["B1"]
    lost = np.isnan(result.values).sum()
    assert lost == pytest.approx(200, abs=54)
    assert result.notes == (
        f"{lost} of 2,000 runs gave B1 no number ({lost} with #DIV/0!, first in S!A2); the "
        "results describe only the other runs",
    )
    assert result.estimate == pytest.approx(np.nanmean(result.values))


def test_text_among_numbers_is_counted_too(simulated):
    (note,) = simulated({"B1": '=IF(RAND()<0.1,"none",RAND())'})["B1"].notes
    assert 'with the text "none"' in note


def test_a_text_output_gives_the_chance_of_each_outcome(simulated):
    results = simulated({"B1": '=LOOKUP(RAND(),{0,0.2,0.5},{"lose","draw","win"})'})
    chances = {name: result.estimate for name, result in results.items()}
    assert chances == pytest.approx({"B1=draw": 0.3, "B1=lose": 0.2, "B1=win": 0.5}, abs=0.045)
    with pytest.raises(KeyError, match="B1=draw, B1=lose"):
        results["B1"]


def test_data_that_were_not_named_get_a_hint(simulated):
    assert "add --data S!A1:A47" in simulated(DRAWING).notes[0]
    assert "add --data S!A1:A47" in simulated(DRAWING, "A1:A45").notes[0]
    assert simulated(DRAWING, "A1:A47").notes == ()
    assert simulated(TIMES | {"B1": "=NPV(RAND(),A1:A47)"}).notes == ()


def test_data_that_nothing_uses_are_reported(simulated):
    (note,) = simulated(TIMES | {"B1": "=NORMINV(RAND(),5.8,2)"}, "A:A").notes
    assert note.startswith("no output depends on the data A:A")


@pytest.mark.parametrize(
    ("formula", "reason"),
    [("=CORREL(A1:A30,C1:C30)", "the order of the data's rows"), ("=MAX(A1:A30)", "a maximum")],
)
def test_what_the_bootstrap_cannot_do_gets_a_note(simulated, formula, reason):
    cells = down("A", range(30)) | down("C", range(30)) | {"B1": formula}
    assert any(reason in note for note in simulated(cells, "A1:A30")["B1"].notes)


def test_a_rare_function_falls_back_for_its_cell_alone(simulated):
    slow = simulated({"A1": '=LEN(REPT("x",RANDBETWEEN(1,9)))', "B1": "=A1"}, runs=300)
    quick = simulated({"A1": "=RANDBETWEEN(1,9)", "B1": "=A1"}, runs=300)
    assert slow["B1"].values.tolist() == quick["B1"].values.tolist()
    assert re.match(r"S!A1 \(LEN\) had to be calculated run by run \(600 calls", slow.notes[-1])


def test_any_xlboot_function_is_called_once_for_each_resample(simulated):
    cells = TIMES | {"B1": "=INDEX(GAMMA_MLE(A1:A47),1)+0*RAND()"}
    results = simulated(cells, "A1:A47", resamples=30)
    assert results["B1"].estimate == pytest.approx(fit(TOLL).parameters[0])
    assert "(30 calls in all)" in results.notes[0]


def test_a_moving_reference_reads_the_resampled_data(simulated):
    def run(formula):
        cells = down("A", [3, 1, 4, 0]) | {"C1": f"=1/{formula}", "B1": "=C1"}
        return simulated(cells, "A1:A4", runs=200, resamples=20)["B1"]

    moved, indexed = run("OFFSET(A1,RANDBETWEEN(0,3),0)"), run("INDEX(A1:A4,RANDBETWEEN(1,4))")
    np.testing.assert_array_equal(moved.values, indexed.values)
    assert set(moved.values[~np.isnan(moved.values)]) == {1 / 3, 1, 1 / 4}
    assert any("with #DIV/0!, first in S!C1" in note for note in moved.notes)


def test_what_is_slow_is_announced_before_the_first_run(simulated):
    events = []
    cells = {"B1": '=LEN(REPT("x",RANDBETWEEN(1,9)))'}
    simulated(cells, runs=50, announce=events.append, progress=lambda *call: events.append(call))
    assert re.fullmatch(r"This may take about \d+ seconds?: S!B1 \(LEN\) has to be .*", events[0])
    assert events[1] == (0, 50)


@pytest.mark.parametrize(
    ("cells", "options", "error", "reason"),
    [
        ({"B1": "=AVERAGE(A1:A47)"}, {}, NoAnswerError, "nothing varies.*--data S!A1:A47"),
        ({"B1": 5}, {}, InputError, "B1 holds no formula"),
        ({}, {"outputs": "profit"}, InputError, "neither a name"),
        ({}, {"outputs": []}, InputError, "at least one output"),
        ({}, {"outputs": "B:B"}, LimitError, "more outputs than the limit"),
        ({}, {"data": [TOLL]}, InputError, "data must be defined names or addresses"),
        ({}, {"data": ["A1:A9", "A9:A20"]}, InputError, "overlap"),
        ({}, {"data": "A1"}, NoAnswerError, "have 1 row"),
        ({}, {"data": {"A:A": "gama"}}, InputError, "for the data A:A, unknown family"),
        ({"A5": "4,3"}, {"data": "A:A"}, InputError, 'S!A5, in the data A:A, holds "4,3"'),
        ({"A5": ">9"}, {"data": {"A:A": "gamma"}}, InputError, "holds bounds"),
        ({"A5": "=RAND()"}, {"data": "A:A"}, InputError, "change with the random cell S!A5"),
        ({"B1": "=LN(RAND()-0.9)"}, {}, NoAnswerError, "#NUM!, first in S!B1.*too few"),
        ({"B1": '="n"&RAND()'}, {}, NoAnswerError, "text of more than 10 kinds"),
        ({"B1": "=MY_MACRO(RAND())"}, {}, XlbootError, "S!B1: unknown function MY_MACRO"),
        ({"B1": "=B1+RAND()"}, {}, XlbootError, "circular"),
        ({}, {"runs": 10**8}, LimitError, "the limit is 10,000,000"),
        ({"B1": "=SUM(_xlfn.RANDARRAY(9999))"}, {"runs": 10**7}, LimitError, "operations"),
        ({}, {"executor": 4}, InputError, "executor must be"),
    ],
)
def test_refusals(simulated, cells, options, error, reason):
    with pytest.raises(error, match=reason):
        simulated(DRAWING | cells, **options)


def test_a_batch_whose_arrays_turn_out_too_large_is_split(simulated, monkeypatch):
    cells = {"B1": "=SUM(RANDARRAY(RANDBETWEEN(1,9)))"}
    expected = simulated(cells)["B1"].values
    monkeypatch.setattr(sheets, "_MOST_VALUES", 2000)
    assert simulated(cells)["B1"].values == pytest.approx(expected, rel=1e-12)

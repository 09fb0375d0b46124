"""Models on which release 0.2.0 misled, failed or crawled."""

from pathlib import Path

import numpy as np
import pytest

from tests.headless.books import build, down, saved
from tests.support import TOLL
from xlboot.models import planning, simulate_workbook
from xlboot.models.model import Model, Request

PLAZA = Path(__file__).parents[2] / "workbooks" / "model_toll_plaza.xlsx"


def test_a_second_output_leaves_the_first_alone():
    alone, both = (
        simulate_workbook(PLAZA, ["Vehicles!C100", *more], runs=500) for more in ([], ["mean_wait"])
    )
    assert alone["Vehicles!C100"].values.tolist() == both["Vehicles!C100"].values.tolist()


@pytest.mark.parametrize("data", [(), "A1:A47", {"A1:A47": "gamma"}])
def test_a_run_is_the_same_in_any_batch(simulated, monkeypatch, data):
    cells = down("A", TOLL) | down("C", ["=GAMMAINV(RAND(),0.5,1)", "=BETAINV(RAND(),2,3)"])
    cells["B1"] = '=C1+C2+FIT_INV(RAND(),A1:A47,"gamma")+SUM(RANDARRAY(RANDBETWEEN(1,3)))'
    expected = simulated(cells, data, resamples=20)["B1"].values
    monkeypatch.setattr(planning, "_RUNS_PER_BATCH", 333)
    assert simulated(cells, data, resamples=20, runs=2500)["B1"].values[:2000] == pytest.approx(
        expected, rel=1e-9
    )


def test_a_random_number_of_draws(simulated):
    cells = {"A1": "=CRITBINOM(1000,0.003,RAND())", "B1:B1": "=IF(A1=0,0,SUM(RANDARRAY(A1)))"}
    result = simulated(cells, runs=10_000)["B1"]
    assert (result.estimate, result.notes) == (pytest.approx(1.5, abs=0.04), ())  # its sd is 1


@pytest.mark.parametrize("formula", ["SUM(OFFSET(A1,0,0,C1,1))", "SUM(A1:INDEX(A1:A20,C1))"])
def test_a_range_of_random_length(simulated, formula):
    cells = down("A", ["=-LN(RAND())"] * 20) | {"C1": "=RANDBETWEEN(1,20)", "B1": f"={formula}"}
    result = simulated(cells, runs=10_000)["B1"]
    assert result.estimate == pytest.approx(10.5, abs=4 * np.sqrt(10.5 + 399 / 12) / 100)
    assert result.notes == ()


def test_birthdays_counted_on_a_whole_column(simulated):
    cells = down("A", ["Birthday", *["=RANDBETWEEN(1,365)"] * 23]) | {"B1": "=MAX(C2:C366)>1"}
    cells |= {f"C{row}": f'=IF(A{row}="",0,COUNTIF(A:A,"="&A{row}))' for row in range(2, 367)}
    result = simulated(cells, runs=4000)["B1"]
    assert result.estimate == pytest.approx(0.5073, abs=4 * 0.5 / 4000**0.5)
    assert result.notes == ()


def test_only_the_columns_of_a_table_that_are_read_are_simulated():
    cells = down("A", [0, 0.5]) | down("B", [10, "=RAND()"]) | down("C", ["=AVERAGE(E:E)", 0])
    cells |= down("E", ["=RAND()"] * 3000) | {"G1": "=VLOOKUP(RAND(),A1:C2,2)"}
    model = Model(Request(saved(build(cells)), "", ("G1",), {}, {}, "table"))
    program, schedule, *_ = model.runner.prepared
    cells = {str(program.grid.cell(slot)) for part in schedule.parts for slot in part.step.slots}
    assert cells == {"S!B2", "S!G1"}

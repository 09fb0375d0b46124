"""The ways in which real models are laid out."""

import numpy as np
import pytest
from openpyxl.worksheet.formula import DataTableFormula

from tests.headless.books import build, down, from_rows, saved
from tests.support import TOLL
from xlboot import fit
from xlboot.models import simulate_workbook
from xlboot.stats.families import FAMILIES

DRAWS = down("A", ["=RAND()"] * 3)


@pytest.mark.parametrize(
    ("cells", "names", "mean", "variance"),
    [
        ({"A1:A3": "=RAND()", "B1": "=SUM(A1:A3)"}, {}, 3 / 2, 3 / 12),
        ({"A1:A3": "=GAMMAINV(RAND(),2,1)", "B1": "=A1+A3"}, {}, 4, 4),
        ({"B1": "=die+die"}, {"die": "RANDBETWEEN(1,6)"}, 7, 35 / 6),
        (DRAWS | {"B1": "=2*A1:A3"}, {}, 1, 4 / 12),
        (DRAWS | {"B1": '=SUM(INDIRECT("A1:A2"))+SUM(OFFSET(A3,0,0))'}, {}, 3 / 2, 3 / 12),
        (DRAWS | {"B1": "=SUMIF(C1:C3,1,A1)"} | down("C", [1, 0, 1]), {}, 1, 2 / 12),
        ({"T!A1": "=RAND()", "B1": "=T!A1+u"}, {"u": "T!$A$1"}, 1, 4 / 12),
        (down("A", [0, *["=INDEX(A:A,ROW()-1)+RAND()"] * 3]) | {"B1": "=A4"}, {}, 3 / 2, 3 / 12),
        (DRAWS | {"B1": "=IF(A1<2,A2,1/0)+IF(1,0,RAND())"}, {}, 1 / 2, 1 / 12),
        (DRAWS | {"B1": "=SUBTOTAL(9,A1:A3)"}, {}, 3 / 2, 3 / 12),
        (DRAWS | {"B1": "=SUM(SORT(A1:A3))"}, {}, 3 / 2, 3 / 12),
        (DRAWS | {"B1": "=SUM(FILTER(A1:A3,A1:A3>0.5,0))"}, {}, 9 / 8, 3 * (7 / 24 - 9 / 64)),
        (DRAWS | {"B1": "=MAX(SCAN(0,A1:A3,LAMBDA(a,b,a+b)))"}, {}, 3 / 2, 3 / 12),
        ({"B1": "=SUM(MAP({1,2,3},LAMBDA(a,RAND())))"}, {}, 3 / 2, 3 / 12),
        ({"B1": "=REDUCE(0,{1,2,3},LAMBDA(a,b,a+RAND()))"}, {}, 3 / 2, 3 / 12),
        ({"B1": "=draw()+draw()"}, {"draw": "LAMBDA(RAND())"}, 1, 2 / 12),
        ({"B1": "=tosses(1)"}, {"tosses": "LAMBDA(n,IF(RAND()<0.5,n,tosses(n+1)))"}, 2, 2),
        ({"B1": "=BETAINV(RAND(),2,3)"}, {}, 2 / 5, 1 / 25),
        ({"B1": "=GAMMAINV(RAND(),0.8,1)"}, {}, 0.8, 0.8),
        ({"T!A1": "=RAND()", "U!A1": "=RAND()", "B1": "=SUM(T:U!A1)"}, {}, 1, 2 / 12),
    ],
)
def test_at_full_speed(simulated, cells, names, mean, variance):
    result = simulated(cells, outputs="S!B1", names=names, runs=10_000)["S!B1"]
    assert result.notes == ()
    assert result.estimate == pytest.approx(mean, abs=4 * variance**0.5 / 100)
    assert result.simulation_variance == pytest.approx(variance, rel=0.08)


def test_a_function_that_the_library_lacks_is_called_run_by_run(simulated):
    result = simulated(DRAWS | {"B1": "=SUMPRODUCT(A1:A3+0*LEN(A1:A3))"}, runs=100)["B1"]
    assert result.notes[-1].startswith("S!B1 (LEN) had to be")
    assert result.estimate == pytest.approx(1.5, abs=0.2)


def test_cells_that_read_each_other_only_in_different_runs(simulated):
    cells = {"A1": "=RAND()<0.5", "A2": "=IF(A1,A3,1)", "A3": "=IF(A1,2,A2)", "B1": "=A2+A3"}
    result = simulated(cells, runs=100)["B1"]
    assert set(result.values) == {2, 4}
    assert "the whole model was calculated run by run" in result.notes[-1]


def test_a_spill_whose_size_is_random():
    spill = '<c r="C1" cm="1"><f t="array" ref="C1">_xlfn.SEQUENCE(A1)</f></c>'
    total = '<c r="B1"><f>SUM(C:C)-A1*(A1+1)/2+ROWS(_xlfn.ANCHORARRAY(C1))</f></c>'
    size = '<c r="A1"><f>1+INT(-5*LN(RAND()))</f></c>'
    results = simulate_workbook(from_rows(f'<row r="1">{size}{total}{spill}</row>'), ["A1", "B1"])
    assert results["B1"].values.tolist() == results["A1"].values.tolist()
    assert results.notes == ()


def test_a_data_table_inside_a_simulation():
    book = build({"A1": 0, "A2": "=A1*RAND()", "D1": "=A2", "C2": 2, "C3": 4, "B1": "=SUM(D2:D3)"})
    book["S"]["D2"] = DataTableFormula(ref="D2:D3", r1="A1")
    result = simulate_workbook(saved(book), "B1")["B1"]
    assert (result.estimate, result.notes) == (pytest.approx(3, abs=4 * 0.013), ())
    assert result.simulation_variance == pytest.approx(20 / 12, rel=0.08)


@pytest.mark.parametrize("family", sorted(set(FAMILIES) - {"cauchy"}))
def test_fit_inv_draws_from_the_fit_of_every_family(simulated, family):
    data = np.rint(TOLL).tolist() if FAMILIES[family].discrete else list(TOLL)
    data = [0.0, 0.0, *data] if family.startswith("zero") else data
    model = fit(data, family).distribution
    drawn = simulated(down("A", data) | {"B1": f'=FIT_INV(RAND(),A:A,"{family}")'})["B1"].values
    points = model.inv([0.2, 0.5, 0.9])
    shares = (drawn[:, None] <= points).mean(axis=0)
    assert shares == pytest.approx(model.cdf(points), abs=4 * 0.5 / 2000**0.5)


def test_shared_formulas_deeper_than_pythons_stack():
    rows = ['<row r="1"><c r="A1"><f>RAND()</f></c><c r="B1"><f>A1200-A1</f></c></row>']
    rows += ['<row r="2"><c r="A2"><f t="shared" si="0" ref="A2:A1200">A1+1</f></c></row>']
    rows += [f'<row r="{r}"><c r="A{r}"><f t="shared" si="0"/></c></row>' for r in range(3, 1201)]
    result = simulate_workbook(from_rows("".join(rows)), "B1", runs=10)["B1"]
    assert result.values == pytest.approx(1199)


def test_a_spill_follows_the_setting_of_its_size():
    spill = '<c r="C1" cm="1"><f t="array" ref="C1:C2">_xlfn.RANDARRAY(A1)</f></c>'
    total = '<c r="B1"><f>SUM(_xlfn.ANCHORARRAY(C1))</f></c>'
    content = from_rows(f'<row r="1"><c r="A1"><v>2</v></c>{total}{spill}</row>')
    result = simulate_workbook(content, "B1", settings={"A1": 12})["B1"]
    assert (result.estimate, result.notes) == (pytest.approx(6, abs=0.04), ())


def test_a_spill_that_a_setting_shrinks_has_its_new_size_in_every_run():
    spill = '<c r="C1" cm="1"><f t="array" ref="C1:C9">_xlfn.SEQUENCE(A1)</f></c>'
    drawn = '<c r="B1"><f>RANDBETWEEN(1,ROWS(_xlfn.ANCHORARRAY(C1)))</f></c>'
    content = from_rows(f'<row r="1"><c r="A1"><v>9</v></c>{drawn}{spill}</row>')
    assert set(simulate_workbook(content, "B1", settings={"A1": 3})["B1"].values) == {1, 2, 3}

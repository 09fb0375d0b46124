"""A model that is run again and again, on given values and draws."""

from tests.headless.books import build, down, from_rows, saved
from xlboot.files.xlsx.addresses import parse_area
from xlboot.headless import open_workbook
from xlboot.headless.workbook.loading import RandomSite


def area(address):
    return parse_area("S", address)


def test_given_draws_go_to_their_sites():
    cells = {"A1": "=RANDBETWEEN(1.5,10*RAND())+RAND()", "B1:C1": "=RANDARRAY(1,2,1,6,TRUE)"}
    model = open_workbook(saved(build(cells))).load([area("A1:C1")])
    draws = {(1, 0): [0.999], (1, 1): [0.55], (1, 2): [0.25], (2, 0): [0.0, 0.999]}
    given = {RandomSite("S", 1, *site): uniforms for site, uniforms in draws.items()}
    assert model.run(draw=lambda site, _count: given.pop(site)) == [[[5.25, 1, 6]]]
    assert model.run(draw=lambda _site, count: [0.5] * count) == [[[4.5, 4, 4]]]


def test_a_model_holds_only_what_its_outputs_need_and_follows_its_given_cells():
    cells = down("A", ["=1+1", 3]) | {"B1:B2": "=A1:A2*{0;10}", "C1": "=B2+A1", "D1": "=MACRO()"}
    book = open_workbook(saved(build(cells)))
    model = book.load([area("C1")], [area("A1")])
    assert [formula.area.address for formula in model.formulas] == ["B1:B2", "C1"]
    assert model.run({area("A1"): [[5.0]]}) == [[[35]]]
    assert model.run({area("A2"): [[4.0]]}) == [[[45]]]
    assert model.run({area("A2"): [[None]]}) == [[[5]]]
    assert model.value("S", (1, 2)) == 0


def test_a_model_loads_the_cells_that_offset_leads_it_to():
    cells = down("B", ["=10", "=C1*2", "=OFFSET(D1,1,0)"]) | {"C1": 7, "D1:D2": "={1;2}*C1"}
    book = open_workbook(saved(build(cells | {"E1": "=OFFSET(B1,A1,0)+1"})))
    model = book.load([area("E1")], [area("A1")])
    assert [model.run({area("A1"): [[float(n)]]})[0][0][0] for n in range(3)] == [11, 15, 15]


def test_a_models_dynamic_array_changes_size_from_run_to_run():
    spill = '<c r="B1" cm="1"><f t="array" ref="B1">SEQUENCE(A1)</f></c>'
    book = open_workbook(from_rows(f"<row>{spill}<c><f>SUM(B1:B9)</f></c></row>"))
    model = book.load([area("C1")], [area("A1")])
    assert [model.run({area("A1"): [[n]]})[0][0][0] for n in (4.0, 2.0, 3.0)] == [10, 3, 6]


def test_a_model_gives_its_results_its_doubts_and_any_formulas_value():
    cells = {"A1": 1, "B1": "=INT(A1)", "C1": "=B1*2", "D1": "=B1+1"}
    model = open_workbook(saved(build(cells))).load([area("C1")], [area("A1")])
    model.run({area("A1"): [[3.5]]})
    assert (model.results(), model.doubts) == ({"S": {(1, 2): 3, (1, 3): 6}}, {})
    assert model.value_of("C1:D1*10") == [[60, 40]]
    model.run({area("A1"): [["2/3/2023"]]})
    assert list(model.doubts.values()) == [["S!B1"]]
    assert "month first" in model.notes[0]

from tests.hosts.calc.test_workbooks import agree, calc_cells, headless_cells, without_cached_values
from tests.templates.groups.samples import AWKWARD
from xlboot.templates import build_group_workbook


def test_calc_agrees_on_a_workbook_of_groups(calc, tmp_path):
    samples = {name: AWKWARD[name] for name in ("=1+1", "007", "2024-01-05", "one", "constant")}
    build_group_workbook(samples, tmp_path / "groups.xlsx", resamples=19)
    stripped = without_cached_values(tmp_path / "groups.xlsx", tmp_path / "stripped.xlsx")
    in_calc, headless = calc_cells(calc, stripped), headless_cells(stripped)
    differences = {
        where: {"Calc": in_calc.get(where), "headless": headless.get(where)}
        for where in {**headless, **in_calc}
        if not agree(in_calc.get(where), headless.get(where))
    }
    assert not differences, f"{len(differences)} cells, first {list(differences.items())[:10]}"

"""What the Arrivals sheet says of a trend, of batches, and of both with a changing rate."""

from pathlib import Path

import numpy as np
import pytest

from benchmarks.studies.arrivals import Log
from tests.templates.analysis.checking import errors
from xlboot import build_workbook
from xlboot.files import read_data

CASES = Path(__file__).parents[2] / "stats" / "series"


@pytest.fixture(scope="module")
def workbook():
    times = Log(5).draw(np.random.default_rng(0), 1)
    return build_workbook(86400 * np.diff(times), resamples=40, times=times, period=1)


def answer(workbook, times):
    workbook.set("times", list(times))
    assert workbook.get("arrivals_verdict") == "will not do"
    assert errors(workbook, ["Arrivals"]) == []
    return workbook.get("arrivals_answer")


def test_a_trend(workbook):
    said = answer(workbook, read_data(CASES / "growing_arrivals.csv").times)
    assert said.startswith("The rate rises from 15.7 to 26.3 a day (p = 0.00001)")
    assert "multiply them by 1.28" in said  # 26.3 over 823 in 40 days


def test_batches(workbook):
    said = answer(workbook, read_data(CASES / "batches.csv").times)
    assert said.startswith("Arrivals come in batches of mean size 1.95")  # 614 in 315
    assert "constant rate" in said
    assert workbook.get("batch_gap") == pytest.approx(7 * 8 * 3600 / 315, rel=0.01)


def test_all_three_at_once(workbook):
    log = Log(2, swing=0.9, growth=0.25, batch=2)
    said = answer(workbook, log.draw(np.random.default_rng(0), 14).tolist())
    assert said.startswith("The rate changes")
    assert "Over the log it falls" in said
    assert "come in batches" in said

"""Files whose layouts are easy to misread. Their numbers are made up.

The estimates are those of survreg, in R's survival package.
"""

import shlex
from argparse import ArgumentParser
from pathlib import Path

import pytest

import xlboot
from xlboot.cli.reading_flags import add_reading_flags, reading_options
from xlboot.errors import InputError

CASES = Path(__file__).parent / "cases"


def read(command):
    """What `xlboot new` reads from a file, with these flags."""
    name, *flags = shlex.split(command)
    parser = ArgumentParser()
    add_reading_flags(parser)
    return xlboot.read_data(CASES / name, **reading_options(parser.parse_args(flags)))


@pytest.mark.parametrize(
    ("command", "family", "estimates"),
    [
        ("inspection_left_right.csv", "weibull", (1.330, 28.18)),
        ("inspected_once.csv", "weibull", (2.119, 38.79)),
        ("inspected_once.csv --column hours --count count", "weibull", (2.119, 38.79)),
        ("nondetects.csv --below Censored=TRUE", "lognormal", (-0.294, 0.841)),
        ("nondetects_marked.csv", "lognormal", (-0.294, 0.841)),
        ("bounds_beside_a_factor.csv --lower lower --upper upper", "weibull", (1.43, 6.65)),
    ],
)
def test_censored_values_against_r(command, family, estimates):
    column = read(command)
    assert column.warnings == ()
    assert fitted(column, family) == pytest.approx(estimates, rel=3e-3)


def fitted(column, family):
    return tuple(xlboot.fit(column.values, family, resolution=0).parameters)


def test_a_bare_censored_column_names_both_flags():
    (warning,) = read("nondetects.csv").warnings
    assert "--below Censored=TRUE" in warning
    assert '--event "Censored!=TRUE"' in warning


def test_bounds_beside_a_factor_name_their_flags():
    with pytest.raises(InputError, match="--lower lower --upper upper"):
        read("bounds_beside_a_factor.csv")
    (warning,) = read("bounds_beside_a_factor.csv --column lower").warnings
    assert "--lower lower --upper upper" in warning


def test_losses_between_a_deductible_and_a_limit():
    pile, deductible = read("deductible_limit.csv --column loss").warnings
    assert "8 of them equal the largest" in pile
    assert "--limit 8000" in pile
    assert deductible.startswith("No value lies under the deductible")
    column = read("deductible_limit.csv --column loss --limit 8000")
    assert column.warnings == (deductible,)
    assert fitted(column, "lognormal") == pytest.approx((7.866, 0.692), abs=1e-3)


def test_repairs_of_a_fleet_are_no_lifetimes():
    (warning,) = read("fleet_repairs.csv").warnings
    assert 'units in column A ("pump") recur' in warning
    assert "one for each 1,787" in warning


def test_a_batch_that_ends_past_midnight():
    column = read("batch_past_midnight.csv --start B --end C")
    assert column.values == tuple(60 * minutes for minutes in (70, 95, 80, 115, 65, 115))
    assert any("line 7 as a time past midnight" in line for line in column.report)


def test_a_claims_number_is_no_count():
    with pytest.raises(InputError, match="--column") as error:
        read("claim_number.csv")
    assert "--count" not in str(error.value)
    column = read("claim_number.csv --column Claim")
    assert (len(column.values), column.warnings) == (30, ())

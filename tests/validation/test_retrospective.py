"""Mohn's rho of the assessment, and the warning of a bias."""

import pandas as pd
import pytest

from grilse.report.advice_page import AdvicePage
from grilse.validation.mohns_rho import retrospective_of, retrospective_table, rho_table
from stocks import Stock


def fit_to(last_year, last_estimate=100):
    rows = [
        (quantity, last_year, year, last_estimate if year == last_year else 100, True)
        for quantity in ("returns", "eggs")
        for year in range(2010, last_year + 1)
    ]
    return pd.DataFrame(rows, columns=["quantity", "last_year", "year", "median", "converged"])


def check_of(*last_estimates):
    """The first is of the refit that lacks one year."""
    refits = [fit_to(2024 - back, fish) for back, fish in enumerate(last_estimates, 1)]
    return retrospective_of(retrospective_table([*refits, pd.DataFrame()], fit_to(2024)))


@pytest.mark.parametrize(
    ("estimates", "rho", "is_biased"),
    [
        ((150, 140, 130, 160, 95), 0.35, True),
        ((70, 75, 80, 60, 90), -0.25, True),
        ((110, 120, 115, 125, 130), 0.2, False),  # Consistent, but small
        ((400, 99, 98, 101, 102), 0.6, False),  # Large, from one year
        ((100, 100, 100, 100, 100, 900), 0, False),  # Only the last five count.
    ],
)
def test_rho_is_the_mean_relative_error_and_a_bias_is_large_and_consistent(
    estimates, rho, is_biased
):
    table = rho_table(check_of(*estimates))
    assert list(table["rho"]) == pytest.approx([rho] * 2) and set(table["is_biased"]) == {is_biased}


def test_two_refits_give_no_rho_and_a_gap_does_not_count_one_twice():
    assert not check_of(200, 200).biases
    refits = [fit_to(2020, 200)] * 3 + [fit_to(2019, 200)]
    assert not retrospective_of(retrospective_table(refits, fit_to(2024))).biases


def test_only_a_bias_is_put_before_the_manager():
    def page(*estimates):
        return AdvicePage.of(Stock().advice, "en", "A", False, retrospective=check_of(*estimates))

    high, none = page(150, 140, 130, 160, 95), page(101, 99, 99.9)
    assert high.box[-1].lead == "The latest estimates may be too high."
    assert "lowered the last year’s returns in 4 of 5 refits" in high.box[-1].text
    assert "is 0.35 for the returns" in high.notes[0].text
    assert len(none.box) == 1 and "is 0 for the returns" in none.notes[0].text

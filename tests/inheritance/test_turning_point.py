"""A change in sea age that is not a straight line."""

import numpy as np
import pytest

from grilse.inheritance.turning_point import turning_point

YEARS = np.arange(1996, 2024)


def posterior(shares, rng, year_sd=0.03):
    """The true yearly shares scatter around `shares`, and are known to within a point."""
    true = shares + rng.normal(0, year_sd, len(YEARS))
    return true[:, None] + rng.normal(0, 0.01, (len(YEARS), 300))


def test_a_fall_and_a_rise_are_found_with_their_sizes():
    shares = np.interp(YEARS, [1996, 2010, 2023], [0.9, 0.7, 0.85])
    before, after = turning_point(YEARS, posterior(shares, np.random.default_rng(0), 0))
    assert (before["first_year"], before["last_year"], after["last_year"]) == (1996, 2010, 2023)
    assert [before["median"], after["median"]] == pytest.approx([-0.2, 0.15], abs=0.003)


@pytest.mark.parametrize("change", [0, -0.2])
def test_a_straight_line_is_seldom_called_bent(change):
    rng, line = np.random.default_rng(1), np.linspace(0.8, 0.8 + change, len(YEARS))
    assert np.mean([bool(turning_point(YEARS, posterior(line, rng))) for _ in range(200)]) < 0.1


def test_a_short_series_has_no_bend():
    shares = np.abs(np.linspace(-0.3, 0.3, 10))[:, None] + np.zeros(5)
    assert turning_point(YEARS[:10], shares) == []

"""A level is a random walk, and heavy tails are Student's t."""

import numpy as np
import pytest
from scipy import stats

from grilse.lifecycle.tails import log_density, standard_draws
from grilse.sampling.random_walks import cosine_basis


@pytest.mark.parametrize("years", [2, 7, 30])
def test_the_cosines_add_up_to_independent_steps_of_one(years):
    cosines, frequency = cosine_basis(years)
    levels = cosines / (2 * np.sin(frequency / 2))  # Of each cosine at one sd
    steps = np.diff(levels, axis=0)
    np.testing.assert_allclose(steps @ steps.T, np.eye(years - 1), atol=1e-9)
    np.testing.assert_allclose(levels.sum(axis=0), 0, atol=1e-9)


def test_heavy_tails_are_students_with_an_sd_of_one():
    student, x = stats.t(4, scale=0.5**0.5), np.linspace(-9, 9, 7)
    assert student.std() == pytest.approx(1)
    np.testing.assert_allclose(log_density(x, True), student.logpdf(x))
    draws = standard_draws(np.random.default_rng(1), 20_000, True)
    assert stats.kstest(draws, student.cdf).pvalue > 0.01

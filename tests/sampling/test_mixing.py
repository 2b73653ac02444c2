"""R-hat and effective sample sizes, against ArviZ's."""

import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy import signal

from grilse.config.fits import Sampler
from grilse.sampling.mixing import judge, mixing_of


def correlated(chains, draws, correlations):
    noise = np.random.default_rng(0).normal(size=(len(correlations), chains, draws))
    series = [signal.lfilter([1], [1, -r], x) for r, x in zip(correlations, noise, strict=True)]
    return np.stack(series, axis=-1)


@pytest.mark.parametrize(("chains", "draws"), [(4, 750), (2, 51), (3, 300)])
def test_they_are_arvizs(chains, draws):
    x = correlated(chains, draws, np.linspace(-0.9, 0.999, 60))
    x[0, :, ::7] += 1  # A stray chain
    x[..., 1::5] = x[..., 1::5].round()  # Ties
    x[..., 2::9] = np.exp(x[..., 2::9])
    found, by_element = mixing_of({"x": x}), np.moveaxis(x, -1, 0)
    np.testing.assert_allclose(found["rhat"], array_stats.rhat(by_element))
    np.testing.assert_allclose(found["ess_bulk"], array_stats.ess(by_element, method="bulk"))
    tail = array_stats.ess(by_element, method="tail", prob=(0.05, 0.95))
    np.testing.assert_allclose(found["ess_tail"], tail)


def test_the_criteria_catch_a_stray_chain_a_single_divergence_and_a_single_nan():
    criteria, chains = Sampler(), np.random.default_rng(0).normal(size=(4, 1000, 5))
    chains[..., 3], chains[..., 4] = 7, np.nan  # A constant, and a year that a stage lacks
    assert len(mixing_of({"x": chains})) == 3
    assert judge(mixing_of({"x": chains}), 0, criteria)["converged"]
    assert not judge(mixing_of({"x": chains}), 1, criteria)["converged"]
    stray, broken = chains.copy(), chains.copy()
    stray[0, :, 2] += 0.6
    broken[1, 5, 0] = np.nan
    for faulty in (stray, broken):
        assert not judge(mixing_of({"x": faulty}), 0, criteria)["converged"]


def test_thinning_a_chain_that_needs_over_2000_draws_costs_little():
    """These are just short of the criteria at 2,000 draws, the worst case for thinning."""
    x = correlated(4, 2600, [0.8] * 100)
    whole, thinned = (mixing_of({"x": each})["ess_bulk"].mean() for each in (x, x[:, ::2]))
    assert 1000 < whole < 1300 and thinned > 0.95 * whole

"""Any PyMC model through nutpie: the tape, the way round it, retries and the convergence bar."""

import logging

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from scipy import linalg, special, stats

from grilse.config.fits import Sampler
from grilse.sampling import draws, nuts
from grilse.sampling.convergence import judge, mixing_of, sample
from grilse.sampling.distributions import Near, coordinate, follows, normal, yearly
from grilse.sampling.recording import record
from grilse.sampling.recursion import recursion
from rivers import SHORT

DATA = np.array([0.3, 1.9, 1.1])


def conjugate(link=lambda x: x):
    """Its posterior is normal, with mean 3.3 / 4 and sd 0.5."""
    with pm.Model(coords={"row": range(3)}) as model:
        pm.Normal("y", link(pm.Normal("x", 0, 1)), 1, observed=DATA, dims="row")
    return model


def assert_conjugate(fit):
    x = fit["posterior"]["x"]
    assert (x.mean(), x.std()) == pytest.approx((3.3 / 4, 0.5), abs=0.06)


def test_each_step_of_the_tape_has_pytensors_value_and_gradient():
    with pm.Model() as model:
        x, y = pm.Normal("x", shape=4), pm.Gamma("y", 2, 1, shape=4)
        terms = [pt.exp(x) / y, y**x, pt.sqrt(y), pt.log1p(y), pt.sigmoid(x), pt.softplus(9 * x)]
        terms += [pt.arcsinh(x), pt.gammaln(y**3), pt.minimum(x, y), pt.maximum(x, -y) ** 2]
        terms += [
            pt.switch(x > 0, pt.log(x), -x),
            recursion(x, pt.stack([y, x]) / 3),
            y.prod() * x[::-1],
        ]
        pm.Potential("terms", pt.stack(terms) * np.arange(1.0, 14)[:, None])
    point = {"x": np.array([-1.3, 0.2, 0.9, 2.0]), "y_log__": np.array([0.3, -2.0, 1.1, 0.0])}
    value, gradient = record(model, point).function()(np.concatenate([*point.values()]))
    theirs = pytensor.function(model.value_vars, [model.logp(), model.dlogp()], "FAST_COMPILE")
    with np.errstate(invalid="ignore"):
        expected = theirs(**point)
    assert value == pytest.approx(expected[0], rel=1e-10)
    np.testing.assert_allclose(gradient, expected[1], rtol=1e-8)


def test_log_gamma_on_the_tape_is_scipys():
    with pm.Model() as model:
        pm.Potential("term", pt.gammaln(pm.Flat("x")))
    density = record(model, {"x": np.array(2.5)}).function()
    for x in np.geomspace(1e-9, 1e9, 200):
        value, (slope,) = density(np.array([x]))
        assert (value, slope) == pytest.approx(
            (special.gammaln(x), special.psi(x)), rel=1e-11, abs=1e-11
        )


def test_the_recursion_is_a_triangular_solve():
    rng = np.random.default_rng(0)
    start, slopes = rng.normal(size=9), rng.normal(size=(3, 9))
    lower = np.eye(9) - sum(np.diag(slopes[lag - 1, lag:], -lag) for lag in (1, 2, 3))
    found = recursion(start, slopes).eval(mode="FAST_COMPILE")
    np.testing.assert_allclose(found, linalg.solve_triangular(lower, start, lower=True))


def test_a_tape_is_sampled_without_the_compiler(monkeypatch):
    monkeypatch.delattr("nutpie.compile_pymc_model")
    assert_conjugate(sample(conjugate(), Sampler(), 1))


@pytest.mark.slow
def test_a_model_that_needs_lapack_goes_to_nutpies_compiler(caplog):
    def solved(x):
        return pt.linalg.solve(pt.stack([pt.stack([1.0, x]), [0.0, 1.0]]), np.array([0.0, -1.0]))[0]

    assert_conjugate(sample(conjugate(solved), Sampler(), 1))
    assert "Compiling the model" in caplog.text


def test_so_does_any_model_if_a_library_has_changed(monkeypatch, caplog):
    monkeypatch.delattr("nutpie.compiled_pyfunc.from_pyfunc")
    assert_conjugate(sample(conjugate(), Sampler(), 1))
    assert "Compiling the model" in caplog.text


def test_a_tape_that_disagrees_with_pytensor_is_refused(monkeypatch):
    monkeypatch.setattr("grilse.sampling.recording._REDUCTIONS", {"Sum": ("Mul", 1)})
    model = conjugate()
    with pytest.raises(NotImplementedError, match="does not give"):
        record(model, {"x": np.array(0.3)})


def test_a_thinned_retry_keeps_each_draws_own_statistics_and_is_flagged(caplog):
    sampler = SHORT.model_copy(update={"attempts": 2, "min_ess_bulk": 1e6})
    with caplog.at_level(logging.INFO, "grilse"):
        fit = sample(conjugate(), sampler, 1)
    assert (fit.attrs["attempts"], fit.attrs["converged"]) == (2, 0)
    assert "NOT CONVERGED" in caplog.text
    x = fit["posterior"]["x"].to_numpy()
    assert x.shape == (SHORT.chains, SHORT.draws)
    density = stats.norm.logpdf(x) + stats.norm.logpdf(DATA, x[..., None]).sum(axis=-1)
    np.testing.assert_allclose(fit["sample_stats"]["logp"], density)


def test_a_long_fit_shows_its_progress(caplog, monkeypatch):
    monkeypatch.setattr(nuts, "PROGRESS_SECONDS", 0)
    with caplog.at_level(logging.INFO, "grilse"):
        nuts.Nuts(conjugate()).run(chains=2, draws=20_000, seed=1)
    assert "% done" in caplog.text


def test_the_bar_catches_a_stray_chain_and_a_single_divergence():
    bar, chains = Sampler(), np.random.default_rng(0).normal(size=(4, 1000, 3))
    assert judge(mixing_of({"x": chains}), 0, bar)["converged"]
    assert not judge(mixing_of({"x": chains}), 1, bar)["converged"]
    chains[0, :, 2] += 0.6
    assert not judge(mixing_of({"x": chains}), 0, bar)["converged"]


def test_the_seed_alone_decides_the_draws():
    one, two, other = (
        sample(conjugate(), SHORT, *given)["posterior"] for given in ((1, 1), (1, 2), (2, 1))
    )
    assert one.equals(two)
    assert not one.equals(other)


def test_a_poor_placing_does_not_change_a_persistent_variable():
    with pm.Model(coords={"year": range(5)}) as model:
        normal("x", 1.0, 2.0, Near(np.full(5, 3.0), np.linspace(0, 1, 5)), "year", 0.7)
    covariance = 4 * linalg.toeplitz(0.7 ** np.arange(5))
    for x in (
        sample(model, Sampler(draws=3000), 1)["posterior"]["x"].to_numpy().reshape(-1, 5),
        pm.draw(model["x"], random_seed=1, mode="FAST_COMPILE", draws=12_000),
    ):
        np.testing.assert_allclose(x.mean(axis=0), 1, atol=0.12)
        np.testing.assert_allclose(np.cov(x.T), covariance, atol=0.35)


def test_prior_draws_obey_a_law_that_loops():
    """Each year is its predecessor plus noise, so the variance grows by one a year."""
    with pm.Model(coords={"year": range(12), "row": [0]}) as model:
        x = pm.Deterministic("x", coordinate("x_coordinate", np.zeros(12), 1, "year"), dims="year")
        follows("walk", x, yearly(pt.concatenate([[0], x[:-1]]), 1.0, None, 12))
        pm.Normal("last", x[-1:], 1, observed=[0.0], dims="row")
    states, replicates = draws.prior(model, 4000, 1)
    np.testing.assert_allclose(states["x"].var(["chain", "draw"]), np.arange(1, 13), rtol=0.1)
    assert replicates["last"].var() == pytest.approx(13, rel=0.1)

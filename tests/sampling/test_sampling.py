"""Any PyMC model through nutpie: by tape or by compiler, until it converges."""

import logging
from itertools import cycle

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import pytest
from scipy import linalg, stats

from grilse.config.fits import Sampler
from grilse.errors import GrilseError
from grilse.sampling import draws, nuts
from grilse.sampling.centring import Centring, Transformed, coordinate
from grilse.sampling.convergence import sample
from grilse.sampling.density import Density
from grilse.sampling.distributions import follows, normal, yearly
from grilse.sampling.mixing import mixing_of
from grilse.sampling.recording import record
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


def three_shapes():
    """Each variable is measured closely. Their order in the graph is not that of their making."""
    with pm.Model(
        coords={"row": range(3), "pair": range(2), "side": range(2), "point": range(8)}
    ) as model:
        a, b = pm.Normal("a", 0, 100), pm.Normal("b", 0, 100, dims=("pair", "side"))
        c = pm.Normal("c", 0, 100, dims="row")
        seen = pt.concatenate([c, a[None] + 0.001 * pt.tanh(a), b.ravel()])
        pm.Normal("y", seen, 0.1, observed=[50, 60, 70, 10, -20, -30, -40, -50], dims="point")
    return model


def assert_three_shapes(fit):
    means = fit["posterior"].to_dataset()
    for name, truth in {"a": 10, "b": [[-20, -30], [-40, -50]], "c": [50, 60, 70]}.items():
        np.testing.assert_allclose(means[name].to_numpy().mean(axis=(0, 1)), truth, atol=0.05)


def test_a_tape_is_sampled_without_the_compiler(monkeypatch):
    monkeypatch.delattr("nutpie.compile_pymc_model")
    assert_conjugate(sample(conjugate(), Sampler(), 1))
    assert_three_shapes(sample(three_shapes(), SHORT, 1))


@pytest.mark.slow
@pytest.mark.xdist_group("compiler")
def test_a_model_that_needs_lapack_goes_to_nutpies_compiler(caplog):
    def solved(x):
        return pt.linalg.solve(pt.stack([pt.stack([1.0, x]), [0.0, 1.0]]), np.array([0.0, -1.0]))[0]

    assert_conjugate(sample(conjugate(solved), Sampler(), 1))
    assert "Compiling the model" in caplog.text


@pytest.mark.slow
def test_so_does_any_model_if_nutpie_has_changed_and_its_draws_keep_their_names(
    monkeypatch, caplog
):
    monkeypatch.delattr("nutpie.compiled_pyfunc.from_pyfunc")
    assert_three_shapes(sample(three_shapes(), SHORT, 1))
    assert "Compiling the model" in caplog.text


def test_draws_under_the_wrong_names_are_refused(monkeypatch):
    split = nuts.split
    monkeypatch.setattr(nuts, "split", lambda x, like: split(x, dict(reversed(like.items()))))
    with pytest.raises(GrilseError, match="The sampler found a log density of"):
        sample(three_shapes(), SHORT, 1)


def test_a_tape_that_is_wrong_only_where_the_chains_go_is_refused(monkeypatch):
    def far_off(truth):
        with pm.Model() as model:
            x = pm.Normal("x", 0, 20)
            pm.Potential("datum", -((pt.minimum(x, truth) - 10) ** 2) - (x - 10) ** 2)
        return model

    monkeypatch.setattr(nuts, "record", lambda density: record(Density(far_off(5.0))))
    with pytest.raises(GrilseError, match="The sampler found a log density of"):
        sample(far_off(50.0), SHORT, 1)


def test_a_fit_that_falls_short_keeps_its_draws_and_goes_on():
    short = sample(conjugate(), SHORT, 1)
    longer = sample(conjugate(), SHORT.model_copy(update={"attempts": 4, "min_ess_bulk": 900}), 1)
    assert short["posterior"].sizes["draw"] == SHORT.draws and short.attrs["min_ess_bulk"] < 900
    assert (longer.attrs["attempts"], longer.attrs["converged"]) == (1, 1)
    x = longer["posterior"]["x"].to_numpy()
    np.testing.assert_array_equal(x[:, : SHORT.draws], short["posterior"]["x"])
    assert x.shape[1] == longer.attrs["sampled_draws"]
    assert longer.attrs["min_ess_bulk"] == mixing_of({"x": x})["ess_bulk"].item() < 2 * 900


def test_the_longest_chains_are_thinned_with_their_statistics_and_flagged(caplog):
    sampler = SHORT.model_copy(update={"attempts": 3, "min_ess_bulk": 1e6})
    with caplog.at_level(logging.INFO, "grilse"):
        fit = sample(conjugate(), sampler, 1)
    assert [fit.attrs[name] for name in ("attempts", "sampled_draws", "converged")] == [1, 4800, 0]
    assert "NOT CONVERGED" in caplog.text
    x = fit["posterior"]["x"].to_numpy()
    assert x.shape == (SHORT.chains, 1600)
    density = stats.norm.logpdf(x) + stats.norm.logpdf(DATA, x[..., None]).sum(axis=-1)
    np.testing.assert_allclose(fit["sample_stats"]["logp"], density)


def funnel():
    with pm.Model(coords={"row": range(5)}) as model:
        pm.Normal("x", 0, pt.exp(pm.Normal("log_sd", 0, 3)), dims="row")
    return model


def test_a_divergence_starts_a_fit_again_and_the_last_attempt_counts_them(caplog):
    with caplog.at_level(logging.INFO, "grilse"):
        fit = sample(funnel(), SHORT.model_copy(update={"attempts": 2, "target_accept": 0.1}), 1)
    assert "Starting again, after a divergence" in caplog.text
    assert fit.attrs["attempts"] == 2 and not fit.attrs["converged"]
    assert fit.attrs["divergences"] == fit["sample_stats"]["diverging"].sum() > 0


def test_a_fit_keeps_count_of_the_divergences_that_it_discarded():
    """The first attempt has the same draws, whether or not another follows."""
    first, again = (
        sample(funnel(), SHORT.model_copy(update={"attempts": attempts, "target_accept": 0.1}), 1)
        for attempts in (1, 2)
    )
    assert first.attrs["discarded_divergences"] == 0
    assert again.attrs["discarded_divergences"] == first.attrs["divergences"] > 0


def test_chains_that_disagree_start_again(caplog):
    with pm.Model(coords={"row": range(6)}) as model:
        pm.Potential("two_peaks", -((abs(pm.Flat("x", dims="row")) - 1) ** 2) * 100)
    with caplog.at_level(logging.INFO, "grilse"):
        fit = sample(model, SHORT.model_copy(update={"attempts": 2, "target_accept": 0.95}), 1)
    assert "Starting again, after chains that disagree" in caplog.text
    assert fit.attrs["max_rhat"] > 1.2 and not fit.attrs["converged"]


def test_a_long_fit_shows_its_progress(caplog, monkeypatch):
    monkeypatch.setattr(nuts, "PROGRESS_SECONDS", 0)
    with caplog.at_level(logging.INFO, "grilse"):
        sample(conjugate(), SHORT, 1)
    assert "% done" in caplog.text


def test_the_seed_alone_decides_the_draws_however_the_threads_come_and_go():
    sampler = SHORT.model_copy(update={"chains": 4, "attempts": 3, "min_ess_bulk": 3000})
    changing = cycle([1, 4, 2, 1, 3]).__next__
    one, several, other = (
        sample(conjugate(), sampler, *given)["posterior"] for given in ((1,), (1, changing), (2,))
    )
    assert one.sizes["draw"] > sampler.draws
    assert one.equals(several)
    assert not one.equals(other)


def test_with_normal_data_the_coordinates_of_persistent_years_are_standard_normal():
    estimate, precision = np.linspace(-2, 3, 12).reshape(2, 6), np.tile([0, 0, 0, 9, 0, 4], (2, 1))
    with pm.Model(coords={"sex": range(2), "year": range(6)}) as model:
        x = normal(
            "x",
            1.0,
            np.array([[2.0], [0.5]]),
            ("sex", "year"),
            0.9,
            centring=Centring(estimate, precision),
        )
        pm.Potential("data", -precision * (x - estimate) ** 2 / 2)
    position = np.random.default_rng(0).normal(size=12)
    np.testing.assert_allclose(record(Density(model)).function()(position)[1], -position, rtol=1e-5)


def test_a_poor_centring_does_not_change_a_persistent_variable():
    with pm.Model(coords={"year": range(5)}) as model:
        normal("x", 1.0, 2.0, "year", 0.7, centring=Centring(np.full(5, 3.0), np.linspace(0, 1, 5)))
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
        follows("walk", Transformed(x), yearly(pt.concatenate([[0], x[:-1]]), 1.0, None, 12))
        pm.Normal("last", x[-1:], 1, observed=[0.0], dims="row")
    like = draws.labelled(model, {"x_coordinate": np.zeros((1, 1, 12))})
    states, replicates = draws.prior(model, like, 4000, 1)
    np.testing.assert_allclose(states["x"].var(["chain", "draw"]), np.arange(1, 13), rtol=0.1)
    assert replicates["last"].var() == pytest.approx(13, rel=0.1)

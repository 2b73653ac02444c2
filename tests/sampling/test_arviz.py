"""ArviZ takes a stored fit as it is."""

import re

import arviz as az
import matplotlib
import numpy as np
import pytest
from scipy import stats

import grilse
from grilse.fits.posterior import series_of
from grilse.prepare.series import log_normal_moments
from grilse.sampling.storage import save_fit
from rivers import ROOT, short_fit

matplotlib.use("agg")
# The last years lack the younger stages, and each observation has a state of its own.
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore:Estimated shape")


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    path = tmp_path_factory.mktemp("fit") / "fit.nc"
    save_fit(short_fit("growth_heritability", northern=True), path, [])
    return grilse.open_fit(path)


def assert_each_label_has_its_own_mean(fit):
    summary, posterior = az.summary(fit, kind="stats", round_to="none"), fit["posterior"]
    means = posterior.to_dataset().mean(["chain", "draw"])
    for label, mean in summary["mean"].items():
        name, labels = re.fullmatch(r"(\w+)(?:\[(.*)\])?", label).groups()
        words, values = labels.split(", ") if labels else [], means[name]
        at = [
            next(i for i, x in enumerate(values[d].to_numpy()) if str(x) in words)
            for d in values.dims
        ]
        if len(set(words)) == len(words):
            np.testing.assert_allclose(mean, values.to_numpy()[*at], rtol=1e-9, err_msg=label)
    assert len(summary) == sum(values.size for values in means.values())
    return summary["mean"]


def test_the_summarys_labels(fit):
    means = assert_each_label_has_its_own_mean(fit)
    assert means["returns[male, 1SW, 2000]"] > 3 * means["returns[female, 2SW, 2000]"]


def test_only_coordinates_change_their_axes_in_storage(fit):
    for name, values in short_fit("growth_heritability", northern=True)["posterior"].items():
        assert name.endswith("_coordinate") or fit["posterior"][name].dims == values.dims


def test_the_summarys_labels_in_a_fit_of_format_1():
    assert_each_label_has_its_own_mean(grilse.open_fit(ROOT / "tests/stored/format_1/baseline.nc"))


def test_loo_has_a_point_for_every_observation(fit):
    table = series_of(fit).table
    seen = table["mean"].count() + (table["females"] + table["males"] > 0).sum()
    result = az.loo(fit)
    assert result.n_data_points == seen + table["aged"].count() + table["catch"].count()
    assert np.isfinite(result.elpd)


def test_a_points_log_likelihood_is_scipys():
    fit = short_fit("growth_heritability", northern=True)
    row = series_of(fit).table.query("stage == 'repeat' and year == 2003")
    centre, error = log_normal_moments(row["mean"].to_numpy(), row["sd"].to_numpy(), 0)
    run = fit["posterior"]["returns"].sel(sea_age="repeat", year=2003).sum("sex")
    found = fit["log_likelihood"]["observations"].sel(observation="log_abundance repeat 2003")
    np.testing.assert_allclose(found, stats.norm.logpdf(centre, np.log(run), error), atol=1e-5)


def test_predictions_surround_the_observations(fit):
    for name, seen in fit["observed_data"].data_vars.items():
        lower, upper = fit["posterior_predictive"][name].quantile([0.05, 0.95], ["chain", "draw"])
        assert ((lower <= seen) & (seen <= upper)).mean() > 0.85, name
    spreads = [
        fit[g]["log_abundance"].std("draw").mean()
        for g in ("prior_predictive", "posterior_predictive")
    ]
    assert spreads[0] > 10 * spreads[1]


def test_prior_draws_follow_the_priors_and_the_life_cycle(fit):
    prior = fit["prior"].to_dataset().squeeze("chain")
    known = {
        "h2": stats.uniform(),
        "egg_survival": stats.beta(0.14, 1.86),
        "maturation_mean_male": stats.norm(0, 8**0.5),
        "survival_sd": stats.uniform(0, 5),
    }
    for name, distribution in known.items():
        assert stats.kstest(prior[name], distribution.cdf).pvalue > 0.001, name
    last = prior.isel(egg_year=-1, smolt_year=-1)
    median = last["eggs"] / (1 / last["egg_survival"] + last["eggs"] / last["capacity"])
    alive = median > 1e-40
    residuals = np.log(last["parr"] / median)[alive] / last["recruitment_sd"][alive]
    assert stats.kstest(residuals, "norm").pvalue > 0.001
    residuals = last["maturation_deviation"].sel(sex="male") / last["maturation_sd_male"]
    assert stats.kstest(residuals, "norm").pvalue > 0.001


def test_the_documented_use(fit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_fit(fit, "results/demo/fits/heritability.nc", [])
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/fits.md").read_text(), re.S)[1], names)
    lower, median, upper = names["females"].to_numpy()
    assert 0.2 < lower < median < upper < 0.7


def test_the_plots(fit, tmp_path):
    plots = {
        "predictive": az.plot_ppc_dist(fit, num_samples=5),
        "intervals": az.plot_ppc_interval(fit, var_names=["log_abundance"]),
        "prior": az.plot_prior_posterior(fit, var_names=["h2", "repeat_survival_mean"]),
    }
    for name, plot in plots.items():
        plot.savefig(tmp_path / f"{name}.png")
        assert any(ax.lines or ax.collections for ax in plot.viz["figure"].item().axes)

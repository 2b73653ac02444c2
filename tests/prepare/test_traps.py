import numpy as np
import pandas as pd
import pymc as pm
import pytest
from scipy import special, stats

from grilse.config.fits import Sampler
from grilse.config.stages import Traps
from grilse.fits.assemble import choose_abundance
from grilse.inputs.evidence import informative
from grilse.prepare.trap_model import trap_model
from grilse.prepare.traps import fit_traps, trap_tables
from grilse.sampling.density import Density, split
from grilse.sampling.draws import evaluated, posterior_function
from grilse.tables.files import read_json
from rivers import ROOT


def estimates(trap):
    fit = fit_traps(informative(trap), Traps(), Sampler(), 1)
    assert fit.attrs["converged"]
    return trap_tables(fit)["trap_abundance"]


def test_the_coordinates_leave_the_density_as_it_is(demo):
    """Less the Jacobian, it is that of the model's docstring, up to a constant."""
    trap = demo["trap"].query("stage == '2SW'").head(6).assign(flow=np.nan)
    model, gaps = trap_model(trap, Traps()), []
    density = Density(model)
    states, steps = posterior_function(model, density.start), 1e-5 * np.eye(len(density.centre))
    levels = {"run": "run", "first": "logit_first_efficiency", "second": "logit_second_efficiency"}
    names = [
        name for level, own in levels.items() for name in (own, f"{level}_mean", f"{level}_sd")
    ]
    for position in np.random.default_rng(0).normal(density.centre, 0.5, (3, len(steps))):
        near = states(
            split(position + np.vstack([0 * position, steps, -steps])[None], density.start)
        )
        above, below = np.split(np.hstack([near[name][0, 1:] for name in names]), 2)
        run, mean, sd, *samples = (near[name].to_numpy()[0, 0] for name in names)
        plain = stats.lognorm.logpdf(run, sd, scale=np.exp(mean)).sum() + stats.norm.logpdf(
            mean, 6, 5
        )
        for logit, mean, sd in (samples[:3], samples[3:]):
            plain += stats.norm.logpdf(logit, mean, sd).sum() + stats.norm.logpdf(mean, 0, 2.5)
        for name, fish, logit in (
            ("caught", run, samples[0]),
            ("recaptured", trap["marked"], samples[3]),
            ("unmarked", run - trap["marked"], samples[3]),
        ):
            seen, missed = trap[name], fish - trap[name]
            plain += (
                stats.beta.logpdf(special.expit(logit), seen + 1, missed + 1) - np.log(fish + 1)
            ).sum()
        jacobian = np.linalg.slogdet((above - below) / 2e-5)[1]
        gaps.append(density(split(position, density.start)) - plain - jacobian)
    assert np.ptp(gaps) < 1e-5


def test_the_counts_likelihood_is_three_binomials(demo):
    trap, rng = demo["trap"].head(9), np.random.default_rng(0)
    model = trap_model(trap, Traps())
    run, (p, q) = trap["caught"] + rng.integers(300, 900, 9), rng.uniform(0.1, 0.6, (2, 9))
    given = {"run": run, "first_efficiency": p, "second_efficiency": q}
    found = evaluated(
        {v.name: pm.logp(v, model.rvs_to_values[v]) for v in model.observed_RVs},
        {model[name]: np.array([[values]], float) for name, values in given.items()},
    )
    for name, fish, chance in (
        ("caught", run, p),
        ("recaptured", trap["marked"], q),
        ("unmarked", run - trap["marked"], q),
    ):
        np.testing.assert_allclose(found[name][0, 0], stats.binom.logpmf(trap[name], fish, chance))


@pytest.mark.slow
def test_the_scorffs_raw_counts_give_its_published_runs(scorff):
    both = estimates(scorff["trap"]).merge(scorff["abundance"], on=["year", "stage"])
    difference = (both["mean_x"] / both["mean_y"] - 1).abs().groupby(both["stage"]).median()
    assert (difference <= pd.Series({"1SW": 0.08, "2SW": 0.25, "smolt": 0.05})).all()


@pytest.mark.slow
def test_years_without_recaptures_borrow_their_efficiency(demo):
    trap = demo["trap"].copy()
    unsampled, unlucky = trap["year"].isin([2003, 2004]), trap["year"] == 2010
    trap.loc[unsampled, ["recaptured", "unmarked"]] = np.nan
    trap.loc[unlucky, ["recaptured", "unmarked"]] = 0
    found = estimates(trap).merge(pd.DataFrame(read_json(ROOT / "raw/demo/truth.json")["runs"]))
    assert found["run"].between(found["q05"], found["q95"]).mean() == pytest.approx(0.9, abs=0.1)
    cv = found["sd"] / found["mean"]
    borrowed = found["year"].isin([2003, 2004, 2010])
    assert cv[borrowed].median() > cv[~borrowed].median()
    assert (np.abs(np.log(found["mean"] / found["run"]))[borrowed] < 0.7).all()


def test_the_config_chooses_between_the_table_and_the_trap():
    table = pd.DataFrame({"year": [2000], "stage": "1SW", "mean": 1.0, "sd": 0.1})
    trap = pd.DataFrame({"year": [2000, 2001], "stage": "1SW", "mean": 2.0, "sd": 0.1})
    tables = {"abundance": table, "trap_abundance": trap}
    assert choose_abundance(tables, "table")["mean"].tolist() == [1, 2]
    assert choose_abundance(tables, "trap")["mean"].tolist() == [2, 2]

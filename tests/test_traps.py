import numpy as np
import pandas as pd
import pytest
from scipy import stats

from grilse.config.fits import Sampler
from grilse.config.stages import Traps
from grilse.files import read_json
from grilse.inputs.check import informative
from grilse.prepare.assemble import choose_abundance
from grilse.prepare.trap_model import log_density, quantities
from grilse.prepare.traps import fit_traps, trap_tables, trap_target
from rivers import ROOT


def estimates(trap):
    fit = fit_traps(informative(trap), Traps(), Sampler(), 1)
    assert fit.attrs["converged"]
    return trap_tables(fit)["trap_abundance"]


def test_the_counts_likelihood_is_three_binomials(demo):
    trap = demo["trap"].head(9)
    target, rng, gaps = trap_target(trap, Traps()), np.random.default_rng(0), []
    for _ in range(3):
        x = {
            name: np.atleast_1d(v) + rng.normal(0, 0.3, np.size(v))
            for name, v in target.start.items()
        }
        x["unseen"] = np.log(np.ceil(np.exp(x["unseen"])))  # Whole runs, which SciPy needs
        values, terms = quantities(x, target.data)[0], log_density(x, target.data)
        run, (p, q) = (
            values["run"].round(),
            (stats.logistic.cdf(values[n]) for n in ("first", "second")),
        )
        expected = stats.binom.logpmf(trap["caught"], run, p) + stats.binom.logpmf(
            trap["recaptured"], trap["marked"], q
        )
        expected += stats.binom.logpmf(trap["unmarked"], run - trap["marked"], q)
        gaps.append(terms["first_counts"] + terms["second_counts"] - expected)
    assert np.ptp(gaps, axis=0).max() < 1e-6


def test_the_scorffs_raw_counts_give_its_published_runs(scorff):
    both = estimates(scorff["trap"]).merge(scorff["abundance"], on=["year", "stage"])
    difference = (both["mean_x"] / both["mean_y"] - 1).abs().groupby(both["stage"]).median()
    assert (difference <= pd.Series({"1SW": 0.08, "2SW": 0.25, "smolt": 0.05})).all()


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

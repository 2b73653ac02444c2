"""The real river, at full length, against the thesis and an independent fit to the same files."""

import pytest

from analysis import Analysis
from grilse.files import read_table
from grilse.settings import read_config
from rivers import ROOT
from test_patchy import unconverged

pytestmark = pytest.mark.slow
FITS = ["growth", "heritability", "growth_heritability", "breeder"]
CONFIG = read_config(ROOT / "config/scorff.yaml")


@pytest.fixture(scope="module")
def analysis(public, tmp_path_factory):
    config = CONFIG.model_dump() | {"mirror": str(public)}
    analysis = Analysis(tmp_path_factory.mktemp("scorff"), **config)
    analysis.run()
    return analysis


def table(analysis, name):
    return read_table(analysis.results / "tables" / f"{name}.csv")


def test_every_fit_converges(analysis):
    assert table(analysis, "diagnostics")["converged"].all()
    assert "Against the thesis" in analysis.prose()


def test_the_estimates_are_as_expected(analysis):
    p = table(analysis, "parameters").set_index(["fit", "parameter"])["median"]
    assert 0.78 <= p["baseline", "mean_maturation_both"] <= 0.84
    assert 0.67 <= p["baseline", "mean_maturation_female"] <= 0.74
    assert 0.91 <= p["baseline", "mean_maturation_male"] <= 0.96
    assert (
        p["baseline", "maturation_variance_male"] > 3 * p["baseline", "maturation_variance_female"]
    )
    assert p["baseline", "mean_exploitation_1sw"] == pytest.approx(0.075, abs=0.005)
    assert p["baseline", "mean_exploitation_2sw"] == pytest.approx(0.156, abs=0.005)
    assert 0.17 <= p["heritability", "h2"] <= 0.33
    assert p["heritability_beta_1_4", "h2"] == pytest.approx(0.19, abs=0.07)
    assert p["heritability_beta_3_9", "h2"] == pytest.approx(0.23, abs=0.07)
    assert p["heritability_male_fecundity", "h2"] == pytest.approx(
        p["heritability", "h2"], abs=0.05
    )
    assert p["growth_heritability", "h2"] < 0.15
    assert p["growth", "growth_slope_female"] > 0 and p["growth", "growth_slope_male"] > 0


def test_the_extreme_years_of_the_thesiss_series(analysis):
    """The thesis reports maturation for the 1SW returns of 1998–2019."""
    rates = table(analysis, "maturation").query("fit == 'baseline' and sex == 'both'")
    rates = rates.set_index(rates["smolt_year"] + 1)["median"].loc[1998:2019]
    assert rates.idxmin() == 2008
    assert rates.idxmax() in (2001, 2002)


def test_the_scenarios_end_in_the_order_of_their_differentials(analysis):
    ends = table(analysis, "scenarios").set_index("scenario").loc[list("12345678")]
    assert ends.loc["1", ["differential_female", "differential_male"]].tolist() == pytest.approx(
        [0.85, 1.35], abs=0.005
    )
    assert ends.loc[["4", "5"], "maturation_1000y"].min() > 0.95
    assert ends.loc[["7", "8"], "maturation_1000y"].max() < 0.05
    ordered = ends.sort_values("mean_log_differential")
    assert (ordered["maturation_1000y"].diff().dropna() > 0).all()


@pytest.mark.parametrize("seed", [2, 3])
def test_other_seeds_converge(scorff, seed):
    assert not unconverged(scorff, (1996, 2018), CONFIG.model_copy(update={"seed": seed}), FITS)


def test_the_shutdown_and_the_collapse_converge(scorff):
    assert not unconverged(scorff, (1996, 2022), CONFIG, FITS)

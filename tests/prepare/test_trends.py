"""The GAMs, fecundity and egg deposition. tests/reference/make.R made the reference values."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import rdata
from experiments.trends import found_in
from scipy import stats
from scipy.special import expit

from grilse.config.fits import Fallback
from grilse.config.stages import Fecundity
from grilse.errors import GrilseError
from grilse.inputs.egg_counts import egg_records
from grilse.prepare.deposition import egg_deposition
from grilse.prepare.eggs_per_female import known_eggs
from grilse.prepare.fecundity import choose_curve, egg_model, fecundity_tables, fit_curves
from grilse.prepare.gam import best
from grilse.prepare.sex_ratio import sex_ratio_gams, sex_ratio_tables
from grilse.prepare.trends import change_along_line
from rivers import ROOT, annual_tables, checked, write_folder


def reference(name):
    return pd.read_csv(ROOT / "tests" / "reference" / f"{name}.csv")


def against_mgcv(gams, group):
    """Our fitted values and mgcv's, once the choice of model and the errors have been checked."""
    aic = reference("mgcv_aic").query("group == @group").set_index("model")["aic"]
    assert aic[best(gams).design.model] - aic.min() < 2
    assert {model: gam.aic for model, gam in gams.items()} == pytest.approx(aic.to_dict(), abs=0.5)
    expected = reference("mgcv_fitted").query("group == @group")
    link, error = best(gams).predict(expected)
    np.testing.assert_allclose(error, expected["se"], rtol=0.1)
    return link, expected["link"]


@pytest.mark.parametrize("group", ["adult", "smolt"])
def test_sex_ratio_gams_agree_with_mgcv(scorff, group):
    found, expected = against_mgcv(sex_ratio_gams(scorff["sexing"], group), group)
    np.testing.assert_allclose(expit(found), expit(expected), atol=0.03)


def test_length_gams_agree_with_mgcv(demo):
    np.testing.assert_allclose(
        *against_mgcv(egg_model(demo, Fecundity()).gams, "length"), rtol=0.01
    )


def test_sparse_sexing_gets_only_the_models_that_it_can_support():
    sexing = pd.DataFrame(
        {
            "year": [2000, 2001, 2000],
            "stage": ["1SW", "1SW", "2SW"],
            "females": [5, 4, 6],
            "males": [5, 6, 0],
            "river_age": np.nan,
        }
    )
    tables = sex_ratio_tables(sexing, 1)
    assert tables["sex_ratio_models"]["model"].tolist() == ["constant", "age"]
    assert tables["sex_ratio"][["median", "q05", "q95"]].notna().all(axis=None)


def test_the_fecundity_regression_is_lms(public):
    trout = pd.read_csv(public / "fishR-Core-Team/FSAdata/data-raw/LakeTroutEggs.csv")
    (curve,) = fit_curves(trout.rename(columns={"tl": "length"}).assign(region="Superior"))
    expected = reference("lake_trout_lm")
    np.testing.assert_allclose(curve.coefficients, expected["estimate"], rtol=1e-8)
    np.testing.assert_allclose(np.sqrt(np.diag(curve.covariance)), expected["se"], rtol=1e-8)
    assert curve.residual_variance**0.5 == pytest.approx(expected["sigma"][0])


def test_real_salmon_have_the_slopes_that_were_found_for_them(public, tmp_path):
    """Canadian rivers (Imlay and colleagues), read as a user's table with lengths in cm."""
    fish = rdata.read_rds(public / "TaraImlay/Atlantic-salmon-fecundity/data - fecundity.rds")
    names = {"RIVER": "region", "FORK_LENGTH": "Fork length (cm)", "EGG_COUNT_COR": "eggs"}
    tables = annual_tables(years=10) | {"fecundity": fish[list(names)].rename(columns=names)}
    records = egg_records(checked(write_folder(tmp_path, tables)).tables["fecundity"], Fecundity())
    assert len(records) == 5287
    curves = fit_curves(records)
    for river, (slope, error, count) in {
        "Trinit": (2.35, 0.07, 597),
        "Margaree": (2.74, 0.11, 445),
    }.items():
        (curve,) = (each for each in curves if river in each.region)
        (alone,) = fit_curves(records[records["region"] == curve.region])
        print(curve.region, curve.coefficients[1], np.sqrt(alone.covariance[1, 1]))
        assert curve.records == count
        # Those slopes are on fork length. On total length they are 0.3% steeper.
        assert curve.coefficients[1] == pytest.approx(slope * 1.003, abs=0.01)
        assert np.sqrt(alone.covariance[1, 1]) == pytest.approx(error, abs=0.006)


@pytest.mark.parametrize(("region", "eggs"), [("Bretagne", 3015), ("England and Wales", 4000)])
def test_published_curves_at_620_mm(region, eggs):
    intercept, slope = choose_curve([], region).coefficients
    assert np.exp(intercept) * 620**slope == pytest.approx(eggs, rel=0.002)


def test_an_unknown_region_is_refused_with_the_choices():
    with pytest.raises(GrilseError, match="Brittany, Normandy"):
        choose_curve([], "Galicia")


def test_the_fall_in_fecundity_is_recovered(demo):
    trends = fecundity_tables(demo, Fecundity(), 1)["length_trends"]
    change = trends.set_index(["quantity", "stage"]).loc["fecundity", "adult"]
    assert change["q05"] < -0.15 < change["q95"] < 0


def test_a_trend_is_the_sum_over_its_grid_of_generalised_least_squares():
    rng, years = np.random.default_rng(0), np.array([1, 2, 3, 5, 6, 9, 10, 11, 12, 15])
    values, errors = 0.1 * years + rng.normal(size=10), rng.uniform(0.1, 0.6, 10)
    line, lags = np.column_stack([years**0, years / 14]), abs(years[:, None] - years)
    found = []
    for carried, share, sd in product(
        np.linspace(0.05, 0.95, 10), (0.3, 0.65, 1), np.linspace(0.02, 9, 150)
    ):
        spread = sd**2 * (share * carried**lags + (1 - share) * np.eye(10)) + np.diag(errors)
        chance = stats.multivariate_normal.pdf(values, cov=spread + 1e4 * line @ line.T)
        covariance = np.linalg.inv(line.T @ np.linalg.solve(spread, line))
        slope = (covariance @ line.T @ np.linalg.solve(spread, values))[1]
        found.append((chance, slope, covariance[1, 1] ** 0.5))
    chance, slope, error = np.array(found).T
    draws = change_along_line(years, values, rng, errors, 20_000)
    for level in (0.05, 0.5, 0.95):
        below = np.average(stats.norm.cdf(np.quantile(draws, level), slope, error), weights=chance)
        assert below == pytest.approx(level, abs=0.01)


@pytest.mark.slow
def test_year_effects_seldom_pass_for_a_trend_and_a_true_fall_is_found():
    """A short form of `./run experiment trends`."""
    assert found_in("fecundity", 0, "autocorrelated", 60) <= 0.15
    assert found_in("fecundity", -0.2, "independent", 30) >= 0.8


def test_the_chance_of_meeting_the_limit_has_its_closed_form():
    runs = pd.DataFrame(
        {"year": 2000, "stage": ["1SW", "2SW"], "mean": [500.0, 100.0], "sd": [100.0, 0.0]}
    )
    catches = runs[["year", "stage"]].assign(catch=[50.0, 20.0])
    limit = 1.2e6
    (found,) = egg_deposition(
        {"catches": catches}, runs, ("1SW", "2SW"), Fallback(), (limit,) * 3, 1
    ).itertuples()
    needed = (limit - 80 * 0.8 * 6900) / (0.45 * 3500) + 50
    returns = stats.lognorm(np.sqrt(np.log(1.04)), scale=500 / np.sqrt(1.04))
    assert found.probability_met == pytest.approx(returns.sf(needed), abs=0.03)


def test_3sw_fish_and_repeat_spawners_lay_eggs_too():
    adults = ("1SW", "2SW", "3SW", "repeat")
    runs = pd.DataFrame({"year": 2000, "stage": adults, "mean": [500.0, 80, 20, 50], "sd": 0.0})
    fallback = Fallback(eggs_3sw=9000)
    found = egg_deposition({}, runs, adults, fallback, None, 1)["median"].item()
    repeat_females = 50 * (500 * 0.45 + 100 * 0.8) / 600
    assert found == pytest.approx(500 * 0.45 * 3500 + (64 + repeat_females) * 6900 + 16 * 9000)


def test_a_sample_of_females_alone_means_mostly_females():
    sexing = pd.DataFrame(
        {"year": [2008, 2009], "stage": "2SW", "females": [6, 3], "males": 0, "river_age": np.nan}
    )
    assert sex_ratio_tables(sexing, 1)["sex_ratio"]["q95"].max() < 0.4


def test_lengths_replace_the_eggs_table_only_in_their_own_years():
    table = pd.DataFrame({"year": [2000, 2001, 2002], "stage": "1SW", "eggs_per_female": 4000.0})
    from_lengths = table.iloc[[1]].assign(eggs_per_female=3300.0)
    known = known_eggs({"eggs": table, "eggs_per_female": from_lengths}, "1SW")
    assert known.to_dict() == {2000: 4000, 2001: 3300, 2002: 4000}

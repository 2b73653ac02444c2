"""Forecasts from past years: what they may see, and how they are marked."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

from grilse.config.loading import checked_config
from grilse.validation.baselines import simple_forecasts
from grilse.validation.hindcast import hindcast
from grilse.validation.scores import crps, score_table
from rivers import SHORT, annual_tables, series_of_tables

CONFIG = checked_config({"sampler": SHORT.model_dump(), "hindcast": {"draws": 100}})
FORECAST = ["last_year", "year", "stage", "method", "median", "q05", "q95"]


@pytest.mark.slow
def test_later_data_cannot_change_a_hindcast_and_its_last_years_data_do(demo):
    """The demo's runs come from the trap model and its eggs from lengths. Both pool over years."""
    tables = {name: t for name, t in demo.items() if name not in ("scale_marks", "juveniles")}
    runs = series_of_tables(annual_tables())

    def forecast(changed_from):
        changed = {}
        for name, table in tables.items():
            changed[name] = table = table.copy()
            if "year" in table:
                later = table["year"] >= changed_from
                counts = table.columns.intersection(["caught", "unmarked", "females", "catch"])
                table.loc[later, counts] *= 2
                table.loc[later, table.columns.str.endswith("length_mm")] *= 1.2
                table.loc[later, table.columns == "age1"] /= 2
        return hindcast(changed, runs, CONFIG, 13).forecasts[FORECAST]

    untouched = forecast(3000)
    assert set(untouched["last_year"]) == {2010} and set(untouched["year"]) == {*range(2011, 2016)}
    pd.testing.assert_frame_equal(forecast(2011), untouched, check_exact=True)
    assert forecast(2010)["median"][0] > 1.2 * untouched["median"][0]


def test_a_year_with_too_little_behind_it_is_skipped():
    tables = annual_tables(years=8)
    assert hindcast(tables, series_of_tables(tables), CONFIG, 5).forecasts.empty
    assert hindcast(tables, series_of_tables(tables), CONFIG, 50).forecasts.empty


def test_the_simple_forecasts():
    table = series_of_tables(annual_tables(years=8)).table
    counts = table.set_index(["stage", "year"])["mean"].sort_index()
    known = table.assign(mean=table["mean"].where(table["year"] <= 2003))
    found = {name: np.median(x) for name, x in simple_forecasts(known, "1SW", 2004)}
    rates = [counts["1SW", year + 1] / counts["smolt", year] for year in range(1996, 2003)]
    assert min(rates) < found.pop("drifting_survival") / counts["smolt", 2003] < max(rates)
    assert found == pytest.approx(
        {
            "geometric_mean": stats.gmean(counts["1SW"].loc[1999:2003]),
            "five_year_mean": counts["1SW"].loc[1999:2003].mean(),
            "constant_survival": counts["smolt", 2003] * np.mean(rates),
        },
        rel=1e-5,
    )
    assert "constant_survival" not in dict(simple_forecasts(known, "1SW", 2005))


def test_the_sibling_regression_is_that_of_statsmodels():
    table = series_of_tables(annual_tables(years=12)).table
    logs = np.log(table.pivot(index="year", columns="stage", values="mean"))
    known = table.assign(mean=table["mean"].where(table["year"] <= 2006))
    pairs = pd.DataFrame({"x": logs["1SW"].shift(), "y": logs["2SW"]}).dropna()
    line = smf.ols("y ~ x", pairs.loc[:2006]).fit().get_prediction(pairs.loc[[2007]])
    draws = dict(simple_forecasts(known, "2SW", 2007))["sibling_regression"]
    limits = line.conf_int(obs=True, alpha=0.1)[0]
    assert np.quantile(np.log(draws), [0.05, 0.95]) == pytest.approx(limits, abs=0.01)


def test_a_drifting_rate_follows_a_lasting_fall():
    table = series_of_tables(annual_tables(years=20)).table
    smolts = table[table["stage"] == "smolt"].set_index("year")["mean"]
    grilse = (table["year"] - 1).map(smolts) * np.where(table["year"] > 2008, 0.02, 0.1)
    means = table["mean"].mask(table["stage"] == "1SW", grilse).where(table["year"] <= 2014)
    found = dict(simple_forecasts(table.assign(mean=means), "1SW", 2015))
    assert np.median(found["drifting_survival"]) == pytest.approx(0.02 * smolts[2014], rel=0.02)


def test_crps_is_the_closed_form_of_a_normal():
    draws, z = np.exp(6 + 0.5 * stats.norm.ppf((np.arange(4000) + 0.5) / 4000)), 1.3
    exact = 0.5 * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5)
    assert crps(draws, np.exp(6 + 0.5 * z)) == pytest.approx(exact, rel=1e-3)


def test_a_baseline_is_set_beside_the_assessment_on_the_same_runs():
    rows = [("assessment", 2001, 100 * np.e), ("assessment", 2002, 100), ("mean", 2001, 100)]
    table = pd.DataFrame(rows, columns=["method", "year", "median"]).assign(
        last_year=lambda t: t["year"] - 1,
        q05=lambda t: t["median"] / 2,
        q95=lambda t: t["median"] * 2,
        **{"stage": "1SW", "observed": 100, "crps": 0, "observation_error": 0.1},
    )
    scores = score_table(table, ["stage", "years_ahead"]).set_index("method")
    assert scores.loc["assessment", ["rmse", "coverage"]].tolist() == pytest.approx([0.5**0.5, 0.5])
    assert scores.loc["mean", ["rmse", "assessment_rmse"]].tolist() == pytest.approx([0, 1])

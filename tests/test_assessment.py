"""Status, forecasts, reference points and catch advice."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from experiments.advice import trial
from experiments.monitoring import monitored, short_fit
from scipy.special import expit, logit

from grilse.assessment.decisions import decision_table
from grilse.assessment.forecast import forecast_draws
from grilse.assessment.reference_points import Lifetime, estimated_limit, lifetime
from grilse.assessment.tables import assessment_tables, present_of
from grilse.biology import ADULTS
from grilse.config.fits import Fallback
from grilse.config.loading import checked_config
from grilse.config.stages import Advice
from grilse.fits.posterior import flat
from grilse.inputs.check import estimated
from grilse.inputs.life_history import history_of_all_years
from grilse.lifecycle.forward import advance
from grilse.simulate.individuals import Population, Weather, lives
from test_projection import EGGS, START, SURVIVAL, steady

CONFIG = checked_config({"hindcast": {"draws": 200}})
YEARS, LIMIT = 24, 300_000


def tables_of(last_survivals=1.0, river=None):
    """Smolts to 2018, and adults to 2018. The smolts of 2013–2017 are the last five to return."""
    river, rng = river or Population(), np.random.default_rng(1)
    years = river.founding_years + YEARS
    survival = expit(rng.normal(-2.1, 0.3, years))
    survival[-6:] *= last_survivals
    fishing = {stage: np.full(years, 0.1) for stage in river.eggs}
    weather = Weather(
        rng.lognormal(0, 0.3, years), survival, rng.normal(0, 0.2, (2, years)), fishing
    )
    return monitored(lives(river, weather, rng), river, rng)


@cache
def fit_of(last_survivals=1.0):
    return short_fit(tables_of(last_survivals), "assessment", CONFIG, 1)


@cache
def assessed(last_survivals=1.0, limit=LIMIT):
    return assessment_tables(fit_of(last_survivals), Advice(), limit, 1)


def test_msy_is_the_closed_form_and_zero_without_a_surplus():
    eggs = np.array([200, 1000, 50.001, 50, 10])
    found = Lifetime(0.02, 10_000, 0.1, eggs).msy()
    root = np.sqrt(np.maximum(0.02 * eggs, 1))
    assert [found[name][0] for name in ("eggs_msy", "smolts_msy", "exploitation_msy")] == (
        pytest.approx([500_000, 5000, 0.5])
    )
    np.testing.assert_allclose(found["eggs_msy"], 10_000 * (root - 1) / 0.02, rtol=1e-4)
    np.testing.assert_allclose(found["exploitation_msy"], 1 - 1 / root, rtol=1e-4)
    assert (found["catch_msy"][3:] == 0).all()


@pytest.mark.parametrize("adults", [ADULTS[:2], ADULTS])
def test_a_long_projection_yields_most_at_the_msy_rate(adults):
    second, early = 0.8 if "3SW" in adults else 1, expit(START)
    returns = 0.05 * np.hstack([early, (1 - early) * second, (1 - early) * (1 - second)]) * SURVIVAL
    eggs = returns[0] @ [EGGS[age] for age in ADULTS[:3]]
    repeats = (0.25, returns[0].sum() * EGGS["repeat"]) if "repeat" in adults else ()
    msy = Lifetime(0.02, 1e4, returns.sum(), eggs, *repeats).msy()

    def settled(rate):
        river, stock, calm = steady(0, rate, rate, (2, 3), adults)
        for _ in range(500):
            stock, year = advance(river, stock, replace(calm, smolts=None, smolt_ages=None))
        return year.eggs.item(), sum(run.catch for run in year.home.values()).item()

    rate = msy["exploitation_msy"].item()
    assert settled(rate) == pytest.approx((msy["eggs_msy"].item(), msy["catch_msy"].item()))
    assert max(settled(rate - 0.005)[1], settled(rate + 0.005)[1]) < msy["catch_msy"]


def test_a_fits_reference_points_are_those_of_its_own_long_projection():
    present = present_of(fit_of(), Advice(), 40)
    life, fitted = lifetime(present, "long_term"), present.fitted
    msy, p = life.msy(), fitted.river.parameters
    usual = logit(fitted.draws["maturation"][:, present.returned - 1995].mean(axis=1))
    calm = replace(
        fitted.past(0),
        smolts=None,
        smolt_ages=None,
        recruitment_deviation=0,
        female_share=fitted.yearly["female_share"].mean(axis=0),
        survival_deviation=logit(present.survival("long_term")) - p["survival_mean"],
        maturation_deviation=usual - [p["maturation_mean_female"], p["maturation_mean_male"]],
    )
    *_, last = present.fished([calm] * 600, dict.fromkeys(ADULTS[:2], msy["exploitation_msy"]))
    thriving = life.replacement > 1.5
    assert thriving.sum() > 20
    np.testing.assert_allclose(last.eggs[thriving], msy["eggs_msy"][thriving], rtol=0.02)


def test_a_stock_without_a_surplus_gets_no_estimated_limit():
    present = present_of(fit_of(), Advice(), 400)
    river = present.fitted.river
    barren = replace(river, parameters=river.parameters | {"egg_survival": np.full(400, 1e-3)})
    assert estimated_limit(present) > 0
    assert estimated_limit(replace(present, fitted=replace(present.fitted, river=barren))) is None


def test_the_users_limit_comes_first():
    own, estimated = (assessed(limit=limit)["assessment"].iloc[0] for limit in (LIMIT, None))
    assert (own["limit"], own["limit_from"]) == (LIMIT, "config")
    assert (estimated["limit"], estimated["limit_from"]) == (own["estimated_limit"], "estimate")


def test_next_years_forecast_is_the_fits_own_for_the_fish_at_sea():
    fit = fit_of()
    year, draws = next(forecast_draws(present_of(fit, Advice(), 400), 1))
    assert year == 2019
    for stage in ("1SW", "2SW"):
        stored = fit["posterior"]["returns"].sel(sea_age=stage, year=year).sum("sex")
        np.testing.assert_allclose(draws[stage], flat(stored))


def test_next_years_catch_options_are_those_of_a_plain_sum():
    returns = fit_of()["posterior"]["returns"].sel(year=2019)
    females = returns.sel(sex="female")
    eggs = flat(3485 * females.sel(sea_age="1SW") + 5569 * females.sel(sea_age="2SW"))
    fish = flat(returns.sum(["sex", "sea_age"]))
    options = assessed()["catch_options"].query("year == 2019")
    rates = options["exploitation"].to_numpy()
    chance = (eggs[:, None] * (1 - rates) >= LIMIT).mean(axis=0)
    np.testing.assert_allclose(options["probability_limit_met"], chance)
    np.testing.assert_allclose(options["catch"], rates * np.median(fish))
    advice = assessed()["advice"].iloc[0]
    assert advice["exploitation"] == rates[chance >= 0.75].max() > 0
    quota, more = ((eggs * (1 - (advice["quota"] + n) / fish) >= LIMIT).mean() for n in (0, 2))
    assert more <= 0.75 <= quota


def test_the_last_smolt_count_moves_the_forecast_with_it():
    tables = tables_of()
    runs = tables["abundance"]
    runs.loc[(runs["stage"] == "smolt") & (runs["year"] == 2018), ["mean", "sd"]] /= 2
    halved, whole = (
        np.median(next(forecast_draws(present_of(fit, Advice()), 1))[1]["1SW"])
        for fit in (short_fit(tables, "assessment", CONFIG, 1), fit_of())
    )
    assert halved / whole == pytest.approx(0.5, abs=0.07)


def test_a_fall_in_survival_lowers_the_advice_and_is_warned_of():
    before, after = assessed(), assessed(1 / 3)
    assert after["advice"]["catch"][0] < before["advice"]["catch"][0] / 3
    assert before["warnings"].empty
    assert "low_survival" in set(after["warnings"]["warning"])
    assert after["status_summary"].set_index("quantity").loc["returns", "change"] == "lower"
    assert after["assessment"]["cause"].item() == "survival"
    points = after["reference_points"].set_index(["quantity", "survival"])["median"]
    assert points["exploitation_msy", "recent"] < points["exploitation_msy", "long_term"]


def test_survival_drifts_back_to_the_mean_or_stays_at_its_recent_level():
    present = present_of(fit_of(1 / 3), Advice())
    mean = present.fitted.river.parameters["survival_mean"]
    first, *_, last = present.future(200, "long_term", np.random.default_rng(1))
    low = present.future(200, "recent", np.random.default_rng(1))[-1]
    assert first.survival_deviation.mean() < -0.4
    assert last.survival_deviation.mean() == pytest.approx(0, abs=0.05)
    assert np.median(expit(mean + low.survival_deviation)) == pytest.approx(
        np.median(present.survival("recent")), rel=0.05
    )


def test_the_decision_table_names_its_years_and_shows_both_survivals():
    rates = pd.DataFrame(
        {"h_1sw": [0, 0.2, 1], "h_2sw": [0, 0.2, 1]}, ["no_fishing", "some", "all"]
    )
    present = present_of(fit_of(1 / 3), Advice(), 400)
    table = decision_table(present, rates.rename_axis("scenario"), LIMIT, 1).set_index("scenario")
    assert table.loc["some", ["first_year", "last_year"]].tolist() == [2029, 2033]
    assert table.loc["no_fishing", ["maturation_change", "catch"]].tolist() == [0, 0]
    assert table.loc["all", "probability_limit_met"] == 0
    assert (
        table.loc["some", "recent_probability_limit_met"] < table["probability_limit_met"]["some"]
    )


def test_missed_smolts_are_warned_of():
    tables = tables_of()
    runs = tables["abundance"]
    runs.loc[(runs["stage"] == "smolt") & (runs["year"] == 2005), ["mean", "sd"]] /= 8
    found = assessment_tables(short_fit(tables, "assessment", CONFIG, 1), Advice(), LIMIT, 1)
    assert found["warnings"].set_index("warning").loc["high_survival", "years"] == "2005"


def test_without_smolt_counts_no_cause_is_named_and_the_fall_still_counts():
    tables = tables_of(1 / 3)
    tables["abundance"] = tables["abundance"].query("stage != 'smolt'")
    found = assessment_tables(short_fit(tables, "assessment", CONFIG, 1), Advice(), LIMIT, 1)
    assert found["assessment"]["cause"].item() is None
    points = found["reference_points"].set_index(["quantity", "survival"])["median"]
    assert points["replacement_survival"].isna().all()
    assert points["replacement_ratio", "recent"] < 0.7 * points["replacement_ratio", "long_term"]


@pytest.mark.parametrize(
    "lacking",
    [
        "stage == 'smolt' and year < 2008",
        "stage == 'smolt' and year > 2008",
        "stage != 'smolt' and (year < 2000 or year > 2015)",
        "stage == 'smolt'",
    ],
)
def test_every_count_has_a_row(lacking):
    tables = tables_of()
    runs = tables["abundance"] = tables["abundance"].query(f"not ({lacking})")
    calendar = history_of_all_years(tables, estimated(tables), None, Fallback()).calendar
    assert all(run.year in calendar.years(run.stage) for run in runs.itertuples())


def test_the_experiment_on_advice_runs():
    assert trial(0)["catch_advised"]

"""Status, forecasts, reference points and catch advice."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from experiments.advice import trials
from experiments.monitoring import short_fit
from scipy.special import expit, logit

from grilse.assessment.advice_tables import current_state_of
from grilse.assessment.advice_warnings import caveats_of_fit
from grilse.assessment.angling import Angling
from grilse.assessment.decision_table import decision_table
from grilse.assessment.fishery import Fishery, selectivity
from grilse.assessment.forecast import forecast_draws
from grilse.assessment.limit import limit_of
from grilse.assessment.prior_dependence import PriorChecks
from grilse.assessment.reference_points import equilibrium, estimated_limit
from grilse.assessment.stock_advice import Case, Trend
from grilse.biology import ADULTS
from grilse.config.fits import Fallback
from grilse.config.loading import checked_config
from grilse.config.priors import Beta
from grilse.config.stages import Advice
from grilse.fits.posterior import flat, settings_of
from grilse.inputs.life_history import Evidence
from grilse.lifecycle.forward import advance
from grilse.projection.managers import FixedRates
from grilse.projection.per_recruit import Equilibrium, PerRecruit
from grilse.simulate.individuals import Population, Weather, lives
from grilse.simulate.monitoring import monitored
from pages import page_of
from rivers import assessed_with
from steady_river import EGGS, START, SURVIVAL, steady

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
def assessment(last_survivals, limit):
    return assessed_with(fit_of(last_survivals), limit)


def assessed(last_survivals=1.0, limit=LIMIT):
    return assessment(last_survivals, limit).tables


def fecundity():
    """What each draw's eggs are multiplied by, for the error in the eggs per female."""
    return limit_of(current_state_of(fit_of(), Advice()), (1, 1, 1), None, 1).fecundity


def as_drawn(values):
    """The draws of `fit_of()` that the assessment takes."""
    return flat(values)[current_state_of(fit_of(), Advice()).fitted.draws.chosen]


def test_msy_is_the_closed_form_and_zero_without_a_surplus():
    eggs = np.array([200, 1000, 50.001, 50, 10])
    recruit = PerRecruit(np.ones((2, 2, 1)) * eggs / 10_000, {"1SW": 4000, "2SW": 6000})
    found = Equilibrium(np.full(5, 0.02), np.full(5, 10_000), recruit).msy()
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
    recruit = PerRecruit(returns[..., None], EGGS, 0.25 if "repeat" in adults else 0)
    msy = Equilibrium(np.array([0.02]), np.array([1e4]), recruit).msy()

    def settled(rate):
        river, stock, calm = steady(0, rate, rate, (2, 3), adults)
        for _ in range(500):
            stock, year = advance(river, stock, replace(calm, smolts=None, smolt_ages=None))
        return year.eggs.item(), sum(run.catch for run in year.home.values()).item()

    rate = msy["exploitation_msy"].item()
    assert settled(rate) == pytest.approx((msy["eggs_msy"].item(), msy["catch_msy"].item()))
    assert max(settled(rate - 0.005)[1], settled(rate + 0.005)[1]) < msy["catch_msy"]


def test_a_fits_reference_points_are_those_of_its_own_long_projection():
    state = current_state_of(fit_of(), Advice(), 40)
    life, fitted = equilibrium(state, "long_term"), state.fitted
    msy, p = life.msy(), fitted.river.parameters
    females = fitted.yearly["female_share"][state.returned - 1995]
    sexes, maturation = np.stack([females, 1 - females]), fitted.draws["maturation"]
    usual = logit(np.average(maturation[:, state.returned - 1995], axis=1, weights=sexes))
    calm = replace(
        fitted.past(0),
        smolts=None,
        smolt_ages=None,
        recruitment_deviation=0,
        female_share=females.mean(axis=0),
        survival_deviation=logit(state.survival("long_term")) - p["survival_mean"],
        maturation_deviation=usual - [p["maturation_mean_female"], p["maturation_mean_male"]],
    )
    *_, last = state.project([calm] * 600, FixedRates({"2SW": msy["exploitation_msy"]}))
    thriving = life.replacement > 1.5
    assert thriving.sum() > 20
    np.testing.assert_allclose(last.eggs[thriving], msy["eggs_msy"][thriving], rtol=0.02)


def test_a_stock_without_a_surplus_gets_no_estimated_limit():
    state = current_state_of(fit_of(), Advice(), 400)
    river = state.fitted.river
    barren = replace(river, parameters=river.parameters | {"egg_survival": np.full(400, 1e-3)})
    assert estimated_limit(state) > 0
    assert estimated_limit(replace(state, fitted=replace(state.fitted, river=barren))) is None


def test_the_users_limit_comes_first():
    own, estimated = (assessed(limit=limit)["assessment"].iloc[0] for limit in (LIMIT, None))
    assert (own["limit"], own["limit_from"]) == (LIMIT, "config")
    assert (estimated["limit"], estimated["limit_from"]) == (own["estimated_limit"], "estimate")
    advice = assessment(1.0, None).advice
    points = assessed(limit=None)["reference_points"].set_index(["quantity", "survival"])["median"]
    assert (
        max(advice.next.rates.values())
        <= advice.msy_rate
        == points["exploitation_msy", "long_term"]
    )
    assert advice.limit.lower < advice.limit.eggs < advice.limit.upper


def test_next_years_forecast_is_the_fits_own_for_the_fish_at_sea():
    fit = fit_of()
    year, draws = next(iter(forecast_draws(current_state_of(fit, Advice()), 1).items()))
    assert year == 2019
    for stage in ("1SW", "2SW"):
        stored = fit["posterior"]["returns"].sel(sea_age=stage, year=year).sum("sex")
        np.testing.assert_allclose(draws[stage], as_drawn(stored))


def next_years_fish():
    """Each stage's fish and eggs, by draw."""
    returns = fit_of()["posterior"]["returns"].sel(year=2019)
    fish = np.array([as_drawn(returns.sel(sea_age=age).sum("sex")) for age in ("1SW", "2SW")])
    females = np.array([as_drawn(returns.sel(sea_age=age, sex="female")) for age in ("1SW", "2SW")])
    return fish, females * [[3485], [5569]] * fecundity()


@pytest.mark.parametrize(("given", "relative"), [("equal", 1), ({"1SW": 0.5, "2SW": 1}, 2)])
def test_next_years_catch_options_are_those_of_a_plain_sum(given, relative):
    (fish, eggs), weights = next_years_fish(), np.array([[1], [relative]])
    limit = 0.5 * np.median(eggs.sum(axis=0))  # So high that no stage is fished out
    found = assessed_with(fit_of(), limit, selectivity=given, highest_rate=0.99).tables
    cost = (weights * eggs).sum(axis=0) / (weights * fish).sum(axis=0)  # Eggs for each fish caught
    options = found["catch_options"].query("year == 2019 and exploitation < 0.5")
    rates = options["exploitation"].to_numpy()
    chance = (eggs.sum(axis=0) - rates[:, None] * fish.sum(axis=0) * cost >= limit).mean(axis=1)
    np.testing.assert_allclose(options["probability_limit_met"], chance)
    np.testing.assert_allclose(options["catch"], rates * np.median(fish.sum(axis=0)))
    np.testing.assert_allclose(options["catch_1sw"] + options["catch_2sw"], options["catch"])
    advice = found["advice"].iloc[0]
    rates, quotas = (
        advice[[f"{n}_1sw", f"{n}_2sw"]].to_numpy(float)[:, None] for n in ("rate", "quota")
    )
    by_rate, higher, by_quota = (
        ((eggs * (1 - killed).clip(0)).sum(axis=0) >= limit).mean()
        for killed in (rates, rates + 0.01, quotas / fish)
    )
    assert higher < 0.75 <= min(by_rate, by_quota)

    # The fixed catch is the largest safe one that takes no more than those rates of a low run.
    percents = np.arange(round(100 * rates.max()) + 1)[:, None, None]
    low = np.quantile(fish, 0.25, axis=1, keepdims=True)
    tried = np.floor(percents * weights // relative / 100 * low)
    is_safe = ((eggs * (1 - tried / fish).clip(0)).sum(axis=1) >= limit).mean(axis=1) >= 0.75
    np.testing.assert_array_equal(quotas, tried[is_safe][-1])


def test_taking_only_1sw_fish_spares_the_others():
    (fish, eggs), options = next_years_fish(), assessed()["catch_options_1sw"].query("year == 2019")
    rates = options["exploitation"].to_numpy()
    chance = (eggs[0] * (1 - rates[:, None]) + eggs[1] >= LIMIT).mean(axis=1)
    np.testing.assert_allclose(options["probability_limit_met"], chance)
    np.testing.assert_allclose(options["catch"], rates * np.median(fish[0]))
    # Where the limit decides, more fish may be taken if all are 1SW, which carry fewer eggs.
    advice = assessed_with(fit_of(), LIMIT, highest_rate=0.99).tables["advice"]
    assert advice["only_1sw_quota"][0] > advice["quota"][0]


def test_what_a_fished_out_stage_cannot_give_falls_on_the_others():
    runs = {"1SW": np.array([800.0, 800]), "2SW": np.array([200.0, 200])}
    rates = Fishery({"1SW": 1, "2SW": 4}, np.array([0.2, 0.8]))(runs)
    np.testing.assert_allclose(rates["2SW"], [0.5, 1], atol=1e-3)
    np.testing.assert_allclose(rates["1SW"], [0.125, 0.75], atol=1e-3)


def test_the_fishery_is_that_of_the_last_years_with_a_catch():
    tables = tables_of()
    catches = tables["catches"]
    catches.loc[catches["stage"] == "2SW", "catch"] *= 3
    catches.loc[catches["year"] > 2015, "catch"] = 0
    state = current_state_of(short_fit(tables, "assessment", CONFIG, 1), Advice(), 400)
    found = selectivity(Angling(state), "recent")
    assert found.years == (2011, 2012, 2013, 2014, 2015)
    runs, caught = (
        tables[name].query("2011 <= year <= 2015").groupby("stage")[column].sum()
        for name, column in (("abundance", "mean"), ("catches", "catch"))
    )
    rates = caught / runs
    assert found.relative["2SW"] / found.relative["1SW"] == pytest.approx(
        rates["2SW"] / rates["1SW"], rel=0.15
    )


def test_no_catch_is_advised_on_an_estimated_limit_for_a_dwindling_stock():
    estimated, agreed = assessed(1 / 8, None), assessed(1 / 8, 1000)
    assert estimated["warnings"].set_index("warning").loc["not_replacing", "value"] > 0.5
    assert estimated["advice"]["case"][0] == Case.NOT_REPLACING
    assert (estimated["advice"][["exploitation", "quota", "only_1sw_quota"]] == 0).all(axis=None)
    assert agreed["advice"]["exploitation"][0] > 0


def test_the_chance_that_the_limit_was_met_is_that_of_the_fits_eggs():
    eggs = assessed()["status"].query("quantity == 'eggs'").set_index("year")
    fitted = fit_of()["posterior"]["eggs"].sel(egg_year=slice(1995, None))
    chances = pd.Series(
        (as_drawn(fitted) * fecundity()[:, None] >= LIMIT).mean(axis=0),
        fitted["egg_year"].to_numpy(),
    )
    np.testing.assert_allclose(eggs.loc[chances.index, "probability_limit_met"], chances)


def test_a_missing_count_and_a_gap_are_owned_up_to_and_no_estimate_passes_for_a_count():
    tables = tables_of()
    lacking = "(stage == '1SW' and year == 2018) or (stage != 'smolt' and 2005 <= year <= 2007)"
    tables["abundance"] = tables["abundance"].query(f"not ({lacking})")
    found = assessed_with(short_fit(tables, "assessment", CONFIG, 1), LIMIT)
    assert found.tables["warnings"].set_index("warning").loc["missing_count", "years"] == "1SW"
    assert not found.tables["conservation"]["year"].between(2005, 2007).any()
    box, page = page_of(found.advice)
    assert "The data for 2018 are incomplete" in box and "these are missing: 1SW" in box
    assert "The count of 2018" not in page and "no catch or count for 2005–2007" in page


def test_an_unconverged_fit_shows_in_the_box():
    assert "Do not base" not in page_of(assessment(1.0, LIMIT).advice)[0]
    fit = fit_of().copy()
    fit.attrs = fit.attrs | {"converged": 0}
    checks = PriorChecks(current_state_of(fit, Advice(), 50), {})
    kinds = [caveat.kind for caveat in caveats_of_fit(checks, 0, False)]
    assert kinds == ["unconverged"]


def checks_with(refit_converged=None, capacity_times=1):
    """The refit is the fit itself, relabelled, with a capacity that is so many times as large."""
    state, refits = current_state_of(fit_of(), Advice(), 400), {}
    if refit_converged is not None:
        refit, settings = fit_of().copy(deep=True), settings_of(fit_of())
        refit["posterior"]["capacity"] = refit["posterior"]["capacity"] * capacity_times
        priors = settings.priors.model_copy(update={"egg_survival": Beta(a=1, b=49)})
        stored = settings.model_copy(update={"priors": priors}).model_dump_json()
        refit.attrs = refit.attrs | {"converged": int(refit_converged), "config": stored}
        refits = {"other": current_state_of(refit, Advice(), 400)}
    return PriorChecks(state, refits)


@pytest.mark.parametrize(
    ("refit", "verdict"),
    [((), "unchecked"), ((False, 3), "unchecked"), ((True, 1), "data"), ((True, 3), "priors")],
)
def test_only_a_converged_refit_shows_that_the_data_decide_the_msy(refit, verdict, monkeypatch):
    monkeypatch.setattr("grilse.assessment.prior_dependence.KEPT_VARIANCE", 9)
    assert checks_with(*refit).msy_rests_on == verdict


def test_a_reweighting_with_few_effective_draws_is_left_out_of_the_range(monkeypatch):
    state = current_state_of(fit_of(1 / 3), Advice())
    checks, draws = PriorChecks(state, {}), fit_of(1 / 3)["posterior"]["egg_survival"]
    prior = settings_of(fit_of(1 / 3)).priors.egg_survival
    weights = 1 / scipy.stats.beta.pdf(flat(draws), prior.a, prior.b)
    rows = checks.not_replacing.set_index("egg_survival_prior")
    assert rows.loc["Uniform(0, 1)", "effective_draws"] == pytest.approx(
        weights.sum() ** 2 / (weights**2).sum(), rel=0.02
    )
    own = rows["probability_not_replacing"].iloc[0]
    least, most = checks.range_of_not_replacing
    assert least < own < most
    monkeypatch.setattr("grilse.assessment.prior_dependence.LEAST_EFFECTIVE_DRAWS", draws.size + 1)
    assert PriorChecks(state, {}).range_of_not_replacing == (own, own)


def test_the_last_smolt_count_moves_the_forecast_with_it():
    tables = tables_of()
    runs = tables["abundance"]
    runs.loc[(runs["stage"] == "smolt") & (runs["year"] == 2018), ["mean", "sd"]] /= 2
    halved, whole = (
        np.median(forecast_draws(current_state_of(fit, Advice()), 1)[2019]["1SW"])
        for fit in (short_fit(tables, "assessment", CONFIG, 1), fit_of())
    )
    assert halved / whole == pytest.approx(0.5, abs=0.07)


def test_a_fall_in_survival_lowers_the_advice_and_is_warned_of():
    before, after = assessed(), assessed(1 / 3)
    assert after["advice"]["catch"][0] < before["advice"]["catch"][0] / 3
    assert before["warnings"].empty
    assert "low_survival" in set(after["warnings"]["warning"])
    assert after["status_summary"].set_index("quantity").loc["returns", "change"] == "lower"
    advice = assessment(1 / 3, LIMIT).advice
    assert advice.basis.survival.cause == "survival"
    assert advice.state.long_term_change.trend is Trend.FALLEN
    seen = after["status"].query("quantity == 'survival'")["median"].tail(3)
    assert advice.basis.survival.last_seen == pytest.approx(seen.prod() ** (1 / 3), rel=0.03)
    points = after["reference_points"].set_index(["quantity", "survival"])["median"]
    assert points["exploitation_msy", "recent"] < points["exploitation_msy", "long_term"]


def test_a_fall_in_survival_is_expected_to_last():
    state = current_state_of(fit_of(1 / 3), Advice())
    mean, rng = state.fitted.river.parameters["survival_mean"], np.random.default_rng(1)
    held, stays = (state.future(200, rng, stays=stays)[-1] for stays in (None, "recent"))
    level = state.fitted.yearly["survival_level"][-1]
    assert np.median(level) < 0
    assert held.survival_deviation.mean() == pytest.approx(level.mean(), abs=0.05)
    standing = np.median(state.survival("recent"))
    assert np.median(expit(mean + stays.survival_deviation)) == pytest.approx(standing, rel=0.07)
    assert standing == pytest.approx(expit(-2.1) / 3, rel=0.35)
    shifted = state.future(200, rng, levels_shift=True)[-1]
    assert shifted.survival_deviation.std() > 3 * held.survival_deviation.std()


@pytest.mark.slow
def test_one_freak_year_hardly_widens_the_forecast():
    tables = tables_of()
    runs = tables["abundance"]
    freak = (runs["year"] - runs["stage"].map({"1SW": 1, "2SW": 2})) == 2005
    runs.loc[freak, ["mean", "sd"]] *= 5

    def width(tables, **fit):
        # With a few hundred draws, chance moves a width by as much as the tails do.
        config = checked_config({"hindcast": {"draws": 2000}, "fits": {"assessment": fit}})
        state = current_state_of(short_fit(tables, "assessment", config, 1), Advice())
        return np.ptp(np.log(np.quantile(forecast_draws(state, 1)[2019]["1SW"], [0.05, 0.95])))

    usual, heavy, light = width(tables_of()), width(tables), width(tables, shifting=[])
    assert heavy - usual < (light - usual) * 0.75


def test_the_decision_table_names_its_years_and_shows_both_survivals():
    rates = pd.DataFrame(
        {"h_1sw": [0, 0.2, 1], "h_2sw": [0, 0.2, 1]}, ["no_fishing", "some", "all"]
    )
    state = current_state_of(fit_of(1 / 3), Advice(), 400)
    limit = limit_of(state, (LIMIT,) * 3, None, 1)
    table = decision_table(state, rates.rename_axis("scenario"), limit, 1).set_index("scenario")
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
    found = assessed_with(short_fit(tables, "assessment", CONFIG, 1), LIMIT).tables
    assert found["warnings"].set_index("warning").loc["high_survival", "years"] == "2005"
    smolts = found["status_summary"].set_index("quantity").loc["smolts"]
    others = runs.query("stage == 'smolt' and year != 2005")["mean"]
    assert smolts["years_left_out"] == "2005"
    assert smolts["usual_count"] == pytest.approx(np.exp(np.log(others).mean()))


def test_without_smolt_counts_no_cause_is_named_and_the_fall_still_counts():
    tables = tables_of(1 / 3)
    tables["abundance"] = tables["abundance"].query("stage != 'smolt'")
    found = assessed_with(short_fit(tables, "assessment", CONFIG, 1), LIMIT)
    assert found.advice.basis.survival is None
    points = found.tables["reference_points"].set_index(["quantity", "survival"])["median"]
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
    calendar = Evidence(tables, Fallback()).history_of_all_years(None).calendar
    assert all(run.year in calendar.years(run.stage) for run in runs.itertuples())


@pytest.mark.slow
def test_the_experiment_on_advice_runs():
    assert all(outcome["catch_advised"] for outcome in trials(0))

"""Life-cycle fits find a simulated river's truth, whatever its life history and options."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import logit

from grilse.config.fits import Fallback, FitSettings
from grilse.fits.fitting import fit_life_cycle
from grilse.fits.posterior import flat
from grilse.fits.process.scaled_priors import scaled_to
from grilse.simulate.river import simulate_river
from grilse.summaries.estimates import mean_exploitation
from rivers import NORTHERN, SHORT, annual_tables, design_of, fit_after, series_of_tables, short_fit


def errors(draws, truth):
    """In posterior standard deviations."""
    return (draws.mean(axis=0) - truth) / draws.std(axis=0)


def posterior_of(tables, years=None, fallback=None, **settings):
    settings = FitSettings(**{"variant": "baseline", "sampler": SHORT} | settings)
    return fit_life_cycle(series_of_tables(tables, years, fallback), settings, checks=False)


def test_a_fit_finds_the_simulated_maturation():
    truth = logit(simulate_river(design_of(years=16)).history.maturation["both"])
    draws = logit(flat(short_fit("baseline")["posterior"]["joint_maturation"]))
    assert np.abs(errors(draws, truth)).max() < 4
    assert np.corrcoef(draws.mean(axis=0), truth)[0, 1] > 0.8


def test_a_river_of_older_smolts_three_sea_ages_and_repeat_spawners_gives_back_its_truth():
    design = NORTHERN | {"years": 30, "size": 4, "h2": 0}
    river, p = (
        simulate_river(design_of(**design)),
        posterior_of(annual_tables(**design), variant="growth")["posterior"],
    )
    adults = river.rows.query("stage != 'smolt' and year <= 2025").groupby("stage")["run"].sum()
    assert adults["repeat"] / adults.sum() == pytest.approx(0.2, abs=0.02)
    assert p["smolt_age"].to_numpy().tolist() == [3, 4, 5]
    for name, truth in river.design.parameters.items():
        if name != "h2":
            lower, upper = p[name].quantile([0.002, 0.998])  # 95% for all of them at once
            assert lower < truth < upper, name
    states = [
        (logit(flat(p["post_smolt_survival"])), logit(river.history.post_smolt_survival)),
        (logit(flat(p["joint_maturation"])), logit(river.history.maturation["both"])),
        (flat(p["smolt_age_shares"].sel(smolt_age=5)), river.history.smolt_ages[2]),
    ]
    for stage in ("3SW", "repeat"):
        true = river.rows.query("stage == @stage")
        fitted = p["returns"].sel(sea_age=stage, sex="female", year=true["year"].to_numpy())
        states.append((np.log(flat(fitted)), np.log(true["females"].to_numpy())))
    scores = np.concatenate([errors(*pair) for pair in states])
    assert np.abs(scores).max() < 4
    assert 0.75 < scores.std() < 1.25


def test_adults_river_ages_alone_give_the_smolt_ages():
    tables, river = (
        annual_tables(years=16, **NORTHERN),
        simulate_river(design_of(years=16, **NORTHERN)),
    )
    rng = np.random.default_rng(0)
    fish = [
        pd.DataFrame(
            {"year": year + 1, "stage": "1SW", "river_age": rng.choice([3, 4, 5], 60, p=mix)}
        )
        for year, mix in zip(range(1996, 2012), river.history.smolt_ages.T, strict=True)
    ]
    del tables["smolt_age"]
    shares = flat(posterior_of(tables | {"fish": pd.concat(fish)})["posterior"]["smolt_age_shares"])
    assert np.corrcoef(shares.mean(axis=0)[0], river.history.smolt_ages[0])[0, 1] > 0.8
    assert np.abs(errors(shares, river.history.smolt_ages)).max() < 4


def test_without_smolt_counts_maturation_is_found_and_survival_is_not_given():
    tables = annual_tables(years=16)
    tables["abundance"] = tables["abundance"].query("stage != 'smolt'")
    without, full = (
        posterior_of(tables, (1996, 2011))["posterior"],
        short_fit("baseline")["posterior"],
    )
    assert not {"post_smolt_survival", "survival_mean", "survival_sd"} & set(without.data_vars)
    assert abs(without["joint_maturation"].mean() - full["joint_maturation"].mean()) < 0.02


def test_an_unknown_catch_follows_the_rivers_own_rate_unless_the_thesis_is_asked_for():
    tables = annual_tables(years=16)
    tables["catches"] = tables["catches"].query("year >= 2004")
    pooled, independent = (posterior_of(tables, as_thesis=flag) for flag in (False, True))
    unknown = {"sea_age": "1SW", "year": slice(None, 2003)}
    known = mean_exploitation(pooled)["1SW"].mean()
    assert pooled["posterior"]["exploitation"].sel(unknown).mean() == pytest.approx(
        known, abs=0.015
    )
    assert independent["posterior"]["exploitation"].sel(unknown).mean() > 0.2


def test_a_changed_prior_on_exploitation_is_still_used():
    assert FitSettings(variant="baseline").pools_exploitation
    assert not FitSettings(
        variant="baseline", priors={"exploitation": {"a": 2, "b": 20}}
    ).pools_exploitation


@pytest.mark.slow
def test_errors_in_growth_undo_the_flattening_of_its_slope():
    design = {"years": 60, "size": 10, "h2": 0, "growth_slope_female": 0.8}
    tables = annual_tables(**design)
    noise = np.random.default_rng(0).normal(0, 0.12, 60)  # As large as the signal
    tables["growth"] = tables["growth"].assign(
        increment_mm=lambda t: t["increment_mm"] + noise, se_mm=0.12
    )
    in_true_units = 0.12 / tables["growth"]["increment_mm"].std()
    carried, exact = (
        flat(
            posterior_of(tables, variant="growth", as_thesis=flag)["posterior"][
                "growth_slope_female"
            ]
        )
        * in_true_units
        for flag in (False, True)
    )
    assert abs(errors(carried, 0.8)) < 3 < -errors(exact, 0.8)


def test_covariates_and_persistence_are_options_of_a_fit():
    """Growth is hidden in a covariate, and survival is given slow waves."""
    design = {"years": 40, "size": 4, "h2": 0}
    tables, rng = annual_tables(**design), np.random.default_rng(0)
    runs, heat = tables["abundance"], pd.Series(rng.normal(size=40), range(1996, 2036))
    heat = (heat - heat.mean()) / heat.std()
    factor = np.exp(0.5 * heat + 1.5 * np.sin(np.arange(40) / 4)) * 12
    runs[["mean", "sd"]] = runs[["mean", "sd"]].mul(
        runs["year"].map(factor).where(runs["stage"] == "smolt", 1), axis="index"
    )
    growth = tables.pop("growth").set_index("smolt_year")["increment_mm"]
    tables["covariates"] = (
        pd.DataFrame({"food": growth, "heat": heat}).rename_axis("smolt_year").reset_index()
    )
    options = {
        "covariates": {"maturation": ["Food"], "survival": ["heat"]},
        "persistent": ["survival"],
    }
    p = posterior_of(tables, **options)["posterior"]
    assert np.abs(errors(flat(p["maturation_slope"])[..., 0], [0.3, 0.55])).max() < 3
    assert abs(errors(flat(p["survival_slope"])[:, 0], -0.5)) < 3
    assert p["survival_slope"].quantile(0.95) < 0
    assert p["survival_persistence"].quantile(0.05) > 0.3


def test_an_assumed_sex_ratio_does_not_pass_for_inheritance():
    """Held in every year, it would tie the sexes together, as only a midparent can explain."""
    means = {"maturation_mean_female": 4, "maturation_mean_male": 6}
    tables = annual_tables(years=30, size=3, h2=0, growth_trend=0, **means)
    tables = {"abundance": tables["abundance"]}
    series = series_of_tables(tables, fallback=Fallback(age1_share=0.77))
    settings = FitSettings(variant="heritability", sampler=SHORT)
    fit = fit_after(posterior_of(tables), series, settings, checks=False)
    assert fit["posterior"]["h2"].quantile(0.05) < 0.1


def test_priors_scale_to_the_river_unless_they_are_set():
    series, settings = series_of_tables(annual_tables(years=8)), FitSettings(variant="baseline")
    larger = replace(series, table=series.table.assign(mean=100 * series.table["mean"]))
    small, large = scaled_to(series, settings), scaled_to(larger, settings)
    for name in ("capacity", "first_smolts", "first_1sw", "first_2sw"):
        gap = large.priors.named(name).log_mean - small.priors.named(name).log_mean
        assert gap == pytest.approx(np.log(100))
    assert scaled_to(larger, small) == small

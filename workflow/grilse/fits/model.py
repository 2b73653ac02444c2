"""The life-cycle model of Favreau (2022), for any smolt ages, sea ages and repeat spawners.

Read it from the top: freshwater, sea, fishing, spawning, and back to the eggs. Arrays have the
axes of `lifecycle.transitions`, with years last. Whatever comes from `coordinates` only tells the
sampler where to look.
"""

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt
from scipy.special import logit

from grilse.arrays import Array
from grilse.biology import REPEAT, SEXES, USUAL_ADULTS
from grilse.config.fits import FitSettings
from grilse.fits import coordinates
from grilse.fits.covariates import covariate_effect
from grilse.fits.levels import shifting_level
from grilse.fits.maturation import maturation
from grilse.fits.observations import Truth, observe, observe_genotypes
from grilse.fits.priors import first_run_prior
from grilse.fits.rough import Rough
from grilse.fits.setup import Setup
from grilse.fits.threshold import threshold_maturation
from grilse.lifecycle import transitions
from grilse.lifecycle.calendar import Calendar
from grilse.lifecycle.maturation import Variant
from grilse.lifecycle.parents import Spawners, Standard
from grilse.prepare.series import Series
from grilse.prepare.smolt_ages import smolt_age_prior
from grilse.sampling.distributions import (
    Near,
    dimension,
    follows,
    logit_beta,
    normal,
    numbers_of,
    yearly,
)
from grilse.sampling.recursion import carried_over


def life_cycle_model(
    series: Series, settings: FitSettings, variant: Variant, standard: Standard
) -> pm.Model:
    """`settings` must have its priors scaled to the river."""
    calendar = series.calendar
    coords = {
        "sex": SEXES,
        "smolt_age": calendar.smolt_ages,
        "sea_age": calendar.adults,
        "smolt_year": calendar.smolt_years,
        "egg_year": calendar.egg_years,
        "year": calendar.years(calendar.sea_ages[-1]),
    }
    with pm.Model(coords=coords, check_bounds=False) as model:
        fit = Setup(series, settings, variant, standard, Rough.of(series, settings))
        log_parr, smolts, smolt_ages = _freshwater(fit)
        maturing = (threshold_maturation if variant.threshold else maturation)(
            fit, smolts, smolt_ages
        )
        fish = _at_sea(fit, smolts, maturing.logit, maturing.logit_second)
        exploitation = _fishing(fit, fish)
        fish, spawners = _spawning(fit, fish, exploitation)
        _recruitment(fit, spawners, log_parr)
        maturing.inherit(fish, spawners)
        _name_runs(calendar, fish, exploitation)
        ages = _ages_by_row(fit, smolt_ages, maturing.logit_by_age)
        observe(Truth(fish, exploitation, ages), series, settings.observation)
        if maturing.genotypes is not None:
            observe_genotypes(maturing.genotypes, fish, series)
    return model


def _freshwater(fit: Setup) -> tuple[Array, Array, Array]:
    """Eqs. 3–5: each year's parr leave at several ages, so each smolt run mixes several years."""
    calendar, mix = fit.calendar, smolt_age_prior(fit.series, fit.settings)
    river = coordinates.freshwater(fit.rough, fit.series, mix)
    parr = pm.Deterministic("parr", pt.exp(river.log_parr), dims="egg_year")
    cohort_ages = pm.Deterministic(
        "cohort_age_shares", pt.transpose(river.cohort_ages), dims=("smolt_age", "egg_year")
    )
    by_age = parr * cohort_ages
    if first := len(calendar.first_smolt_years):
        cohorts = calendar.cohorts[:, first:]
        for name, shares, years in (
            ("cohort_ages", river.cohort_ages, len(calendar.egg_years)),
            ("first_ages", river.first_ages, first),
        ):
            follows(name, shares, pm.Dirichlet.dist(np.tile(mix, (years, 1))), pt.log(shares))
        fit.follows_prior("first_smolts", river.first_smolts, pt.log(river.first_smolts), first)
        later = by_age[np.indices(cohorts.shape)[0], cohorts]
        by_age = pt.concatenate([river.first_smolts * river.first_ages.T, later], axis=1)
    smolts = pm.Deterministic("smolts", by_age.sum(axis=0), dims="smolt_year")
    ages = pm.Deterministic("smolt_age_shares", by_age / smolts, dims=("smolt_age", "smolt_year"))
    return river.log_parr, smolts, ages


def _at_sea(fit: Setup, smolts: Array, logit_maturation: Array, second: Array | None) -> Array:
    """Eqs. 6–15: the smolts and first-time spawners of each sex, by row of the series."""
    calendar, sea_survival = fit.calendar, fit.rough.sea_survival
    smolts = transitions.by_sex(smolts, _female_share(fit))
    pm.Deterministic("maturation", pt.sigmoid(logit_maturation), dims=("sex", "smolt_year"))
    joint = transitions.joint_maturation(smolts, logit_maturation)
    pm.Deterministic("joint_maturation", joint, dims="smolt_year")
    if "3SW" in calendar.adults and second is None:
        second = fit.logit_rate("second_maturation", fit.rough.second_maturation, "smolt_year")
    shares = transitions.sea_age_shares(logit_maturation, second)
    potential = transitions.returning(smolts, shares, sea_survival)
    returns = potential * _post_smolt_survival(fit, potential)

    # The first runs left as smolts before the model begins.
    earlier = np.concatenate(
        [calendar.rows(a, calendar.earlier_years(a)) for a in calendar.sea_ages]
    )
    dims = dimension("first_run", fit.series.labels[earlier])
    run = pm.LogNormal("first_runs", *first_run_prior(fit.series, fit.settings, earlier), dims=dims)
    first = transitions.by_sex(run, fit.parameter("first_female_share", dims=dims))
    rows = [calendar.rows("smolt"), earlier, *calendar.return_rows(calendar.smolt_years)]
    fish = pt.concatenate([smolts, first, returns.reshape((len(SEXES), -1))], axis=1)
    return fish[:, np.argsort(np.concatenate(rows))]


def _female_share(fit: Setup) -> Array:
    """Cohorts still at sea have yet to be sexed, so they must follow the river's own share."""
    if not fit.settings.all_years:
        return fit.parameter("female_share", dims="smolt_year")
    unsexed, prior = fit.series.sexes_assumed, fit.settings.priors.female_share_sd
    # Without sexed adults, the data can hardly show the spread.
    sd = np.mean(numbers_of(prior)) if unsexed else fit.parameter("female_share_sd")
    mean, near = fit.parameter("female_share_mean"), fit.rough.smolt_sexes(not unsexed)
    share = pt.sigmoid(normal("logit_female_share", mean, sd, near, "smolt_year"))
    return pm.Deterministic("female_share", share, dims="smolt_year")


def _post_smolt_survival(fit: Setup, potential: Array) -> Array:
    """Eq. 9. Without smolt counts it cannot be told from recruitment, which takes its variation."""
    covariates = covariate_effect(fit, "survival")
    if fit.series.counts_smolts:
        persistence = fit.persistence("survival")
        sd = fit.spread("survival_sd", persistence)
        mean = coordinates.survival_mean(fit, sd, persistence) + covariates
        rough = coordinates.near_survival_level(fit.rough)
        mean += shifting_level(fit, "survival", sd, persistence, rough, "smolt_year")
        near, heavy = coordinates.near_survival(fit.rough, potential), fit.shifts("survival")
        survival = normal("logit_survival", mean, sd, near, "smolt_year", persistence, heavy=heavy)
        return pm.Deterministic("post_smolt_survival", pt.sigmoid(survival), dims="smolt_year")
    return pt.sigmoid(logit(fit.settings.assumed_survival) + covariates)


def _fishing(fit: Setup, fish: Array) -> Array:
    """The exploitation rate in each row. Older fish without catches of their own have the 2SW's."""
    calendar, priors, catch = fit.calendar, fit.settings.priors, fit.column("catch")
    fixed = np.where(fit.column("stage") == "smolt", 0, fit.column("exploitation"))
    own = [
        s
        for s in calendar.adults
        if s in USUAL_ADULTS or np.isfinite(catch[calendar.rows(s)]).any()
    ]
    fished = [stage for stage in own if np.isnan(fixed[calendar.rows(stage)]).all()]
    if not fished:
        return np.nan_to_num(fixed)
    rows = np.concatenate([calendar.rows(stage) for stage in fished])
    dims = dimension("fished_run", fit.series.labels[rows])
    error = fit.settings.observation.catch_log_sd
    near = coordinates.near_exploitation(fit.rough, catch, error, rows, fish.sum(axis=0))
    if fit.settings.pools_exploitation:
        stages, stage = (
            dimension("fished_stage", fished),
            pd.factorize(fit.column("stage")[rows])[0],
        )
        mean, sd = (fit.parameter(f"exploitation_{part}", dims=stages) for part in ("mean", "sd"))
        rate = normal("logit_exploitation", mean[stage], sd[stage], near, dims)
    else:
        rate = logit_beta("logit_exploitation", priors.exploitation, near, dims)
    place = np.arange(len(fixed))
    place[rows] = len(fixed) + np.arange(len(rows))
    for stage in set(calendar.adults) - set(own):
        if np.isnan(fixed[calendar.rows(stage)]).all():
            place[calendar.rows(stage)] = place[calendar.rows("2SW", calendar.years(stage))]
    return pt.concatenate([np.nan_to_num(fixed), pt.sigmoid(rate)])[place]


def _spawning(fit: Setup, fish: Array, exploitation: Array) -> tuple[Array, Spawners]:
    """Eqs. 16–17, by spawning year. Spawners that survive come back the next year, and again."""
    calendar, eggs = fit.calendar, fit.column("eggs_per_female")
    rows = calendar.spawning_rows(calendar.spawning_years)
    first_time = transitions.escaping(fish[:, rows], exploitation[rows])
    if REPEAT not in calendar.adults:
        return fish, Spawners(first_time, eggs[rows])

    by_class, again = transitions.early_and_late(first_time), calendar.rows(REPEAT)
    near = coordinates.near_repeat_survival(fit.rough, by_class.sum(axis=(0, 1))[:-1])
    years = dimension("spawning_year", calendar.spawning_years[:-1])
    survival = pt.sigmoid(fit.logit_rate("repeat_survival", near, years))
    survival = pm.Deterministic("repeat_survival", survival, dims=years)
    # The first year's are like that year's other spawners in sex and class.
    first = pm.LogNormal("first_repeat_run", *first_run_prior(fit.series, fit.settings, again[0]))
    first = first * by_class[..., :1] / by_class[..., 0].sum()
    repeat = carried_over(
        pt.concatenate([first, survival * by_class[..., :-1]], axis=-1),
        pt.concatenate([[0], transitions.escaping(survival, exploitation[again[:-1]])]),
    )
    dims = (
        "sex",
        dimension("first_return", ["1SW", "later"]),
        dimension("repeat_year", calendar.spawning_years),
    )
    repeat = pm.Deterministic("repeat_returns", repeat, dims=dims)
    spawners = Spawners(
        first_time, eggs[rows], transitions.escaping(repeat, exploitation[again]), eggs[again]
    )
    return pt.concatenate([fish, repeat.sum(axis=1)], axis=1), spawners


def _recruitment(fit: Setup, spawners: Spawners, log_parr: Array) -> None:
    """Eqs. 1–2, which close the loop."""
    years = len(fit.calendar.egg_years)
    egg_survival, capacity = coordinates.stock_recruit(fit.rough, fit.column("eggs_per_female"))
    fit.follows_prior("egg_survival", egg_survival, pt.log(egg_survival * (1 - egg_survival)))
    fit.follows_prior("capacity", capacity, pt.log(capacity))
    eggs = pm.Deterministic("eggs", spawners.eggs()[:years], dims="egg_year")
    median = pt.log(transitions.beverton_holt(eggs, egg_survival, capacity))
    persistence = fit.persistence("recruitment")
    sd = fit.spread("recruitment_sd", persistence)
    near = Near(log_parr - median, np.full(years, np.inf))
    level = shifting_level(fit, "recruitment", sd, persistence, near, "egg_year")
    law = yearly(median + level, sd, persistence, years, heavy=fit.shifts("recruitment"))
    follows("recruitment", log_parr, law)
    pm.Deterministic("recruitment_deviation", log_parr - median, dims="egg_year")


def _name_runs(calendar: Calendar, fish: Array, exploitation: Array) -> None:
    """Rows as stages by years. The last years lack the younger stages, and hold NaN there."""
    years = calendar.years(calendar.sea_ages[-1])
    rows = np.stack([calendar.rows(stage, years) for stage in calendar.adults])
    blank = np.where([years <= calendar.years(stage)[-1] for stage in calendar.adults], 0, np.nan)
    pm.Deterministic("returns", fish[:, rows] + blank, dims=("sex", "sea_age", "year"))
    pm.Deterministic(
        "exploitation", pt.as_tensor(exploitation[rows] + blank), dims=("sea_age", "year")
    )


def _ages_by_row(fit: Setup, smolt_ages: Array, logit_by_age: Array | None) -> Array:
    """Adults have the ages of their smolt year, less any effect of smolt age on maturation."""
    table, years = fit.series.table, len(fit.calendar.smolt_years)
    place = fit.series.smolt_year_places
    if logit_by_age is None:
        return smolt_ages[:, place]
    sexes = transitions.by_sex(1, pm.modelcontext(None)["female_share"])[:, None]
    early, late = (
        smolt_ages * (sexes * pt.sigmoid(each)).sum(axis=0)
        for each in (logit_by_age, -logit_by_age)
    )
    ages = pt.concatenate([smolt_ages, early / early.sum(axis=0), late / late.sum(axis=0)], axis=1)
    return ages[
        :, place + years * table["stage"].map({"smolt": 0, "1SW": 1}).fillna(2).to_numpy(int)
    ]

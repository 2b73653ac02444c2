"""The life-cycle model of Favreau (2022), for any smolt ages, sea ages and repeat spawners.

Read it from the top: freshwater, sea, fishing, spawning, and back to the eggs. Arrays have the
axes of `lifecycle.transitions`, with years last. A `ByStage` has one for each stage, over that
stage's own years. Whatever comes from `coordinates` only tells the sampler where to look.
"""

from dataclasses import replace

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from scipy.special import logit

from grilse.arrays import Array
from grilse.biology import REPEAT, SEXES
from grilse.config.fits import FitSettings
from grilse.fits import catch_coordinates, coordinates, share_caught
from grilse.fits.covariates import covariate_effect
from grilse.fits.fishing import exploitation_rates
from grilse.fits.initial_values import InitialValues
from grilse.fits.levels import shifting_level
from grilse.fits.logit_maturation import Maturation, maturation
from grilse.fits.observation_model import States, observe
from grilse.fits.observations.spawner_counts import shared_count_error
from grilse.fits.scaled_priors import first_run_prior
from grilse.fits.setup import Setup
from grilse.fits.share_caught import CatchRate
from grilse.fits.size_classes import share_of_small_fish
from grilse.fits.threshold_maturation import threshold_maturation
from grilse.inputs.river_kind import RiverKind
from grilse.lifecycle import transitions
from grilse.lifecycle.calendar import ByStage, Calendar, split
from grilse.lifecycle.maturation import Variant
from grilse.lifecycle.parents import Spawners, Standard
from grilse.prepare.series import Series
from grilse.prepare.smolt_ages import smolt_age_prior
from grilse.sampling.distributions import Near, dimension, follows, normal, numbers_of, yearly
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
        fit = Setup(series, settings, variant, standard, InitialValues.of(series, settings))

        # Where catches tell of the runs, all else turns on the share caught.
        share, miscount = None, 0.0
        if series.kind is RiverKind.FROM_CATCHES and fit.catches.record.is_open.any():
            miscount = shared_count_error(fit)
            share = share_caught.expected_share(fit, miscount)
            fit = _with_runs_from_catches(fit, share, miscount)

        # From parr to smolts, and to the adults that come home
        persistence = fit.persistence("recruitment")
        recruitment_sd = fit.spread("recruitment_sd", persistence)
        log_parr, smolts, smolt_ages = _freshwater(fit, recruitment_sd)
        maturing = _maturation(fit, smolts, smolt_ages)
        fish = {"smolt": transitions.by_sex(smolts, _female_share(fit))}
        fish |= _at_sea(fit, fish["smolt"], maturing)

        # The fishery, and the spawners whose eggs give the parr
        if share:
            exploitation = share_caught.exploitation_rates(fit, share, fish)
        else:
            exploitation = exploitation_rates(fit, fish)
        spawners = _first_time_spawners(fit, fish, exploitation)
        if REPEAT in calendar.adults:
            fish[REPEAT], spawners = _with_repeat_spawners(fit, spawners, exploitation[REPEAT])
        _recruitment(fit, spawners, log_parr, recruitment_sd, persistence)
        maturing.inherit(fish, spawners)

        # What was observed of all this
        _record_runs(calendar, fish, exploitation)
        ages = _smolt_ages_of_runs(fit, smolt_ages, maturing.logit_by_age)
        states = States(
            fish=calendar.as_rows(fish),
            smolts=smolts,
            exploitation=calendar.as_rows(exploitation),
            smolt_ages=calendar.as_rows(ages),
            count_error=miscount,
            catch_rate=share,
            genotypes=maturing.genotypes,
            reaction_norm=maturing.reaction_norm,
        )
        observe(fit, states)
    return model


def _with_runs_from_catches(fit: Setup, share: CatchRate, miscount: Array) -> Setup:
    shift = catch_coordinates.run_shift(fit, share.if_open, share.earlier_releases, miscount)
    fit = replace(fit, run_shift=shift)
    pm.Deterministic("log_scale", fit.log_scale)
    return fit


def _maturation(fit: Setup, smolts: Array, smolt_ages: Array) -> Maturation:
    if fit.series.size_classes:
        return share_of_small_fish(fit, smolts, smolt_ages)
    if fit.variant.threshold:
        return threshold_maturation(fit, smolts, smolt_ages)
    return maturation(fit, smolts, smolt_ages)


def _freshwater(fit: Setup, recruitment_sd: Array) -> tuple[Array, Array, Array]:
    """Eqs. 3–5: each year's parr leave at several ages, so each smolt run mixes several years."""
    calendar, mix = fit.calendar, smolt_age_prior(fit.series, fit.settings)
    river = coordinates.freshwater(fit, mix, recruitment_sd)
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
        fit.follows_scaled_prior("first_smolts", river.first_smolts, first)
        later = by_age[np.indices(cohorts.shape)[0], cohorts]
        by_age = pt.concatenate([river.first_smolts * river.first_ages.T, later], axis=1)
    smolts = pm.Deterministic("smolts", by_age.sum(axis=0), dims="smolt_year")
    ages = pm.Deterministic("smolt_age_shares", by_age / smolts, dims=("smolt_age", "smolt_year"))
    return river.log_parr, smolts, ages


def _at_sea(fit: Setup, smolts: Array, maturing: Maturation) -> ByStage:
    """Eqs. 8–15: the first-time spawners of each sex that come home."""
    calendar = fit.calendar

    # Each sex divides among the sea ages.
    pm.Deterministic("maturation", pt.sigmoid(maturing.logit), dims=("sex", "smolt_year"))
    joint = transitions.joint_maturation(smolts, maturing.logit)
    pm.Deterministic("joint_maturation", joint, dims="smolt_year")
    second = maturing.logit_second
    if "3SW" in calendar.adults and second is None:
        second = fit.logit_rate(
            "second_maturation", coordinates.near_second_maturation(fit), "smolt_year"
        )
    shares = transitions.sea_age_shares(maturing.logit, second)

    # Survival is estimated through the first summer, and assumed after it.
    if_all_survive = transitions.returning(smolts, shares, fit.initial.sea_survival)
    returns = if_all_survive * _post_smolt_survival(fit, if_all_survive)

    first, fish = _first_runs(fit), {}
    for place, age in enumerate(calendar.sea_ages):
        fish[age] = pt.concatenate([first[age], returns[:, place]], axis=-1)
        fish[age] = transitions.with_female_share(
            fish[age], fit.series.fixed_female_shares.get(age)
        )
    return fish


def _first_runs(fit: Setup) -> ByStage:
    """The runs that left as smolts before the model begins have priors of their own."""
    years = {age: fit.calendar.earlier_years(age) for age in fit.calendar.sea_ages}
    rows = fit.calendar.rows_of(years)
    dims = dimension("first_run", fit.series.labels[rows])
    log_mean, log_sd = first_run_prior(fit.series, fit.settings, rows)
    if fit.run_shift is None:
        runs = pm.LogNormal("first_runs", log_mean, log_sd, dims=dims)
    else:
        near = Near(
            np.log(fit.initial.run[rows]) + fit.run_shift[rows], 1 / fit.initial.variance[rows]
        )
        logs = normal("first_runs_coordinate", log_mean + fit.log_scale, log_sd, near, dims)
        runs = pm.Deterministic("first_runs", pt.exp(logs), dims=dims)
    female_share = np.full(len(rows), 0.5)
    if not fit.series.size_classes:
        female_share = fit.parameter("first_female_share", dims=dims)
    return split(transitions.by_sex(runs, female_share), years)


def _female_share(fit: Setup) -> Array:
    """Cohorts still at sea have yet to be sexed, so they must follow the river's own share."""
    if fit.series.size_classes:  # The sexes are told apart only among the adults.
        half = pt.as_tensor(np.full(len(fit.calendar.smolt_years), 0.5))
        return pm.Deterministic("female_share", half, dims="smolt_year")
    if not fit.settings.all_years:
        return fit.parameter("female_share", dims="smolt_year")
    unsexed, prior = fit.series.sexes_assumed, fit.settings.priors.female_share_sd
    # Without sexed adults, the data can hardly show the spread.
    sd = np.mean(numbers_of(prior)) if unsexed else fit.parameter("female_share_sd")
    mean, near = fit.parameter("female_share_mean"), fit.initial.smolt_sexes(not unsexed)
    share = pt.sigmoid(normal("logit_female_share", mean, sd, near, "smolt_year"))
    return pm.Deterministic("female_share", share, dims="smolt_year")


def _post_smolt_survival(fit: Setup, potential: Array) -> Array:
    """Eq. 9. Without smolt counts it cannot be told from recruitment, which takes its variation."""
    covariates = covariate_effect(fit, "survival")
    if fit.series.counts_smolts:
        persistence = fit.persistence("survival")
        sd = fit.spread("survival_sd", persistence)
        mean = coordinates.survival_mean(fit, sd, persistence) + covariates
        near, heavy = coordinates.near_survival(fit, potential), fit.shifts("survival")
        initial = coordinates.near_survival_level(near)
        mean += shifting_level(fit, "survival", sd, persistence, initial, "smolt_year")
        survival = normal("logit_survival", mean, sd, near, "smolt_year", persistence, heavy=heavy)
        return pm.Deterministic("post_smolt_survival", pt.sigmoid(survival), dims="smolt_year")
    return pt.sigmoid(logit(fit.settings.assumed_survival) + covariates)


def _first_time_spawners(fit: Setup, fish: ByStage, exploitation: ByStage) -> Spawners:
    """Eqs. 16–17, by spawning year."""
    calendar, escaped, eggs = fit.calendar, [], []
    for age in calendar.sea_ages:
        survivors = transitions.escaping(fish[age], exploitation[age])
        eggs_per_female = fit.series.of(age, "eggs_per_female")
        escaped.append(calendar.during(calendar.spawning_years, age, survivors))
        eggs.append(calendar.during(calendar.spawning_years, age, eggs_per_female))
    return Spawners(pt.stack(escaped, axis=1), np.stack(eggs))


def _with_repeat_spawners(
    fit: Setup, spawners: Spawners, exploitation: Array
) -> tuple[Array, Spawners]:
    """Spawners that survive come back the next year, and again. Gives their runs by sex too."""
    calendar, by_class = fit.calendar, transitions.early_and_late(spawners.first_time)
    near = coordinates.near_repeat_survival(fit.initial, by_class.sum(axis=(0, 1))[:-1])
    years = dimension("spawning_year", calendar.spawning_years[:-1])
    survival = pt.sigmoid(fit.logit_rate("repeat_survival", near, years))
    survival = pm.Deterministic("repeat_survival", survival, dims=years)

    # The first year's are like that year's other spawners in sex and class.
    log_mean, log_sd = first_run_prior(fit.series, fit.settings, calendar.rows(REPEAT)[0])
    first = pm.LogNormal("first_repeat_run", log_mean + fit.log_scale, log_sd)
    first = first * by_class[..., :1] / by_class[..., 0].sum()

    # A year's run has last year's first-time spawners and its repeat spawners, if they survived.
    back_once = pt.concatenate([first, survival * by_class[..., :-1]], axis=-1)
    back_again = pt.concatenate([[0], transitions.escaping(survival, exploitation[:-1])])
    dims = (
        "sex",
        dimension("first_return", ["1SW", "later"]),
        dimension("repeat_year", calendar.spawning_years),
    )
    returns = pm.Deterministic("repeat_returns", carried_over(back_once, back_again), dims=dims)
    escaped, eggs = (
        transitions.escaping(returns, exploitation),
        fit.series.of(REPEAT, "eggs_per_female"),
    )
    return returns.sum(axis=1), Spawners(
        spawners.first_time, spawners.eggs_per_female, escaped, eggs
    )


def _recruitment(
    fit: Setup, spawners: Spawners, log_parr: Array, sd: Array, persistence: Array | None
) -> None:
    """Eqs. 1–2, which close the loop."""
    years = len(fit.calendar.egg_years)
    eggs = pm.Deterministic("eggs", spawners.eggs()[:years], dims="egg_year")
    egg_survival, capacity = coordinates.stock_recruit(fit, eggs, log_parr)
    fit.follows_prior("egg_survival", egg_survival, pt.log(egg_survival * (1 - egg_survival)))
    fit.follows_scaled_prior("capacity", capacity)
    median = pt.log(transitions.beverton_holt(eggs, egg_survival, capacity))
    near = Near(log_parr - median, np.full(years, np.inf))
    level = shifting_level(fit, "recruitment", sd, persistence, near, "egg_year")
    law = yearly(median + level, sd, persistence, years, heavy=fit.shifts("recruitment"))
    follows("recruitment", log_parr, law)
    pm.Deterministic("recruitment_deviation", log_parr - median, dims="egg_year")


def _record_runs(calendar: Calendar, fish: ByStage, exploitation: ByStage) -> None:
    pm.Deterministic("returns", calendar.side_by_side(fish), dims=("sex", "sea_age", "year"))
    rates = pt.as_tensor(calendar.side_by_side(exploitation))
    pm.Deterministic("exploitation", rates, dims=("sea_age", "year"))


def _smolt_ages_of_runs(fit: Setup, smolt_ages: Array, logit_by_age: Array | None) -> ByStage:
    """Adults have the ages of their smolt year, less any effect of smolt age on maturation."""
    early = late = smolt_ages
    if logit_by_age is not None:
        sexes = transitions.by_sex(1, pm.modelcontext(None)["female_share"])[:, None]
        early = smolt_ages * (sexes * pt.sigmoid(logit_by_age)).sum(axis=0)
        late = smolt_ages * (sexes * pt.sigmoid(-logit_by_age)).sum(axis=0)
        early, late = early / early.sum(axis=0), late / late.sum(axis=0)
    by_smolt_year = dict.fromkeys(fit.calendar.adults, late) | {"smolt": smolt_ages, "1SW": early}
    return {
        stage: fit.calendar.during(fit.calendar.smolt_years_of(stage), "smolt", shares)
        for stage, shares in by_smolt_year.items()
    }

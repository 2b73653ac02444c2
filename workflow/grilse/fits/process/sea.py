"""From smolts to the adults that come home for the first time."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from scipy.special import logit

from grilse.fits.parameterisation import sea_coordinates
from grilse.fits.process.covariates import covariate_effect
from grilse.fits.process.logit_maturation import Maturation
from grilse.fits.process.scaled_priors import first_run_prior
from grilse.fits.setup import Setup
from grilse.lifecycle import transitions
from grilse.lifecycle.calendar import ByStage, split
from grilse.sampling.distributions import (
    dimension,
    log_normal,
    normal,
)
from grilse.sampling.tensors import Tensor, TensorLike


def first_returns(fit: Setup, smolts: Tensor, maturing: Maturation) -> ByStage:
    """Each sea age's runs by sex (docs/model.md, eqs. 12–13; Favreau 2022, eqs. 8–15)."""
    calendar = fit.calendar

    # Each sex divides among the sea ages.
    pm.Deterministic("maturation", pt.sigmoid(maturing.logit), dims=("sex", "smolt_year"))
    joint = transitions.joint_maturation(smolts, maturing.logit)
    pm.Deterministic("joint_maturation", joint, dims="smolt_year")
    second = maturing.logit_second
    if "3SW" in calendar.adults and second is None:
        centring = sea_coordinates.second_maturation(fit)
        second = fit.logit_rate("second_maturation", "smolt_year", centring=centring)
    shares = transitions.sea_age_shares(maturing.logit, second)

    # Survival is estimated through the first summer, and assumed after it.
    if_all_survive = transitions.returning(smolts, shares, fit.sea_survival)
    returns = if_all_survive * post_smolt_survival(fit, if_all_survive)

    first, fish = first_runs(fit), {}
    for place, age in enumerate(calendar.sea_ages):
        runs = pt.concatenate([first[age], returns[:, place]], axis=-1)
        if fit.return_effect is not None:
            runs *= pt.exp(fit.return_effect[calendar.rows(age)])
        fish[age] = transitions.with_female_share(runs, fit.series.fixed_female_shares.get(age))
    return fish


def post_smolt_survival(fit: Setup, if_all_survive: Tensor) -> Tensor:
    """docs/model.md, eq. 8; Favreau (2022), eq. 9. `if_all_survive` only helps the sampler."""
    covariates = covariate_effect(fit, "survival")
    if not fit.series.counts_smolts:  # Recruitment then takes the variation of survival too.
        return pt.sigmoid(logit(fit.settings.assumed_survival) + covariates)
    persistence = fit.persistence("survival")
    sd = fit.standard_deviation("survival_sd", persistence)
    centring = sea_coordinates.Survival.of(fit, if_all_survive, sd, persistence)

    mean = fit.normal_parameter("survival_mean", centring=centring.mean) + covariates
    mean += fit.level("survival", "smolt_year", centring=centring.level)
    heavy = fit.has_random_walk("survival")
    logit_survival = normal(
        "logit_survival", mean, sd, "smolt_year", persistence, heavy, centring=centring.years
    )
    return pm.Deterministic("post_smolt_survival", pt.sigmoid(logit_survival), dims="smolt_year")


def first_runs(fit: Setup) -> ByStage:
    """Runs that left as smolts before the model begins have priors (docs/model.md, eq. 15)."""
    years = {age: fit.calendar.earlier_years(age) for age in fit.calendar.sea_ages}
    rows = fit.calendar.rows_of(years)
    dims = dimension("first_run", fit.series.labels[rows])
    log_mean, log_sd = first_run_prior(fit.series, fit.settings, rows)
    centring = sea_coordinates.first_runs(fit, rows)
    runs = log_normal("first_runs", log_mean + fit.log_scale, log_sd, dims, centring=centring)
    female_share: TensorLike = np.full(len(rows), 0.5)
    if not fit.series.size_classes:
        female_share = fit.parameter("first_female_share", dims=dims)
    return split(transitions.by_sex(runs, female_share), years)


def smolt_ages_of_runs(
    fit: Setup, smolt_ages: Tensor, female_share: Tensor, logit_by_age: Tensor | None
) -> ByStage:
    """Adults have the ages of their smolt year, less any effect of smolt age on maturation."""
    early = late = smolt_ages
    if logit_by_age is not None:
        sexes = transitions.by_sex(1, female_share)[:, None]
        early = smolt_ages * (sexes * pt.sigmoid(logit_by_age)).sum(axis=0)
        late = smolt_ages * (sexes * pt.sigmoid(-logit_by_age)).sum(axis=0)
        early, late = early / early.sum(axis=0), late / late.sum(axis=0)
    by_smolt_year = dict.fromkeys(fit.calendar.adults, late) | {"smolt": smolt_ages, "1SW": early}
    return {
        stage: fit.calendar.during(fit.calendar.smolt_years_of(stage), "smolt", shares)
        for stage, shares in by_smolt_year.items()
    }

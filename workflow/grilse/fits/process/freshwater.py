"""From eggs to smolts."""

from dataclasses import dataclass

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from grilse.fits.parameterisation import freshwater_coordinates
from grilse.fits.setup import Setup
from grilse.lifecycle import transitions
from grilse.lifecycle.parents import Spawners
from grilse.prepare.smolt_ages import smolt_age_prior
from grilse.sampling.centring import Centring, Transformed
from grilse.sampling.distributions import (
    follows,
    normal,
    numbers_of,
    yearly,
)
from grilse.sampling.tensors import Tensor, TensorLike


@dataclass(frozen=True)
class Freshwater:
    log_parr: Transformed  # By egg year
    smolts: Tensor  # By smolt year
    smolt_ages: Tensor  # Shares by smolt age and smolt year
    recruitment_sd: Tensor
    persistence: Tensor | None


def parr_and_smolts(fit: Setup, *, centring: Centring | None) -> Freshwater:
    """Each year's parr leave at several ages, so each smolt run mixes several egg years.

    docs/model.md, eq. 3; Favreau (2022), eqs. 3–5. The parr get their own distribution in
    `recruitment`, once the eggs are known.
    """
    calendar, age_weights = fit.calendar, smolt_age_prior(fit.series, fit.settings)
    persistence = fit.persistence("recruitment")
    recruitment_sd = fit.standard_deviation("recruitment_sd", persistence)
    young = freshwater_coordinates.young_fish(fit, age_weights, recruitment_sd, centring)

    parr = pm.Deterministic("parr", pt.exp(young.log_parr.value), dims="egg_year")
    cohort_ages = pm.Deterministic(
        "cohort_age_shares", pt.transpose(young.cohort_ages.value), dims=("smolt_age", "egg_year")
    )
    by_age = parr * cohort_ages

    # With several smolt ages, the first smolt years have parents from before the model.
    if first := len(calendar.first_smolt_years):
        for name, shares, years in (
            ("cohort_ages", young.cohort_ages, len(calendar.egg_years)),
            ("first_ages", young.first_ages, first),
        ):
            follows(name, shares, pm.Dirichlet.dist(np.tile(age_weights, (years, 1))))
        fit.follows_scaled_prior("first_smolts", young.first_smolts, first)
        cohorts = calendar.cohorts[:, first:]
        later = by_age[np.indices(cohorts.shape)[0], cohorts]
        by_age = pt.concatenate(
            [young.first_smolts.value * young.first_ages.value.T, later], axis=1
        )

    smolts = pm.Deterministic("smolts", by_age.sum(axis=0), dims="smolt_year")
    ages = pm.Deterministic("smolt_age_shares", by_age / smolts, dims=("smolt_age", "smolt_year"))
    return Freshwater(young.log_parr, smolts, ages, recruitment_sd, persistence)


def female_share(fit: Setup) -> Tensor:
    """The share of females among each year's smolts (docs/model.md, eq. 4)."""
    if fit.series.size_classes:  # The sexes are told apart only among the adults.
        half = pt.as_tensor(np.full(len(fit.calendar.smolt_years), 0.5))
        return pm.Deterministic("female_share", half, dims="smolt_year")
    if not fit.settings.all_years:
        return fit.parameter("female_share", dims="smolt_year")

    # Cohorts that are still at sea have yet to be sexed, so they must follow the river's own share.
    sd: TensorLike
    if fit.series.sexes_assumed:  # The data can then hardly show how much the share varies.
        sd = np.mean(numbers_of(fit.settings.priors.female_share_sd))
    else:
        sd = fit.parameter("female_share_sd")
    mean, centring = fit.parameter("female_share_mean"), freshwater_coordinates.smolt_sexes(fit)
    logit_share = normal("logit_female_share", mean, sd, "smolt_year", centring=centring)
    return pm.Deterministic("female_share", pt.sigmoid(logit_share), dims="smolt_year")


def recruitment(fit: Setup, spawners: Spawners, river: Freshwater) -> None:
    """The parr vary around a Beverton–Holt curve of the eggs, which closes the life cycle.

    docs/model.md, eq. 2; Favreau (2022), eqs. 1–2.
    """
    years, log_parr = len(fit.calendar.egg_years), river.log_parr.value
    sd, persistence = river.recruitment_sd, river.persistence
    eggs = pm.Deterministic("eggs", spawners.eggs()[:years], dims="egg_year")

    egg_survival, capacity = freshwater_coordinates.stock_recruit(fit, eggs, log_parr)
    for name, quantity in {"egg_survival": egg_survival, "capacity": capacity}.items():
        pm.Deterministic(name, quantity.value)
    fit.follows_prior("egg_survival", egg_survival)
    fit.follows_scaled_prior("capacity", capacity)
    median = pt.log(transitions.beverton_holt(eggs, egg_survival.value, capacity.value))

    centring = freshwater_coordinates.recruitment_level(fit, log_parr - median, sd, persistence)
    level = fit.level("recruitment", "egg_year", centring=centring)
    heavy = fit.has_random_walk("recruitment")
    follows("recruitment", river.log_parr, yearly(median + level, sd, persistence, years, heavy))
    pm.Deterministic("recruitment_deviation", log_parr - median, dims="egg_year")

"""Maturation in the fitted model: Favreau (2022), eqs. 28–35 and A1."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from grilse.arrays import Array
from grilse.biology import SEXES, YEARS_SINCE_SMOLT
from grilse.fits import coordinates, covariates
from grilse.fits.reaction_norm import ReactionNorm
from grilse.fits.setup import Setup
from grilse.lifecycle.calendar import ByStage
from grilse.lifecycle.maturation import (
    Cohort,
    Parameters,
    Residuals,
    over_smolt_ages,
    smolt_age_offsets,
)
from grilse.lifecycle.parents import Parents, Spawners, before_selection
from grilse.sampling.distributions import (
    Near,
    dimension,
    follows,
    normal,
    precision_of_mean,
    yearly,
)


@dataclass(frozen=True)
class Maturation:
    logit: Array  # By sex and smolt year
    logit_by_age: Array | None  # By sex, smolt age and smolt year, where the ages differ
    # It takes the fish and the spawners, which are known only at the end of the loop.
    inherit: Callable[[ByStage, Spawners], None]
    logit_second: Array | None = None  # Where this model settles that too
    genotypes: Array | None = None  # Shares by sex, genotype, sea age and smolt year
    reaction_norm: ReactionNorm | None = None


@dataclass(frozen=True)
class Environment:
    """What the variant expects of each sex, and how the years vary around that."""

    parameters: Parameters
    expected: Callable[[Parents | None], Array]
    residuals: Residuals
    sd: Array
    persistence: Array | None


def environment(
    fit: Setup, parameters: Parameters, smolts: Array, usual: Array, growth: Array = None
) -> Environment:
    """`usual` is roughly each sex's mean, and only places the sampler.

    Unless `growth` is given, it is the series' own.
    """
    variant, years = fit.variant, len(fit.calendar.smolt_years)
    sexed, persistence = not fit.series.sexes_assumed, fit.persistence("maturation")
    residuals = Residuals(fit.settings.sexes_share_years or not sexed, sexed)
    spreads = {n: fit.spread(n, persistence, "maturation_sd") for n in residuals.parameters}
    sd = residuals.sd(spreads)[:, None]
    if variant.has_mean:
        known = (4, 4) if persistence is None else precision_of_mean(sd[:, 0], persistence, years)
        parameters = {**parameters, **_means(fit, usual, known)}
    if growth is None and variant.uses_growth:
        growth = covariates.growth(fit)
    others = covariates.covariate_effect(fit, "maturation", "sex")

    def expected(parents: Parents | None) -> Array:
        cohort = Cohort(np.arange(float(years)), pt.log(smolts), growth, parents, fit.standard)
        return variant.expected(parameters, cohort) + others

    return Environment(parameters, expected, residuals, sd, persistence)


def _parents(fit: Setup, fish: ByStage, spawners: Spawners, smolt_ages: Array) -> Parents:
    """Appendix II. Smolts whose parents precede the model borrow its first year's."""
    calendar, cohorts = fit.calendar, np.maximum(fit.calendar.cohorts, 0)
    left = calendar.spawning_years - 1  # The smolt year of each year's 1SW spawners
    siblings = [calendar.during(left + YEARS_SINCE_SMOLT[a], a, fish[a]) for a in calendar.sea_ages]
    before = before_selection(pt.stack(siblings, axis=1), fit.initial.sea_survival)
    after = spawners.after_selection(fit.settings.rates.male_fecundity_ratio)
    return Parents.of(before[:, cohorts], after[:, cohorts], smolt_ages)


def maturation(fit: Setup, smolts: Array, smolt_ages: Array) -> Maturation:
    variant, years = fit.variant, len(fit.calendar.smolt_years)
    parameters = {name: fit.parameter(name, prior) for name, prior in variant.coefficients.items()}
    offsets, shift = None, np.zeros((len(SEXES), years))
    if variant.by_smolt_age:
        effect, ages = fit.parameter("smolt_age_effect"), np.array(fit.calendar.smolt_ages)
        offsets = smolt_age_offsets(effect, ages, fit.series.usual_ages)
        shift = coordinates.smolt_age_shift(fit.initial, offsets, smolt_ages)
    outside = environment(
        fit, parameters, smolts, (fit.initial.usual_maturation - shift).mean(axis=1)
    )
    expected, residuals = outside.expected, outside.residuals
    sd, persistence = outside.sd, outside.persistence

    near = fit.initial.maturation(residuals, shift - coordinates.maturation_shift(fit))
    dims = dimension("residual", residuals.names), "smolt_year"
    if variant.uses_parents:
        drawn = coordinates.inherited_maturation(
            fit, residuals, outside.parameters, expected, sd, persistence, near, dims
        )
    else:
        drawn = normal(
            "logit_maturation", residuals.of(expected(None)), sd, near, dims, persistence
        )
    linear = residuals.by_sex(drawn)

    def inherit(fish: ByStage, spawners: Spawners) -> None:
        mean = expected(_parents(fit, fish, spawners, smolt_ages))
        pm.Deterministic("maturation_deviation", linear - mean, dims=("sex", "smolt_year"))
        if variant.uses_parents:
            follows("inheritance", drawn, yearly(residuals.of(mean), sd, persistence, years))

    if offsets is None:
        return Maturation(linear, None, inherit)
    by_age = linear[:, None] + offsets
    return Maturation(over_smolt_ages(by_age, smolt_ages), by_age, inherit)


def _means(fit: Setup, usual: Array, precision: Array) -> dict[str, Array]:
    """Only the sums μ + α are identified, so they take the joint prior that μ and α give them."""
    common, own = fit.settings.priors.maturation_mean, fit.settings.priors.sex_effect
    centre, sd = np.float64(common.mean + own.mean), np.hypot(common.sd, own.sd)
    correlation = (common.sd / sd) ** 2
    female = normal("maturation_mean_female", centre, sd, Near(usual[0], precision[0]))
    centre, sd = centre + correlation * (female - centre), sd * np.sqrt(1 - correlation**2)
    near = Near(usual[1], precision[1])
    if fit.series.sexes_assumed:  # The assumed sex ratios all but fix the gap.
        near = Near(female + usual[1] - usual[0], 25)
    male = normal("maturation_mean_male", centre, sd, near)
    return {"maturation_mean_female": female, "maturation_mean_male": male}

"""Maturation in the assessment and in the thesis: Favreau (2022), eqs. 28–35 and A1."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from grilse.biology import YEARS_SINCE_SMOLT
from grilse.fits.parameterisation import maturation_coordinates
from grilse.fits.process.maturation_environment import environment
from grilse.fits.process.reaction_norm import ReactionNorm
from grilse.fits.setup import Setup
from grilse.lifecycle.calendar import ByStage
from grilse.lifecycle.maturation import (
    over_smolt_ages,
    smolt_age_offsets,
)
from grilse.lifecycle.parents import Parents, Spawners, before_selection
from grilse.sampling.centring import Transformed
from grilse.sampling.distributions import (
    follows,
    normal,
)
from grilse.sampling.tensors import Tensor


@dataclass(frozen=True, kw_only=True)
class Maturation:
    logit: Tensor  # Of maturing as 1SW, by sex and smolt year
    # It takes the fish and the spawners, which are known only at the end of the life cycle.
    inherit: Callable[[ByStage, Spawners], None] = lambda fish, spawners: None
    logit_by_age: Tensor | None = None  # By sex, smolt age and smolt year, where the ages differ
    logit_second: Tensor | None = None  # Of maturing as 2SW, where this model settles that too
    genotypes: Tensor | None = None  # Shares by sex, genotype, sea age and smolt year
    reaction_norm: ReactionNorm | None = None


def _parents(fit: Setup, fish: ByStage, spawners: Spawners, smolt_ages: Tensor) -> Parents:
    """Appendix II. Smolts whose parents precede the model borrow its first year's."""
    calendar, cohorts = fit.calendar, np.maximum(fit.calendar.cohorts, 0)
    left = calendar.spawning_years - 1  # The smolt year of each year's 1SW spawners
    siblings = [calendar.during(left + YEARS_SINCE_SMOLT[a], a, fish[a]) for a in calendar.sea_ages]
    before = before_selection(pt.stack(siblings, axis=1), fit.sea_survival)
    after = spawners.after_selection(fit.settings.rates.male_fecundity_ratio)
    return Parents.of(before[:, cohorts], after[:, cohorts], smolt_ages)


def logit_maturation(fit: Setup, smolts: Tensor, smolt_ages: Tensor) -> Maturation:
    """docs/model.md, eq. 9, with the terms that the fit's variant adds."""
    variant, years = fit.variant, len(fit.calendar.smolt_years)
    parameters = {name: fit.parameter(name, prior) for name, prior in variant.coefficients.items()}
    offsets = None
    if variant.by_smolt_age:
        effect, ages = fit.parameter("smolt_age_effect"), np.array(fit.calendar.smolt_ages)
        offsets = smolt_age_offsets(effect, ages, fit.series.usual_ages)
    coordinates = maturation_coordinates.Logits.of(fit, offsets, smolt_ages)
    around = environment(fit, parameters, smolts, initial_means=coordinates.means)
    residuals = around.residuals

    if variant.uses_parents:  # Its mean is not known until `inherit`.
        parts = coordinates.inherited(around)
    else:
        mean, centring = residuals.of(around.expected(None)), coordinates.years(residuals)
        parts = normal(
            "logit_maturation", mean, around.sd, around.dims, around.persistence, centring=centring
        )
    by_sex = residuals.by_sex(parts)

    def inherit(fish: ByStage, spawners: Spawners) -> None:
        mean = around.expected(_parents(fit, fish, spawners, smolt_ages))
        pm.Deterministic("maturation_deviation", by_sex - mean, dims=("sex", "smolt_year"))
        if variant.uses_parents:
            follows("inheritance", Transformed(parts), around.distribution(mean, years))

    if offsets is None:
        return Maturation(logit=by_sex, inherit=inherit)
    by_age = by_sex[:, None] + offsets
    return Maturation(
        logit=over_smolt_ages(by_age, smolt_ages), inherit=inherit, logit_by_age=by_age
    )

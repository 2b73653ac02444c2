"""What every model of maturation has: the means of the sexes, the covariates and the residuals."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pytensor.tensor as pt

from grilse.fits.parameterisation import maturation_coordinates
from grilse.fits.process import covariates
from grilse.fits.setup import Setup
from grilse.lifecycle.maturation import (
    Cohort,
    Parameters,
    Residuals,
)
from grilse.lifecycle.parents import Parents
from grilse.sampling.distributions import (
    dimension,
    normal,
    yearly,
)
from grilse.sampling.tensors import Tensor, TensorOrArray


@dataclass(frozen=True)
class Environment:
    """What the variant expects of each sex, and how the years vary around that."""

    parameters: Parameters
    expected: Callable[[Parents | None], Tensor]
    residuals: Residuals
    sd: Tensor
    persistence: Tensor | None

    @property
    def dims(self) -> tuple[str, str]:
        return dimension("residual", self.residuals.names), "smolt_year"

    def distribution(self, mean: Tensor, years: int) -> Tensor:
        """That of the residuals' parts, where each sex has this mean (docs/model.md, eq. 11)."""
        return yearly(self.residuals.of(mean), self.sd, self.persistence, years)


def environment(
    fit: Setup,
    parameters: Parameters,
    smolts: Tensor,
    growth: Tensor | None = None,
    *,
    initial_means: TensorOrArray,
) -> Environment:
    """Unless `growth` is given, it is the series' own. `initial_means` only help the sampler."""
    variant, years = fit.variant, len(fit.calendar.smolt_years)
    sexed, persistence = not fit.series.sexes_assumed, fit.persistence("maturation")
    residuals = Residuals(fit.settings.sexes_share_years or not sexed, sexed)
    sds = {
        name: fit.standard_deviation(name, persistence, "maturation_sd")
        for name in residuals.parameters
    }
    sd = residuals.sd(sds)[:, None]
    if variant.has_mean:
        centring = maturation_coordinates.Means.of(fit, initial_means, sd, persistence)
        parameters = {**parameters, **means_of_sexes(fit, centring)}
    if growth is None and variant.uses_growth:
        growth = covariates.growth(fit)
    others = covariates.covariate_effect(fit, "maturation", "sex")

    def expected(parents: Parents | None) -> Tensor:
        cohort = Cohort(np.arange(float(years)), pt.log(smolts), growth, parents, fit.standard)
        return variant.expected(parameters, cohort) + others

    return Environment(parameters, expected, residuals, sd, persistence)


def means_of_sexes(fit: Setup, centring: maturation_coordinates.Means) -> dict[str, Tensor]:
    """Only the sums μ + α are identified, so they take the joint prior that μ and α give them.

    docs/model.md, eq. 10.
    """
    common, by_sex = fit.settings.priors.maturation_mean, fit.settings.priors.sex_effect
    mean, sd = np.float64(common.mean + by_sex.mean), np.hypot(common.sd, by_sex.sd)
    correlation = (common.sd / sd) ** 2
    female = normal("maturation_mean_female", mean, sd, centring=centring.female)
    given_female = mean + correlation * (female - mean), sd * np.sqrt(1 - correlation**2)
    male = normal("maturation_mean_male", *given_female, centring=centring.male(female))
    return {"maturation_mean_female": female, "maturation_mean_male": male}

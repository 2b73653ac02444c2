"""The sizes of the fish after their first summer at sea, in the threshold fit.

`observations/measured_sizes.py` has the likelihood of the fish that were measured.
"""

from dataclasses import dataclass

import numpy as np
import pymc as pm

from grilse.biology import SEXES
from grilse.config.priors import LogNormal, Normal, Uniform
from grilse.fits.parameterisation import size_coordinates
from grilse.fits.setup import Setup
from grilse.inputs.measured_fish import SUMMER, offset_sd
from grilse.sampling.distributions import (
    normal,
    parameter,
)
from grilse.sampling.standard_deviations import standard_deviation
from grilse.sampling.tensors import Tensor, TensorLike

MOST_CORRELATION = 0.95


@dataclass(frozen=True)
class Sizes:
    parameters: dict[str, Tensor]
    mean_size: Tensor  # By smolt year
    growth: Tensor  # The same, less that of all the measured fish


@dataclass(frozen=True)
class ReactionNorm:
    """All that the chance of a fish's sea age, given its size, depends on."""

    parameters: dict[str, Tensor]
    mean_size: Tensor
    liability: Tensor  # The mean, by sex, genotype and smolt year
    genotype_shares: TensorLike
    gap: Tensor | None  # Between the two thresholds


def first_summer_sizes(fit: Setup) -> Sizes:
    """docs/model.md, eq. 36. The priors take their scale from all the measured fish."""
    fish = fit.series.sizes
    assert fish is not None
    usual, scale = np.float64(fish[SUMMER].mean()), np.float64(fish[SUMMER].std())

    # Within a year
    bound = np.float64(MOST_CORRELATION)
    p = {
        "maturation_correlation": pm.Uniform("maturation_correlation", -bound, bound),
        "size_sd": parameter("size_sd", LogNormal(log_mean=np.log(scale), log_sd=1)),
    }
    # A sex that was both larger and earlier would otherwise pass for an effect of size.
    if fish["sex"].nunique() == len(SEXES):
        centring = size_coordinates.sex_gap(fish)
        p["size_sex_gap"] = normal("size_sex_gap", np.float64(0), scale, centring=centring)
    if error := offset_sd(fish, SUMMER):
        p["size_offset"] = error * parameter("back_calculation_error", Normal(mean=0, sd=1))

    # Between years, which may run high or low together
    persistence = fit.parameter("size_persistence", "persistence")
    prior = Uniform(lower=scale / 50, upper=2 * scale)
    year_sd = standard_deviation("size_year_sd", prior, persistence, beside_random_walk=False)
    centring = size_coordinates.overall_mean(fit, fish, year_sd, persistence)
    mean = normal("size_mean", usual, 2 * scale, centring=centring)
    centring = size_coordinates.yearly_means(fit, fish, p)
    mean_size = normal("mean_size", mean, year_sd, "smolt_year", persistence, centring=centring)
    growth = pm.Deterministic("growth", mean_size - usual, dims="smolt_year")
    return Sizes(p, mean_size, growth)

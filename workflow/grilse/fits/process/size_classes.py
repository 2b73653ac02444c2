"""The share of small fish, where sizes stand in for sea ages. It says nothing of maturation."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from grilse.fits.parameterisation import maturation_coordinates
from grilse.fits.process.logit_maturation import Maturation
from grilse.fits.setup import Setup
from grilse.sampling.distributions import (
    normal,
)


def share_of_small_fish(fit: Setup) -> Maturation:
    """One logit for both sexes (docs/model.md, eq. 14). Each class has a fixed share of females."""
    years, persistence = len(fit.calendar.smolt_years), fit.persistence("maturation")
    sd = fit.standard_deviation("maturation_sd", persistence)
    of_mean, of_years = maturation_coordinates.small_fish(fit, sd, persistence)
    mean = fit.normal_parameter("maturation_mean", centring=of_mean)
    logit_small = normal(
        "logit_maturation", mean + np.zeros(years), sd, "smolt_year", persistence, centring=of_years
    )
    by_sex = pt.stack([logit_small, logit_small])
    pm.Deterministic("maturation_deviation", by_sex - mean, dims=("sex", "smolt_year"))
    return Maturation(logit=by_sex)

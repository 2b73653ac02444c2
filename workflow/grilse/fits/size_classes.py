"""The share of small fish, where sizes stand in for sea ages. It says nothing of maturation."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from grilse.arrays import Array
from grilse.fits import coordinates
from grilse.fits.logit_maturation import Maturation
from grilse.fits.setup import Setup
from grilse.lifecycle.maturation import Residuals
from grilse.sampling.distributions import Near, normal, numbers_of, precision_of_mean


def share_of_small_fish(fit: Setup, smolts: Array, smolt_ages: Array) -> Maturation:
    """Eqs. 28–29 for both sexes together. Each class then has a fixed share of females."""
    years, persistence = len(fit.calendar.smolt_years), fit.persistence("maturation")
    sd = fit.spread("maturation_sd", persistence)
    initial = fit.initial.maturation(Residuals(shared=True), -coordinates.maturation_shift(fit))
    near = Near(initial.estimate[0], initial.precision[0])
    known = precision_of_mean(
        pt.sqrt(sd**2 + 0.2), 0 if persistence is None else persistence, years
    )
    prior_mean, prior_sd = numbers_of(fit.settings.priors.maturation_mean)
    mean = normal("maturation_mean", prior_mean, prior_sd, Near(near.estimate.mean(), known))
    logit = normal("logit_maturation", mean + np.zeros(years), sd, near, "smolt_year", persistence)
    by_sex = pt.stack([logit, logit])
    pm.Deterministic("maturation_deviation", by_sex - mean, dims=("sex", "smolt_year"))
    return Maturation(by_sex, None, lambda fish, spawners: None)

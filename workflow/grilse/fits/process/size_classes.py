"""The shares of the size classes, where sizes stand in for sea ages. They are not maturation."""

from dataclasses import replace

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from grilse.fits.parameterisation import size_class_coordinates
from grilse.fits.process.logit_maturation import Maturation
from grilse.fits.setup import Setup
from grilse.sampling.centring import Centring
from grilse.sampling.distributions import normal


def share_of_small_fish(fit: Setup) -> tuple[Maturation, Centring]:
    """One logit for both sexes (docs/model.md, eq. 14). Each class has a fixed share of females.

    The centring is that of the log smolts, given these shares.
    """
    small, larger, *more = size_class_coordinates.classes(fit)

    # Medium fish among the medium and the large, as in eq. 12
    second = None
    if more:
        (large,) = more
        second = fit.logit_rate("second_maturation", "smolt_year", centring=larger.against(large))
        larger = larger.together_with(large, second)

    # Small fish among all
    years, persistence = len(fit.calendar.smolt_years), fit.persistence("maturation")
    sd, of_years = fit.standard_deviation("maturation_sd", persistence), small.against(larger)
    of_mean = size_class_coordinates.mean_of(of_years, small, sd, persistence)
    mean = fit.normal_parameter("maturation_mean", centring=of_mean)
    logit_small = normal(
        "logit_maturation", mean + np.zeros(years), sd, "smolt_year", persistence, centring=of_years
    )
    by_sex = pt.stack([logit_small, logit_small])
    pm.Deterministic("maturation_deviation", by_sex - mean, dims=("sex", "smolt_year"))
    smolts = size_class_coordinates.smolts(fit, small.together_with(larger, logit_small))
    return Maturation(logit=by_sex, logit_second=second), smolts


def with_return_years(fit: Setup) -> Setup:
    """Fish of every size run high or low together in some years (docs/model.md, eq. 14).

    Their cohorts cannot explain that, so without this it would all be put down to the fishing.
    """
    if not fit.series.size_classes or fit.run_shift is None or fit.series.counts_smolts:
        return fit
    sd, years = fit.parameter("return_year_sd"), fit.calendar.years(fit.calendar.sea_ages[-1])
    centring = size_class_coordinates.return_years(fit, years)
    effects = normal("return_year_effect", 0.0 * years, sd, "year", centring=centring)
    return replace(fit, return_effect=effects[fit.column("year").clip(years[0]) - years[0]])

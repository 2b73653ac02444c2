"""The share of each run that the fishery kills, where the runs themselves are counted."""

import numpy as np
import pytensor.tensor as pt

from grilse.biology import USUAL_ADULTS
from grilse.fits import coordinates
from grilse.fits.setup import Setup
from grilse.inputs.river_kind import RiverKind
from grilse.lifecycle.calendar import ByStage, split
from grilse.sampling.distributions import dimension, logit_beta, normal


def exploitation_rates(fit: Setup, fish: ByStage) -> ByStage:
    """The h of eqs. 16–17: fixed for want of catches, estimated, or else that of the 2SW."""
    calendar, series = fit.calendar, fit.series
    rates: ByStage = {"smolt": np.zeros(len(calendar.smolt_years))}
    estimated, as_2sw = [], []
    for stage in calendar.adults:
        if np.isfinite(fixed := series.of(stage, "exploitation")).any():
            rates[stage] = fixed
        elif series.kind is RiverKind.FROM_CATCHES:  # It was closed in all of these years.
            rates[stage] = np.zeros(len(fixed))
        elif stage in USUAL_ADULTS or np.isfinite(series.of(stage, "catch")).any():
            estimated.append(stage)
        else:
            as_2sw.append(stage)
    if estimated:
        rates |= _estimated_rates(fit, estimated, fish)
    for stage in as_2sw:
        rates[stage] = calendar.during(calendar.years(stage), "2SW", rates["2SW"])
    return rates


def _estimated_rates(fit: Setup, stages: list[str], fish: ByStage) -> ByStage:
    """A stage's logit rates are normal around its mean or, as in the thesis, each has a prior."""
    years = {stage: fit.calendar.years(stage) for stage in stages}
    dims = dimension("fished_run", fit.series.labels[fit.calendar.rows_of(years)])
    near = coordinates.near_exploitation(fit, years, fish)
    if fit.settings.pools_exploitation:
        by_stage = dimension("fished_stage", stages)
        mean = fit.parameter("exploitation_mean", dims=by_stage)
        sd = fit.parameter("exploitation_sd", dims=by_stage)
        stage_of_run = np.repeat(np.arange(len(stages)), [len(each) for each in years.values()])
        logit = normal("logit_exploitation", mean[stage_of_run], sd[stage_of_run], near, dims)
    else:
        logit = logit_beta("logit_exploitation", fit.settings.priors.exploitation, near, dims)
    return split(pt.sigmoid(logit), years)

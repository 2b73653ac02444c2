"""The share of each run that dies in the fishery, on either kind of river."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from grilse.biology import USUAL_ADULTS
from grilse.fits.observations.spawner_counts import shared_count_error
from grilse.fits.parameterisation import fishing_coordinates
from grilse.fits.process.catch_rate import CatchRate, catch_rate, exploitation_from_catches
from grilse.fits.setup import Setup
from grilse.inputs.river_kind import RiverKind
from grilse.lifecycle.calendar import ByStage, split
from grilse.sampling.distributions import (
    dimension,
    logit_beta,
    normal,
)
from grilse.sampling.tensors import TensorLike


@dataclass(frozen=True)
class Fishery:
    exploitation: Callable[[ByStage], ByStage]  # Each stage's yearly rates, given its runs
    catch_rate: CatchRate | None = None
    count_error: TensorLike = 0.0


def fishery_of(fit: Setup) -> tuple[Fishery, Setup]:
    """The river's kind of fishery, and the setup with its priors rescaled by any catch rate."""
    if fit.series.kind is RiverKind.COUNTED:
        return Fishery(lambda fish: counted_exploitation(fit, fish)), fit
    if not fit.catch_record.is_open.any():
        nothing = fit.calendar.by_stage(np.zeros(len(fit.series.table)))
        return Fishery(lambda fish: nothing), fit
    count_error = shared_count_error(fit)
    rate = catch_rate(fit, count_error)
    shift = fit.rough.log_shift(rate.if_open, rate.earlier_releases, count_error)
    rescaled = replace(fit, run_shift=shift, stage_sd=rate.stage_sd)
    pm.Deterministic("log_scale", rescaled.log_scale)
    return Fishery(
        lambda fish: exploitation_from_catches(fit, rate, fish), rate, count_error
    ), rescaled


def counted_exploitation(fit: Setup, fish: ByStage) -> ByStage:
    """A stage's rate is fixed for want of catches, or estimated, or else that of the 2SW fish."""
    calendar, series = fit.calendar, fit.series
    rates: ByStage = {"smolt": np.zeros(len(calendar.smolt_years))}
    estimated, as_2sw = [], []
    for stage in calendar.adults:
        if np.isfinite(fixed := series.of(stage, "exploitation")).any():
            rates[stage] = fixed
        elif stage in USUAL_ADULTS or np.isfinite(series.of(stage, "catch")).any():
            estimated.append(stage)
        else:
            as_2sw.append(stage)
    if estimated:
        rates |= estimated_exploitation(fit, estimated, fish)
    for stage in as_2sw:
        rates[stage] = calendar.during(calendar.years(stage), "2SW", rates["2SW"])
    return rates


def estimated_exploitation(fit: Setup, stages: list[str], fish: ByStage) -> ByStage:
    """docs/model.md, eq. 16. The runs in `fish` only help the sampler.

    A stage's logit rates are normal around its mean or, as in the thesis, each has a prior.
    """
    years = {stage: fit.calendar.years(stage) for stage in stages}
    dims = dimension("fished_run", fit.series.labels[fit.calendar.rows_of(years)])
    name, centring = "logit_exploitation", fishing_coordinates.exploitation(fit, years, fish)
    if fit.settings.pools_exploitation:
        by_stage = dimension("fished_stage", stages)
        mean = fit.parameter("exploitation_mean", dims=by_stage)
        sd = fit.parameter("exploitation_sd", dims=by_stage)
        stage_of_run = np.repeat(np.arange(len(stages)), list(map(len, years.values())))
        logit_rates = normal(name, mean[stage_of_run], sd[stage_of_run], dims, centring=centring)
    else:
        logit_rates = logit_beta(name, fit.settings.priors.exploitation, dims, centring=centring)
    return split(pt.sigmoid(logit_rates), years)

"""The fishery of a river whose catches are evidence of its runs.

    catch rate = expit(the experts' logit + their error + a stage's gap) × drift × the year effect

The error is one number for all years, so that more years of one opinion tell no more of it. The
last two are factors: on the logit scale they would move a high rate less, and steady catches would
then pass for evidence of one. A fit's file calls the catch rate `share_caught`.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from grilse.arrays import Array, sqrt
from grilse.fits.parameterisation import catch_coordinates
from grilse.fits.setup import Setup
from grilse.lifecycle.calendar import ByStage
from grilse.prepare.catch_record import CatchRecord
from grilse.sampling.distributions import (
    dimension,
    normal,
)
from grilse.sampling.random_walks import random_walk
from grilse.sampling.tensors import Tensor, TensorLike

_LEAST_RUN = 1e-3  # Only the prior goes lower, where rounding would let no fish at all escape.


@dataclass(frozen=True)
class CatchRate:
    """The share of each run that anglers are expected to catch, by row of the series."""

    record: CatchRecord
    if_open: Tensor
    actual: Tensor  # It is zero where the river was closed.
    earlier_releases: TensorLike


def catch_rate(fit: Setup, count_error: TensorLike) -> CatchRate:
    """docs/model.md, eq. 17. The spawners' `count_error` only helps the sampler."""
    record, table = fit.catch_record, fit.series.table
    fished = table.loc[record.is_open & fit.series.is_observed, "year"].unique()
    open_years = np.unique(fished if len(fished) else table["year"])
    years = np.arange(open_years[0], open_years[-1] + 2)

    # Seasons and quotas change, so the rate drifts.
    step_sd, year_sd = fit.parameter("share_caught_step"), fit.parameter("share_caught_year_sd")
    walk = catch_coordinates.drift(fit, years, year_sd)
    drift = random_walk("share_caught", step_sd, len(years), centring=walk)
    drift = pm.Deterministic("share_caught_drift", drift, dims=dimension("fished_year", years))
    drift = drift[table["year"].clip(years[0], years[-1]).to_numpy() - years[0]]

    # The experts may be wrong about each stage, and about the whole river.
    stages = dimension("fished_stage", fit.calendar.adults)
    gap = fit.normal_parameter("share_caught_gap", stages, centring=catch_coordinates.gaps(fit))
    stage = table["stage"].map({s: n for n, s in enumerate(fit.calendar.adults)}).fillna(0)
    gap = gap[stage.to_numpy(int)]
    centring = catch_coordinates.error(fit, open_years, drift + gap, year_sd, count_error)
    error_sd = np.float64(record.error_sd)
    error = normal("share_caught_error", np.float64(0), error_sd, centring=centring)
    usual = pt.sigmoid(record.expected_logit + error + gap) * pt.exp(record.uncaught * drift)

    # A drought or a short season touches every stage, and may be extreme.
    centring = catch_coordinates.year_effects(fit, open_years, usual, count_error)
    dims, zero = dimension("open_year", open_years), np.zeros(len(open_years))
    effects = normal("share_caught_year", zero, year_sd, dims, heavy=True, centring=centring)
    effects = pt.concatenate([effects, [0.0]])[pd.Index(open_years).get_indexer(table["year"])]
    if_open = below_one(usual * pt.exp(record.uncaught * effects))

    earlier_releases = fit.parameter("earlier_releases") if record.has_earlier_years else 1.0
    actual = if_open * record.is_open.astype(float)
    for name, rates in {"share_caught": actual, "usual_share_caught": usual}.items():
        by_stage = fit.calendar.side_by_side(fit.calendar.by_stage(rates))
        pm.Deterministic(name, by_stage, dims=("sea_age", "year"))
    return CatchRate(record, if_open, actual, earlier_releases)


def exploitation_from_catches(fit: Setup, rate: CatchRate, fish: ByStage) -> ByStage:
    """The share of each run that is killed, or dies after its release (docs/model.md, eq. 19)."""
    calendar, record, fish_caught = fit.calendar, rate.record, fit.series.fish_caught
    dying = record.dying(rate.earlier_releases, fit.settings.rates.release_mortality)
    deaths = np.nan_to_num(fish_caught) / record.reported(rate.earlier_releases) * dying
    is_known = calendar.by_stage(np.isfinite(fish_caught).astype(float))
    caught, deaths, dying = map(calendar.by_stage, (rate.actual, deaths, dying))
    rates = {}
    for stage in calendar.stages:
        # A run of repeat spawners follows from the fishing, so it is not known yet.
        rates[stage] = caught[stage] * dying[stage]
        if stage in calendar.sea_ages:
            known = below_one(deaths[stage] / pt.maximum(fish[stage].sum(axis=0), _LEAST_RUN))
            rates[stage] = is_known[stage] * known + (1 - is_known[stage]) * rates[stage]
    return rates


def below_one(share: Array) -> Array:
    """Some fish always escape. It lowers a share of 0.7 by 1%, and one of 1 by 7%."""
    return 2 * share / (1 + share + sqrt((1 - share) ** 2 + 0.02 * share))

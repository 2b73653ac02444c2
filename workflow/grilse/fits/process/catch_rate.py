"""The fishery of a river whose catches are evidence of its runs.

    catch rate = the experts' rate × a factor for their error × a factor for the year

Catches alone cannot tell a high rate from a large run, so nothing here lets them try. The experts'
error is the same factor in every year, except for a drift that counts show. The year's factor
varies as much whatever that error is. A fit's file calls the catch rate `share_caught`.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt
from scipy.special import expit

from grilse.arrays import Array, inverse_logit, sqrt
from grilse.fits.parameterisation import catch_coordinates
from grilse.fits.setup import Setup
from grilse.lifecycle.calendar import ByStage
from grilse.prepare.catch_record import CatchRecord
from grilse.sampling.distributions import dimension, normal
from grilse.sampling.random_walks import steps_between, sum_of_steps
from grilse.sampling.tensors import Tensor, TensorLike

_LONGEST_DRIFT = 5  # Years. The experts' error is found to grow no further over a longer gap.
_LEAST_RUN = 1e-3  # Only the prior goes lower, where rounding would let no fish at all escape.


@dataclass(frozen=True)
class CatchRate:
    """The share of each run that anglers are expected to catch, by row of the series."""

    record: CatchRecord
    if_open: Tensor
    actual: Tensor  # It is zero where the river was closed.
    earlier_releases: TensorLike
    stage_sd: (
        Tensor  # How much further one stage's logit rate varies, in `observations.fish_caught`
    )


def catch_rate(fit: Setup, count_error: TensorLike) -> CatchRate:
    """docs/model.md, eq. 17. The spawners' `count_error` only helps the sampler."""
    record, table = fit.catch_record, fit.series.table
    fished = table.loc[record.is_open & fit.series.is_observed, "year"].unique()
    open_years = np.unique(fished if len(fished) else table["year"])
    year_sd = fit.parameter("share_caught_year_sd")
    drift = _drift(fit, open_years)

    # The experts may be wrong about each stage, and about the whole river.
    stages = dimension("fished_stage", fit.calendar.adults)
    gap = fit.normal_parameter("share_caught_gap", stages, centring=catch_coordinates.gaps(fit))
    stage = table["stage"].map({s: n for n, s in enumerate(fit.calendar.adults)}).fillna(0)
    gap = gap[stage.to_numpy(int)]
    centring = catch_coordinates.error(fit, open_years, drift + gap, year_sd, count_error)
    error_sd = np.float64(record.error_sd)
    error = normal("share_caught_error", np.float64(0), error_sd, centring=centring)
    usual = record.expected * factor(record.typical_logit, error + gap + drift)

    # A drought or a short season touches every stage, and may be extreme.
    centring = catch_coordinates.year_effects(fit, open_years, usual, count_error)
    dims, zero = dimension("open_year", open_years), np.zeros(len(open_years))
    effects = normal("share_caught_year", zero, year_sd, dims, heavy=True, centring=centring)
    effects = pt.concatenate([effects, [0.0]])[pd.Index(open_years).get_indexer(table["year"])]
    if_open = below_one(usual * factor(record.expected_logit, effects))

    earlier_releases = fit.parameter("earlier_releases") if record.has_earlier_years else 1.0
    actual = if_open * record.is_open.astype(float)
    for name, rates in {"share_caught": actual, "usual_share_caught": usual}.items():
        by_stage = fit.calendar.side_by_side(fit.calendar.by_stage(rates))
        pm.Deterministic(name, by_stage, dims=("sea_age", "year"))
    return CatchRate(record, if_open, actual, earlier_releases, fit.parameter("share_caught_sd"))


def factor(logit_rate: np.ndarray, change: Array) -> Array:
    """What a change in its logit would multiply a rate by."""
    return inverse_logit(logit_rate + change) / expit(logit_rate)


def _drift(fit: Setup, open_years: np.ndarray) -> Tensor:
    """By row, how the experts' error changes between the counted years (docs/model.md, eq. 17).

    A drift in every year would take the place of real trends in the stock.
    """
    series, years = fit.series, np.arange(open_years[0], open_years[-1] + 2)
    counted = np.unique(fit.column("year")[series.is_counted & series.catch_is_evidence])
    step_sd, drift = fit.parameter("share_caught_step"), pt.as_tensor(np.zeros(len(years)))
    if len(counted) > 1:
        steps = steps_between(np.union1d(counted, open_years[[0, -1]]), years, _LONGEST_DRIFT)
        steps -= steps[counted - years[0]].mean(axis=0)
        centring = catch_coordinates.drift(fit, years)
        drift = sum_of_steps("share_caught", step_sd, steps, centring=centring)
    drift = pm.Deterministic("share_caught_drift", drift, dims=dimension("fished_year", years))
    return drift[fit.column("year").clip(years[0], years[-1]) - years[0]]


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

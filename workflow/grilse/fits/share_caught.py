"""The fishery of a river whose catches are evidence of its runs (docs/catches.md).

    share caught = expit(the experts' logit + their error + a stage's gap) × drift × the year's part

The error is one number for all years, so that more years of one opinion tell no more of it. The
last two are factors: on the logit scale they would move a high share less, and steady catches would
then pass for evidence of one.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from grilse.arrays import Array, sqrt
from grilse.fits import catch_coordinates as near
from grilse.fits.levels import random_walk
from grilse.fits.setup import Setup
from grilse.lifecycle.calendar import ByStage
from grilse.prepare.catch_record import CatchRecord
from grilse.sampling.distributions import dimension, normal, numbers_of

_LEAST_RUN = 1e-3  # Only the prior goes lower, where rounding would let no fish at all escape.


@dataclass(frozen=True)
class CatchRate:
    """By row of the series."""

    record: CatchRecord
    if_open: Array
    actual: Array  # It is zero where the river was closed.
    earlier_releases: Array


def expected_share(fit: Setup, miscount: Array) -> CatchRate:
    """All that does not depend on the runs. The `miscount` of spawners only places the sampler."""
    record, table, priors = fit.catches.record, fit.series.table, fit.settings.priors
    fished = table.loc[record.is_open & fit.series.is_observed, "year"].unique()
    open_years = np.unique(fished if len(fished) else table["year"])
    years = np.arange(open_years[0], open_years[-1] + 2)

    # Seasons and quotas change, so the share drifts.
    step, year_sd = fit.parameter("share_caught_step"), fit.parameter("share_caught_year_sd")
    drift = random_walk("share_caught", step, lambda _: year_sd**2, near.drift(fit, years))
    drift = pm.Deterministic("share_caught_drift", drift, dims=dimension("fished_year", years))
    drift = drift[table["year"].clip(years[0], years[-1]).to_numpy() - years[0]]

    # The experts may be wrong of the whole river, and of each stage.
    stages = dimension("fished_stage", fit.calendar.adults)
    gap_mean, gap_sd = numbers_of(priors.share_caught_gap)
    gap = normal("share_caught_gap", gap_mean, gap_sd, near.gaps(fit), stages)
    stage = table["stage"].map({s: n for n, s in enumerate(fit.calendar.adults)}).fillna(0)
    gap = gap[stage.to_numpy(int)]
    placed = near.error(fit, open_years, drift + gap, year_sd, miscount)
    error = normal("share_caught_error", np.float64(0), np.float64(record.error_sd), placed)
    usual = pt.sigmoid(record.expected_logit + error + gap) * pt.exp(record.uncaught * drift)

    # A drought or a short season touches every stage, and may be extreme.
    placed, dims = near.years(fit, open_years, usual, miscount), dimension("open_year", open_years)
    yearly = normal(
        "share_caught_year", np.zeros(len(open_years)), year_sd, placed, dims, heavy=True
    )
    yearly = pt.concatenate([yearly, [0.0]])[pd.Index(open_years).get_indexer(table["year"])]
    if_open = below_one(usual * pt.exp(record.uncaught * yearly))

    earlier_releases = fit.parameter("earlier_releases") if record.has_earlier_years else 1.0
    share = if_open * record.is_open.astype(float)
    for name, shares in {"share_caught": share, "usual_share_caught": usual}.items():
        by_stage = fit.calendar.side_by_side(fit.calendar.by_stage(shares))
        pm.Deterministic(name, by_stage, dims=("sea_age", "year"))
    return CatchRate(record, if_open, share, earlier_releases)


def exploitation_rates(fit: Setup, expected: CatchRate, fish: ByStage) -> ByStage:
    """The share of each run that is killed, or dies after its release."""
    calendar, record = fit.calendar, fit.catches.record
    caught = calendar.by_stage(expected.actual)
    dying = record.dying(expected.earlier_releases, fit.settings.rates.release_mortality)
    deaths = (
        np.nan_to_num(fit.series.fish_caught) / record.reported(expected.earlier_releases) * dying
    )
    is_known = calendar.by_stage(np.isfinite(fit.series.fish_caught).astype(float))
    deaths, dying, rates = calendar.by_stage(deaths), calendar.by_stage(dying), {}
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

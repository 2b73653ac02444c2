"""The centring of a river of size classes: each share, and then the smolts, given those before.

The youngest cohorts have come back only in part. Centred one by one, their smolts and shares would
lie along a curved ridge, on which the sampler diverges.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytensor.tensor as pt

from grilse.fits.parameterisation import run_shifts
from grilse.fits.process.rough_runs import TYPICAL_RATE_SD
from grilse.fits.setup import Setup
from grilse.sampling.centring import Centring, precision_of_mean
from grilse.sampling.tensors import Tensor, TensorOrArray

_COHORT_SD = 0.6  # Roughly, of one class's log run between years
_VAST = 1e6  # The variance of a run without data


@dataclass(frozen=True)
class Fish:
    """What the data say of the log number of some post-smolts, by smolt year."""

    estimate: TensorOrArray
    precision: TensorOrArray
    weight: np.ndarray  # That precision at the typical noise in the catches

    def against(self, others: "Fish") -> Centring:
        """The logit share of these fish, among these and the others."""
        variance = 1 / self.precision + 1 / others.precision
        return Centring(self.estimate - others.estimate, 1 / variance)

    def together_with(self, others: "Fish", logit_share: Tensor) -> "Fish":
        """Given that logit share, each of the two gives an estimate of their total."""
        weight = self.weight + others.weight
        by_these = self.weight / weight * (self.estimate + pt.softplus(-logit_share))
        by_others = others.weight / weight * (others.estimate + pt.softplus(logit_share))
        return Fish(by_these + by_others, self.precision + others.precision, weight)


def classes(fit: Setup) -> list[Fish]:
    """From the smallest class to the largest."""
    rows = fit.calendar.return_rows(fit.calendar.smolt_years)
    estimate = np.log(fit.initial.run[rows] / fit.sea_survival[:, None]) + run_shifts.of_returns(
        fit
    )
    typical = np.minimum(fit.initial.variance[rows], _VAST)
    variance: TensorOrArray = typical
    if fit.stage_sd is not None and (catches := fit.rough.catches):
        # Otherwise the noise in the catches could move only as fast as all the runs together.
        of_noise = (catches.weight * catches.record.uncaught)[rows] ** 2
        of_noise = np.minimum(of_noise, typical / TYPICAL_RATE_SD**2)
        variance = typical + of_noise * (fit.stage_sd**2 - TYPICAL_RATE_SD**2)
    return [Fish(estimate[at], 1 / variance[at], 1 / typical[at]) for at in range(len(rows))]


def mean_of(years: Centring, small: Fish, sd: Tensor, persistence: Tensor | None) -> Centring:
    """The mean logit share of small fish."""
    weight, rho = np.minimum(small.weight, 4), 0 if persistence is None else persistence
    estimate = (weight / weight.sum() * years.estimate).sum()
    return Centring(estimate, precision_of_mean(pt.sqrt(sd**2 + 0.2), rho, len(weight)))


def smolts(fit: Setup, post_smolts: Fish) -> Centring:
    estimate = post_smolts.estimate - np.log(fit.settings.assumed_survival)
    return Centring(estimate, post_smolts.precision)


def return_years(fit: Setup, years: np.ndarray) -> Centring:
    """How far each year's runs lie from those of the years around it."""
    assert fit.run_shift is not None
    rows = np.stack([fit.calendar.rows(stage, years) for stage in fit.calendar.sea_ages])
    weights = (fit.column("year")[rows] == years) / (fit.initial.variance[rows] + _COHORT_SD**2)
    logs = pd.DataFrame(np.log(fit.initial.run[rows]).T)
    departure = (logs - logs.rolling(7, min_periods=1, center=True).median()).to_numpy().T
    shift = fit.run_shift[rows] - fit.run_shift[rows].mean(axis=1, keepdims=True)
    precision = weights.sum(axis=0)
    return Centring((weights / (precision + 1e-9) * (departure + shift)).sum(axis=0), precision)

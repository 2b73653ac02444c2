"""The centring of survival at sea, and of the runs that do not follow from smolts."""

from dataclasses import dataclass

import numpy as np
import pytensor.tensor as pt
from scipy.special import logit

from grilse.biology import REPEAT
from grilse.fits.parameterisation import run_shifts
from grilse.fits.parameterisation.level_coordinates import level_centring
from grilse.fits.setup import Setup
from grilse.sampling.centring import Centring, precision_of_mean
from grilse.sampling.random_walks import WalkCentring
from grilse.sampling.tensors import Tensor

_MOST_RATE = 0.8


def _logit_rate(log_rate: Tensor, rate: np.ndarray, precision: np.ndarray) -> Centring:
    """A logit rate from its logarithm, to first order around an initial `rate`."""
    rate = np.minimum(rate, _MOST_RATE)
    odds = logit(rate) + (log_rate - np.log(rate)) / (1 - rate)
    return Centring(odds, precision * (1 - rate) ** 2)


def _interpolated(years: Centring) -> Centring:
    """With the gaps filled. It follows the smolts, as a random walk that fits closely must."""
    places, known = np.arange(len(years.precision)), np.flatnonzero(years.precision > 0)
    if not len(known):
        return Centring(np.zeros(len(places)), np.full(len(places), 1e-9))
    weights = np.stack([np.interp(places, known, unit) for unit in np.eye(len(known))], axis=1)
    return Centring(pt.dot(weights, years.estimate[known]), years.precision)


@dataclass(frozen=True)
class Survival:
    """The centring of each part of logit post-smolt survival."""

    mean: Centring | None
    level: WalkCentring
    years: Centring

    @classmethod
    def of(
        cls, fit: Setup, if_all_survive: Tensor, sd: Tensor, persistence: Tensor | None
    ) -> "Survival":
        """From the returns, and those that there would be if every post-smolt survived."""
        calendar, initial = fit.calendar, fit.initial
        rows = calendar.return_rows(calendar.smolt_years)
        precision = 1 / initial.variance[rows]
        weights = precision / np.maximum(precision.sum(axis=0), 1e-9)
        by_age = pt.log(initial.run[rows] / if_all_survive.sum(axis=0)) + run_shifts.of_returns(fit)
        rate = initial.post_smolts / initial.run[calendar.rows("smolt")]
        years = _logit_rate((weights * by_age).sum(axis=0), rate, precision.sum(axis=0))
        mean = None
        if persistence is not None:  # Persistent years say little of their mean.
            usual = (logit(np.minimum(rate, _MOST_RATE)) + run_shifts.of_post_smolts(fit)).mean()
            mean = Centring(usual, precision_of_mean(sd, persistence, len(rate)))
        return cls(mean, level_centring(_interpolated(years), sd, persistence), years)


def second_maturation(fit: Setup) -> Centring:
    initial, shifts = fit.initial.second_maturation, run_shifts.of_returns(fit)
    return Centring(initial.estimate + shifts[1] - shifts[2], initial.precision)


def first_runs(fit: Setup, rows: np.ndarray) -> Centring | None:
    """Counted runs need none."""
    if fit.run_shift is None:
        return None
    estimate = np.log(fit.initial.run[rows]) + run_shifts.of_rows(fit, rows)
    return Centring(estimate, 1 / fit.initial.variance[rows])


def repeat_survival(fit: Setup, first_time: Tensor) -> Centring:
    """From each year's repeat spawners, and the first-time spawners of the year before."""
    calendar, initial = fit.calendar, fit.initial
    rows, spawners = calendar.rows(REPEAT), initial.run * (1 - initial.exploitation)
    repeat, returning = spawners[rows[:-1]], initial.run[rows[1:]]
    rate = returning / (
        repeat + spawners[calendar.spawning_rows(calendar.spawning_years[:-1])].sum(0)
    )
    log_rate = np.log(returning) - pt.log(first_time + repeat)
    return _logit_rate(log_rate, rate, 1 / initial.variance[rows[1:]])

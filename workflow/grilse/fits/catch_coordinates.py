"""The share caught in the sampler's coordinates. Nothing here changes the posterior.

Each part of the share is placed by the counted years, given the parts before it. The runs are then
placed where their catches put them, so that a change in the share does not have to drag them along.
"""

import numpy as np
import pytensor.tensor as pt

from grilse.arrays import Array
from grilse.fits.initial_catches import EARLIER_RELEASES
from grilse.fits.setup import Setup
from grilse.sampling.distributions import Near


def _of_run(fit: Setup, miscount: Array) -> Array:
    """What a miscount of its spawners adds to each counted log run."""
    only_spawners = np.isnan(fit.column("mean")) * fit.series.column("spawners") / fit.initial.run
    return miscount * np.nan_to_num(only_spawners).clip(max=1)


def _by_year(fit: Setup, years: np.ndarray, so_far: Array, miscount: Array) -> Near:
    """What each year's counts leave for the share's further parts to explain."""
    calendar, initial = fit.calendar, fit.catches
    rows = np.stack([calendar.rows(stage, years) for stage in calendar.adults])
    weights = initial.departure_precision[rows] * (fit.column("year")[rows] == years)
    precision = weights.sum(axis=0)
    left = (initial.departure + _of_run(fit, miscount) / initial.record.uncaught - so_far)[rows]
    return Near((weights / (precision + 1e-9) * left).sum(axis=0), precision)


def drift(fit: Setup, years: np.ndarray) -> Near:
    departure, precision = fit.catches.by_year(fit.series, years)
    if not (counted := precision > 0).any():
        return Near(departure, precision)
    return Near(np.interp(years, years[counted], departure[counted]), precision)


def gaps(fit: Setup) -> Near:
    """Each stage's departures from those of its years."""
    initial, stages = fit.catches, np.array(fit.calendar.adults)
    of_year = initial.by_year(fit.series, fit.column("year"))[0]
    weights = (fit.column("stage") == stages[:, None]) * initial.departure_precision
    precision = weights.sum(axis=1)
    # Only the differences between stages are known, so the counts are given less than their due.
    return Near(
        weights @ (initial.departure - of_year) / (precision + 1e-9), np.minimum(precision / 4, 10)
    )


def error(fit: Setup, years: np.ndarray, so_far: Array, year_sd: Array, miscount: Array) -> Near:
    left = _by_year(fit, years, so_far, miscount)
    precision = left.precision / (1 + left.precision * year_sd**2)
    return Near((precision * left.estimate).sum() / (precision.sum() + 1e-9), precision.sum())


def years(fit: Setup, open_years: np.ndarray, usual: Array, miscount: Array) -> Near:
    counted = _by_year(fit, open_years, fit.catches.record.departure(usual), miscount)
    odd, precision = fit.catches.odd_years(fit.series, open_years)
    precision = np.where(counted.precision == 0, precision, 0)
    return Near(counted.estimate + odd * (precision > 0), counted.precision + precision)


def run_shift(fit: Setup, share: Array, earlier_releases: Array, miscount: Array) -> Array:
    """How far each log run lies from its initial value, given the share caught and the miscount."""
    initial = fit.catches
    shown = share * initial.record.reported(earlier_releases)
    by_catch = pt.log(initial.share * initial.record.reported(EARLIER_RELEASES) / shown)
    return initial.weight * by_catch - (1 - initial.weight) * _of_run(fit, miscount)

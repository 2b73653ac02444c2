"""The centring of the catch rate. Each part is centred on the counts, given the parts before it."""

import numpy as np

from grilse.fits.setup import Setup
from grilse.sampling.centring import Centring
from grilse.sampling.tensors import Tensor, TensorLike

_TYPICAL_YEAR_SD = 0.6  # Of the logit catch rate
_TYPICAL_RUN_SD = 0.45  # Of a log run between years


def _by_counts(fit: Setup, years: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each year's departure from the experts' rate by its counts, and the precision of that."""
    initial, rows = fit.initial, fit.column("year") == years[:, None]
    precision = rows @ initial.departure_precision
    return rows @ (initial.departure * initial.departure_precision) / (precision + 1e-9), precision


def _by_neighbours(fit: Setup, years: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same for a year without counts, from how its run differs from its neighbours'."""
    rows = fit.series.table.assign(run=fit.initial.run, uncaught=fit.catch_record.uncaught)
    by_year = rows[np.isfinite(fit.series.fish_caught)].groupby("year")
    logs, uncaught = np.log(by_year["run"].sum()), by_year["uncaught"].mean()
    departure = (logs - logs.rolling(7, min_periods=1, center=True).median()) / uncaught
    precision = (uncaught / _TYPICAL_RUN_SD) ** 2
    return departure.reindex(years).fillna(0).to_numpy(), precision.reindex(years).fillna(
        0
    ).to_numpy()


def _unexplained(
    fit: Setup, years: np.ndarray, so_far: Tensor, count_error: TensorLike
) -> Centring:
    """What each year's counts leave for the further parts of the catch rate to explain."""
    calendar, initial = fit.calendar, fit.initial
    rows = np.stack([calendar.rows(stage, years) for stage in calendar.adults])
    weights = initial.departure_precision[rows] * (fit.column("year")[rows] == years)
    precision, run_error = weights.sum(axis=0), count_error * fit.rough.from_spawners
    left = (initial.departure + run_error / fit.catch_record.uncaught - so_far)[rows]
    return Centring((weights / (precision + 1e-9) * left).sum(axis=0), precision)


def drift(fit: Setup, years: np.ndarray) -> Centring:
    departure, precision = _by_counts(fit, years)
    return Centring(departure, precision / (1 + precision * _TYPICAL_YEAR_SD**2))


def gaps(fit: Setup) -> Centring:
    """Each stage's departures from those of its years."""
    initial, stages = fit.initial, np.array(fit.calendar.adults)
    of_year = _by_counts(fit, fit.column("year"))[0]
    weights = (fit.column("stage") == stages[:, None]) * initial.departure_precision
    precision = weights.sum(axis=1)
    estimate = weights @ (initial.departure - of_year) / (precision + 1e-9)
    # Only the differences between stages are known, so the counts are given less than their due.
    return Centring(estimate, np.minimum(precision / 4, 10))


def error(
    fit: Setup, years: np.ndarray, so_far: Tensor, year_sd: Tensor, count_error: TensorLike
) -> Centring:
    left = _unexplained(fit, years, so_far, count_error)
    precision = left.precision / (1 + left.precision * year_sd**2)
    return Centring((precision * left.estimate).sum() / (precision.sum() + 1e-9), precision.sum())


def year_effects(fit: Setup, years: np.ndarray, usual: Tensor, count_error: TensorLike) -> Centring:
    counted = _unexplained(fit, years, fit.catch_record.departure(usual), count_error)
    departure, precision = _by_neighbours(fit, years)
    precision = np.where(counted.precision == 0, precision, 0)
    return Centring(counted.estimate + departure * (precision > 0), counted.precision + precision)

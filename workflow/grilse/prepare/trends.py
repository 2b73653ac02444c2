"""A straight line through yearly values, whose years may run high or low together.

A year departs from the line by a persistent part (AR(1)), a part of its own, and any known error
of sampling. The sizes of the first two, and the persistence, are summed out over a grid.
"""

from itertools import product

import numpy as np
from scipy import linalg

MIN_YEARS = 6
_PERSISTENCE = np.linspace(0.05, 0.95, 10)  # Each as likely as another
_PERSISTENT_SHARE = (0.3, 0.65, 1.0)
_SPREAD = np.geomspace(0.02, 8, 28)  # In standard deviations of the values


def change_along_line(
    years: np.ndarray,
    values: np.ndarray,
    rng: np.random.Generator,
    error_variance: np.ndarray | float = 0.0,
    draws: int = 4000,
) -> np.ndarray:
    """Draws of the change from the first year to the last.

    `values` is one series, or a posterior with a row for each draw, which then gives one draw each.
    """
    series = np.atleast_2d(values - values.mean(axis=-1, keepdims=True))
    scale = np.sqrt(np.mean(series**2) + np.mean(error_variance)) + 1e-12
    errors = np.diag(np.broadcast_to(error_variance / scale**2 + 1e-6, len(years)))
    lags, time = np.abs(years[:, None] - years), (years - years.mean()) / np.ptp(years)
    rows = np.arange(len(series)) if values.ndim > 1 else np.zeros(draws, int)
    (mean, sd), log_total = np.zeros((2, len(rows))), np.full(len(rows), -np.inf)
    for carried, share in product(_PERSISTENCE, _PERSISTENT_SHARE):
        # On these axes the years are independent, whatever their sd.
        sizes, axes = linalg.eigh(share * carried**lags + (1 - share) * (lags == 0), errors)
        weights = 1 / (1 + _SPREAD[:, None] ** 2 * sizes)
        level, slope, y = axes.sum(axis=0), time @ axes, series / scale @ axes
        of_level = weights @ level**2
        slope = slope - (weights @ (slope * level) / of_level)[:, None] * level
        of_slope = (weights * slope**2).sum(axis=1)
        change = y @ ((weights * slope).T / of_slope)
        explained = (y @ ((weights * level).T / np.sqrt(of_level))) ** 2 + change**2 * of_slope
        volume = np.log(weights).sum(axis=1) - np.log(of_level * of_slope)
        # The last term makes the prior of that sd uniform.
        log_chance = (explained - y**2 @ weights.T) / 2 + (volume / 2 + np.log(_SPREAD))

        # Each draw takes one of these cells, and keeps it with their share of the chance so far.
        peak = log_chance.max(axis=1)
        chances = np.exp(log_chance - peak[:, None]).cumsum(axis=1)[rows]
        cell = (chances < rng.random((len(rows), 1)) * chances[:, -1:]).sum(axis=1)
        log_share = peak[rows] + np.log(chances[:, -1])
        log_total = np.logaddexp(log_total, log_share)
        kept = rng.random(len(rows)) < np.exp(log_share - log_total)
        mean[kept], sd[kept] = change[rows, cell][kept], of_slope[cell][kept] ** -0.5
    return scale * rng.normal(mean, sd)

"""Where catches are evidence of the runs, the coordinates of the runs move with the catch rate.

Otherwise a change in that rate would have to drag every run along, in very small steps.
"""

import numpy as np

from grilse.fits.setup import Setup
from grilse.sampling.tensors import TensorOrArray


def of_rows(fit: Setup, rows: np.ndarray) -> TensorOrArray:
    """How far the catch rate, and any effect of the year, move what the cohorts must give."""
    if fit.run_shift is None:
        return np.zeros(rows.shape)
    return (fit.run_shift if fit.return_effect is None else fit.run_shift - fit.return_effect)[rows]


def of_returns(fit: Setup) -> TensorOrArray:
    """The same by sea age and smolt year."""
    return of_rows(fit, fit.calendar.return_rows(fit.calendar.smolt_years))


def of_post_smolts(fit: Setup, ages: slice = slice(None)) -> TensorOrArray:
    """The same for each smolt year's fish of these sea ages together."""
    rows = fit.calendar.return_rows(fit.calendar.smolt_years)
    fish = (fit.initial.run[rows] / fit.sea_survival[:, None])[ages]
    return (of_returns(fit)[ages] * (fish / fish.sum(axis=0))).sum(axis=0)


def of_smolts(fit: Setup) -> TensorOrArray:
    """Smolts that were not counted move with their returns."""
    return of_post_smolts(fit) * float(not fit.series.counts_smolts)


def of_maturation(fit: Setup) -> TensorOrArray:
    return of_returns(fit)[0] - of_post_smolts(fit, slice(1, None))

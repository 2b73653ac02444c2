"""The error that a year's counts of spawners share, beyond their own.

Murky water hides fish of every stage. Only catches can tell that from a poor run.
"""

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from grilse.arrays import Array
from grilse.config.fits import Observation
from grilse.fits.observed_rows import spawner_errors
from grilse.fits.setup import Setup
from grilse.prepare.series import Series
from grilse.sampling.distributions import dimension
from grilse.sampling.spreads import half_normal_spread


def stated_errors(series: Series, settings: Observation) -> pd.Series:
    """Each counted year's error on the log scale, as a mean over its fish."""
    fish = pd.Series(series.column("spawners")).where(lambda count: count > 0)
    by_year = series.table["year"]
    weighted = (fish * spawner_errors(series, settings)[1]).groupby(by_year).sum(min_count=1)
    return (weighted / fish.groupby(by_year).sum()).dropna()


def miscounts(fit: Setup) -> Array:
    """By row, the log of what is counted over what is there. A census stays nearly exact."""
    stated = stated_errors(fit.series, fit.settings.observation)
    if stated.empty:
        return np.zeros(len(fit.series.table))
    years = dimension("counted_year", stated.index.to_numpy())
    sd = half_normal_spread("shared_count_error", fit.settings.priors.shared_count_error)
    sd *= stated.to_numpy()
    errors = sd * pm.Normal("miscount", dims=years)
    return pt.concatenate([errors, [0.0]])[stated.index.get_indexer(fit.column("year"))]

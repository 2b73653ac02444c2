"""The trend check: would counts that seem to show h² still do so if the sea had a trend?

The threshold fit's environment has no trend, and each sex has its own. So it credits inheritance
with a steady change at sea that goes the way of selection, and counts twice a year that the sexes
share. Here it is fitted again with both allowed for.
"""

from dataclasses import replace

import pandas as pd
import xarray as xr

from grilse.fits.fitting import fit_life_cycle
from grilse.fits.posterior import flat, series_of, settings_of
from grilse.fits.refits import for_refit
from grilse.inheritance.inheritance_verdict import by_counts, h2_from_prior
from grilse.prepare.series import covariate_column
from grilse.sampling.nuts import Threads, one_thread
from grilse.tables.intervals import interval

_TREND = "steady_change"


def trend_check(fit: xr.DataTree, threads: Threads = one_thread) -> xr.DataTree:
    settings, series = settings_of(fit), series_of(fit)
    table = series.table
    years = table["year"].where(table["stage"] == "smolt")
    table = table.assign(**{covariate_column(_TREND): (years - years.mean()) / years.std()})
    covariates = settings.covariates.model_copy(
        update={"maturation": [*settings.covariates.maturation, _TREND]}
    )
    shorter = for_refit(settings, settings.sampler.draws, settings.seed, settings.sampler.attempts)
    changes = {"covariates": covariates, "sexes_share_years": True}
    settings = shorter.model_copy(update=changes)
    return fit_life_cycle(replace(series, table=table), settings, threads=threads, checks=False)


def trend_check_table(fit: xr.DataTree, threads: Threads = one_thread) -> pd.DataFrame:
    """Its h² and verdict. There is no row if the counts told little in the first place."""
    if h2_from_prior(fit) or not fit.attrs["converged"]:
        return pd.DataFrame()
    again = trend_check(fit, threads)
    row = {"verdict": by_counts(again).verdict, "converged": bool(again.attrs["converged"])}
    return pd.DataFrame([row | interval(flat(again["posterior"]["h2"]))])

"""Fits without the last years: do the estimates hold?"""

from collections.abc import Iterator, Mapping

import pandas as pd
import xarray as xr

from grilse.fits.fitting import fit_life_cycle
from grilse.fits.posterior import series_of, settings_of, standard_from
from grilse.fits.refits import for_refit
from grilse.inputs.life_history import MIN_ESTIMATES
from grilse.lifecycle.variants import variant_named
from grilse.sampling.seeds import seed_for


def _terminal(peeled: xr.DataTree, full: xr.DataTree) -> Iterator[dict]:
    year = int(peeled["posterior"]["smolt_year"].max())
    for name in ("joint_maturation", "post_smolt_survival", "h2"):
        if name in full["posterior"]:
            at = {} if name == "h2" else {"smolt_year": year}
            short, whole = (
                float(fit["posterior"][name].sel(at).median()) for fit in (peeled, full)
            )
            yield {"quantity": name, "smolt_year": year, "reference": whole, "median": short}


def peel(fits: Mapping[str, xr.DataTree], dropped: int, draws: int, seed: int) -> pd.DataFrame:
    """Refit each fit without its last `dropped` smolt years. Too short a series gives no rows."""
    series = series_of(fits["baseline"])
    short, rows = series.until(series.calendar.smolt_years[-1] - dropped), []
    counted = list(series.calendar.stages[not series.counts_smolts :])
    if (
        len(short.calendar.smolt_years) <= MIN_ESTIMATES
        or short.table.groupby("stage")["mean"].count()[counted].min() < MIN_ESTIMATES
    ):
        return pd.DataFrame()
    own_seed = seed_for(seed, "retrospective", dropped)
    baseline = fit_life_cycle(
        short, for_refit(settings_of(fits["baseline"]), draws, own_seed), checks=False
    )
    for name, full in fits.items():
        settings, fit = for_refit(settings_of(full), draws, own_seed), baseline
        if name != "baseline":
            standard = standard_from(baseline, settings, variant_named(settings.variant))
            fit = fit_life_cycle(short, settings, standard, checks=False)
        labels = {"fit": name, "dropped": dropped, "converged": bool(fit.attrs["converged"])}
        rows += [labels | row for row in _terminal(fit, full)]
    return pd.DataFrame(rows)

"""Fits without the last years: do the estimates hold, and do they forecast what was dropped?"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from grilse.biology import USUAL_ADULTS
from grilse.fits.posterior import series_of, settings_of, standard_from
from grilse.fits.run import fit_life_cycle
from grilse.inputs.life_history import MIN_ESTIMATES
from grilse.intervals import interval
from grilse.lifecycle.forward import advance
from grilse.lifecycle.variants import variant_named
from grilse.prepare.series import Series, log_normal
from grilse.sampling.seeds import seed_for
from grilse.scenarios.fitted_river import FittedRiver, spaced_draws
from grilse.validation.twins import for_refit

RATIO = "1SW / 2SW"


def _observed(series: Series) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Each smolt year's log abundances and their errors, by stage, and its returns' log ratio."""
    years = len(series.calendar.smolt_years)
    logs = {
        stage: log_normal(series.of(stage, "mean")[-years:], series.of(stage, "sd")[-years:], 0)
        for stage in ("smolt", *USUAL_ADULTS)
    }
    (young, young_error), (old, old_error) = (logs[age] for age in USUAL_ADULTS)
    return logs | {RATIO: (young - old, np.hypot(young_error, old_error))}


def _forecasts(fit: xr.DataTree, series: Series, rng: np.random.Generator) -> Iterator[dict]:
    """The dropped years' log returns, given their smolt counts and growth where known."""
    draws = spaced_draws(fit, 2000)
    fitted, observed = FittedRiver.of(fit, draws), _observed(series)
    (smolts, smolt_error), growth = observed.pop("smolt"), series.of("smolt", "growth")
    stock, conditions = fitted.stock(fitted.years), fitted.past(fitted.years - 1)
    for time in range(fitted.years, len(series.calendar.smolt_years)):
        conditions = fitted.chance(conditions, dict(conditions.exploitation), rng)
        if np.isfinite(smolts[time]):
            conditions = replace(
                conditions, smolts=rng.lognormal(smolts[time], smolt_error[time], len(draws))
            )
        if np.isfinite(growth[time]):
            conditions = replace(conditions, growth=growth[time])
        stock, outcome = advance(fitted.river, stock, conditions)
        returns = {age: np.log(run.returns.sum(axis=0)) for age, run in outcome.runs.items()}
        returns[RATIO] = returns["1SW"] - returns["2SW"]
        for quantity, (values, error) in observed.items():
            if np.isfinite(values[time]):
                yield {
                    "quantity": quantity,
                    "smolt_year": series.calendar.smolt_years[time],
                    "reference": values[time],
                    "naive": np.nanmean(values[: fitted.years]),
                    **interval(rng.normal(returns[quantity], error[time])),
                }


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
        rows += [labels | {"kind": "estimate"} | row for row in _terminal(fit, full)]
        forecasts = _forecasts(fit, series, np.random.default_rng(own_seed))
        rows += [labels | {"kind": "forecast"} | row for row in forecasts]
    return pd.DataFrame(rows)

"""The fishing scenarios as tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import expit

from grilse.config.stages import Scenarios
from grilse.fits.posterior import series_of
from grilse.prepare.series import Series
from grilse.projection.fitted_river import FittedRiver, spaced_draws
from grilse.projection.horizons import KEPT_YEARS, LONG, SHORT
from grilse.scenarios import selection
from grilse.scenarios.thesis_projection import Year, scenario_years
from grilse.summaries.estimates import mean_exploitation
from grilse.tables.files import Tables
from grilse.tables.intervals import interval
from grilse.tables.labels import scenario_label


def exploitation_rates(fit: xr.DataTree, settings: Scenarios) -> pd.DataFrame:
    rates = {name: (r.h_1sw, r.h_2sw) for name, r in settings.exploitation.items() if r}
    means, series = mean_exploitation(fit), series_of(fit)
    older = series.calendar.adults[1:]
    if all(np.isfinite(series.of(stage, "mean")).any() for stage in older):
        runs = [np.nanmean(series.of(stage, "mean")) + 1e-9 for stage in older]
    else:
        runs = [float(fit["posterior"]["returns"].sel(sea_age=stage).mean()) for stage in older]
    young = round(float(means["1SW"].mean()), 9)
    old = round(float(np.average([means[stage].mean() for stage in older], weights=runs)), 9)
    rates |= {"fitted": (young, old), "no_fishing": (0.0, 0.0)}
    return pd.DataFrame(rates, index=["h_1sw", "h_2sw"]).T.rename_axis("scenario")


def labelled(table: pd.DataFrame, series: Series) -> pd.DataFrame:
    """With the name that a reader sees for each scenario."""
    older = "2SW" if len(series.calendar.adults) == 2 else "older"
    scenarios = table[["scenario", "h_1sw", "h_2sw"]].drop_duplicates().itertuples(index=False)
    labels = {
        name: scenario_label(name, {"1SW": young, older: old}, series.knows_catches)
        for name, young, old in scenarios
    }
    return table.assign(label=table["scenario"].map(labels))


def _trajectory(year: Year, names: pd.Index, last_fitted: int) -> pd.DataFrame:
    logits = interval(year.logit_maturation.T)
    quantities = {
        "maturation": {name: expit(q) for name, q in logits.items()},
        "logit_maturation": logits,
    }
    quantities |= {f"returns_{age.lower()}": interval(fish.T) for age, fish in year.returns.items()}
    labels = {
        "scenario": names,
        "years_ahead": year.number,
        "smolt_year": last_fitted + year.number,
    }
    lost = year.collapsed.mean(axis=1)
    return pd.concat(
        pd.DataFrame(labels | {"quantity": name} | summary | {"probability_collapse": lost})
        for name, summary in quantities.items()
    )


def _outcomes(fitted: FittedRiver, rates: pd.DataFrame, paths: pd.DataFrame) -> pd.DataFrame:
    def at(years: int, quantity: str, column: str = "median") -> pd.Series:
        rows = paths[(paths["years_ahead"] == years) & (paths["quantity"] == quantity)]
        return rows.set_index("scenario")[column]

    by_sex = selection.log_differentials(fitted, rates["h_1sw"], rates["h_2sw"])
    return rates.assign(
        **{f"differential_{sex}": np.exp(value) for sex, value in by_sex.items()},
        maturation_15y=at(SHORT, "maturation"),
        maturation_1000y=at(LONG, "maturation"),
        mean_log_differential=selection.mean_log_differential(
            fitted, rates["h_1sw"], rates["h_2sw"]
        ),
        maturation_15y_q05=at(SHORT, "maturation", "q05"),
        maturation_15y_q95=at(SHORT, "maturation", "q95"),
        logit_maturation_1000y=at(LONG, "logit_maturation"),
        probability_collapse_1000y=at(LONG, "maturation", "probability_collapse"),
    ).reset_index()


def _projected(
    fit: xr.DataTree, settings: Scenarios, draws: int, years: list[int], seed: int
) -> Tables:
    fitted, rates = FittedRiver.of(fit, spaced_draws(fit, draws)), exploitation_rates(fit, settings)
    last = int(fit["posterior"]["smolt_year"].max())
    paths = pd.concat(
        _trajectory(year, rates.index, last)
        for year in scenario_years(fitted, rates.to_numpy(), years, seed)
    )
    return {
        "scenarios": labelled(_outcomes(fitted, rates, paths), series_of(fit)),
        "projections": paths,
    }


def scenario_tables(fits: Mapping[str, xr.DataTree], settings: Scenarios, seed: int) -> Tables:
    """`fits` holds the fit that `settings` names, and any to compare it with."""
    fit = fits[settings.fit]
    fitted = FittedRiver.of(fit, spaced_draws(fit, settings.draws))
    tables = _projected(fit, settings, settings.draws, KEPT_YEARS, seed)
    compared = {settings.fit: tables["scenarios"]} | {
        name: _projected(other, settings, settings.draws // 4, [SHORT, LONG], seed)["scenarios"]
        for name, other in fits.items()
        if name != settings.fit
    }
    return tables | {
        "scenario_comparison": pd.concat(
            table.assign(fit=name) for name, table in compared.items()
        ),
        "selection_surface": selection.selection_surface(fitted),
        "neutral_line": selection.neutral_line(fitted),
    }

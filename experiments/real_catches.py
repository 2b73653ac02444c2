"""Real rivers that are known from catches: do their fits predict the counts that are left out?"""

import numpy as np
import pandas as pd
import xarray as xr

from experiments import norway
from experiments.monitoring import on_two_cores, series_of_all_years, short_fit
from grilse.config.fits import ASSESSMENT
from grilse.config.stages import Hindcast
from grilse.config.top_level import Config
from grilse.fits.observations.spawner_counts import stated_errors
from grilse.fits.posterior import flat
from grilse.tables.files import Tables
from grilse.tables.intervals import interval
from grilse.validation.scores import log_fish

LEAST_COUNTS = 6


def spawners_in(fit: xr.DataTree, year: int) -> np.ndarray:
    """By draw and stage."""
    states = fit["posterior"].to_dataset().sel(year=year)
    return flat(states["returns"].sum("sex") * (1 - states["exploitation"]))


def yearly_catches(tables: Tables, config: Config) -> pd.DataFrame:
    rows = tables["catches"].reindex(columns=["year", "stage", "catch", "released"]).fillna(0)
    deaths = rows["catch"] + config.rates.release_mortality * rows["released"]
    return rows.assign(caught=rows["catch"] + rows["released"], deaths=deaths)


def arithmetic(tables: Tables, config: Config, year: int) -> dict[str, float]:
    """One year's spawners from its catch alone: caught / share − deaths, at each of the rates."""
    rates = tables["catch_rates"].reindex(columns=["year", "stage", "rate", "lower", "upper"])
    rates = rates[rates["year"].fillna(year) == year].drop(columns="year")
    rows = yearly_catches(tables, config).query("year == @year and caught > 0").merge(rates)
    ends = {"likeliest": "rate", "least": "upper", "most": "lower"}
    return {
        name: (rows["caught"] / rows[rate] - rows["deaths"]).sum(min_count=1)
        for name, rate in ends.items()
    }


def counted_years(tables: Tables, config: Config) -> pd.DataFrame:
    """Each year's count of spawners with its errors, its catch, and the run that they imply."""
    counts = tables["spawners"]
    years = counts.assign(variance=counts["sd"] ** 2).groupby("year")[["mean", "variance"]].sum()
    years = years.join(yearly_catches(tables, config).groupby("year")[["caught", "deaths"]].sum())
    stated = stated_errors(series_of_all_years(tables, config), config.observation)
    return years.assign(
        run=years["mean"] + years["deaths"], stated_error=stated.reindex(years.index).fillna(0)
    )


def predicted_counts(fit: xr.DataTree, years: pd.DataFrame, shared: np.ndarray) -> pd.DataFrame:
    """A count is predicted with its own error, and with draws of the `shared` multiple of it."""
    true = np.array([spawners_in(fit, year).sum(axis=1) for year in years.index]).T
    variance = np.log1p(years["variance"] / years["mean"].clip(lower=1) ** 2).to_numpy()
    sd = np.sqrt(variance + (shared[:, None] * years["stated_error"].to_numpy()) ** 2)
    counts = true * np.random.default_rng(1).lognormal(variance / 2, sd, true.shape)
    return years.assign(
        **interval(counts),
        fitted_run=lambda rows: rows["median"] + rows["deaths"],
        converged=bool(fit.attrs["converged"]),
    )


def predict(river: str) -> pd.DataFrame:
    """Every third counted year is left out."""
    tables, config = norway.read(river)
    counts, years = tables["spawners"], counted_years(tables, config)
    hidden = years.iloc[2::3]
    kept = years.drop(hidden.index)
    tables = tables | {"spawners": counts[counts["year"].isin(kept.index)]}
    shorter = config.model_copy(update={"hindcast": Hindcast(draws=250)})
    fit = short_fit(tables, ASSESSMENT, shorter, 1)

    fished = kept[kept["caught"] > 0]
    share = np.exp(np.log(fished["caught"] / fished["run"]).mean())
    return predicted_counts(fit, hidden, flat(fit["posterior"]["shared_count_error"])).assign(
        river=river,
        other_counts=np.exp(log_fish(kept["mean"]).mean()),
        other_runs=np.exp(log_fish(kept["run"]).mean()),
        by_catch=(hidden["caught"] / share).where(hidden["caught"] > 0),
        average=lambda rows: np.sqrt(rows["other_runs"] * rows["by_catch"]),
    )


def errors_of(rows: pd.DataFrame, observed: str, *methods: str) -> str:
    """Each method's log error and bias, and how often the fit's 90% interval missed."""
    errors = {m: log_fish(rows[m]) - log_fish(rows[observed]) for m in methods}
    listed = ", ".join(
        f"{method} {(error**2).mean() ** 0.5:.3f} (bias {error.mean():+.2f})"
        for method, error in errors.items()
    )
    below, above = (rows["mean"] < rows["q05"]).mean(), (rows["mean"] > rows["q95"]).mean()
    return (
        f"{len(rows)} years of {rows['river'].nunique()} rivers: {listed}; "
        f"{1 - below - above:.1%} held, {below:.1%} below and {above:.1%} above"
    )


def _report_predictions() -> None:
    counts = pd.read_csv(norway.FOLDER / "spawners.csv").groupby("river")["year"].nunique()
    rows = pd.concat(on_two_cores(predict, counts.index[counts >= LEAST_COUNTS]))
    print("Counts of spawners,", errors_of(rows, "mean", "median", "other_counts"))
    fished = rows.dropna(subset="by_catch")
    print(
        "Fished runs,", errors_of(fished, "run", "fitted_run", "other_runs", "by_catch", "average")
    )
    print("Refits that missed their criteria:", rows.query("~converged")["river"].nunique())


if __name__ == "__main__":
    _report_predictions()

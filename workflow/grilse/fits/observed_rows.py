"""Which rows of a series each observed variable covers, and its draws in the series' own terms."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from grilse.biology import smolt_year
from grilse.config.fits import Observation
from grilse.prepare.series import Series, log_normal

# Whole fish cannot show a run more finely than this.
_LEAST_SD = 0.5


def abundance_errors(series: Series, settings: Observation) -> tuple[np.ndarray, np.ndarray]:
    mean, sd = series.table[["mean", "sd"]].to_numpy().T
    return log_normal(mean, np.maximum(sd, _LEAST_SD), settings.least_abundance_cv)


def spawner_errors(series: Series, settings: Observation) -> tuple[np.ndarray, np.ndarray]:
    mean, sd = series.column("spawners"), series.column("spawners_sd")
    return log_normal(mean, np.maximum(sd, _LEAST_SD), settings.least_abundance_cv)


def observed_rows(series: Series, settings: Observation) -> dict[str, np.ndarray]:
    """The rows that each observed variable covers. One that has none is left out."""
    table, ages = series.table, series.ages
    sexed = (table["females"] + table["males"]).where(~table["sexing_assumed"])
    # In a near census the hypergeometric shrinks to a point, which no continuous abundance hits.
    run = table["mean"].fillna(table.groupby("stage")["mean"].transform("median"))
    finite = (sexed <= settings.census_share * run) & (settings.sex_counts == "hypergeometric")
    aged = (ages.sum(axis=1) > 0) & ~table["ages_assumed"] & (ages.shape[1] > 1)
    aged &= smolt_year(table) >= series.calendar.first
    # The Dirichlet has no density at a share of 0, and would overrate a small sample.
    precise = (ages.sum(axis=1) >= settings.well_aged) & (ages > 0).all(axis=1)
    precise &= table["stage"] == "smolt"
    chosen = {
        "log_abundance": table["mean"] > 0,
        "empty_runs": table["mean"] == 0,
        "sexed_females": (sexed > 0) & finite,
        "sexed_females_binomial": (sexed > 0) & ~finite,
        "aged_shares": aged & precise,
        "aged_fish": aged & ~precise,
        "log_catch": (table["catch"] > 0) & (not series.uses_catches),
        "empty_catches": (table["catch"] == 0) & (not series.uses_catches),
        "fish_caught": np.isfinite(series.fish_caught) & series.uses_catches,
        "log_spawners": series.column("spawners") > 0,
        "no_spawners": series.column("spawners") == 0,
    }
    return {name: np.flatnonzero(rows) for name, rows in chosen.items() if rows.any()}


def as_columns(
    drawn: Mapping[str, np.ndarray], series: Series, settings: Observation
) -> dict[str, np.ndarray]:
    """Draws of the observed variables as the series' own columns, NaN where it saw nothing."""
    table, draws = series.table, len(next(iter(drawn.values())))
    age_columns = [f"age{age}" for age in series.calendar.smolt_ages]
    names = ["mean", "sd", "females", "males", "catch", "spawners", *age_columns]
    columns = {name: np.full((draws, len(table)), np.nan) for name in names}
    error: np.ndarray = abundance_errors(series, settings)[1]
    for name, at in observed_rows(series, settings).items():
        values, rows = drawn[name], table.iloc[at]
        new: dict[str, np.ndarray | pd.Series]
        if name == "log_abundance":
            mean = np.exp(values + error[at] ** 2 / 2)
            new = {"mean": mean, "sd": mean * np.sqrt(np.expm1(error[at] ** 2))}
        elif name == "empty_runs":
            new = {"mean": values * np.fmax(rows["sd"].to_numpy(), 1), "sd": rows["sd"]}
        elif name == "log_spawners":
            new = {"spawners": np.exp(values + spawner_errors(series, settings)[1][at] ** 2 / 2)}
        elif name == "no_spawners":
            new = {"spawners": values * np.fmax(rows["spawners_sd"].to_numpy(), 1)}
        elif name.startswith("sexed"):
            new = {
                "females": values,
                "males": (rows["females"] + rows["males"]).to_numpy() - values,
            }
        elif name.startswith("aged"):
            counts = (
                values / values.sum(axis=-1, keepdims=True) * series.ages[at].sum(axis=1)[:, None]
            )
            new = dict(zip(age_columns, np.moveaxis(counts, -1, 0), strict=True))
        else:
            new = {"catch": np.exp(values) if name == "log_catch" else values}
        for column, found in new.items():
            columns[column][:, at] = found
    return columns

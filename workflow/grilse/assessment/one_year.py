"""The one-year method, by which agencies assess each year on its own data alone."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from grilse.prepare.series import Series, log_normal_moments
from grilse.tables.intervals import NINETY, interval, triangular

QUANTITIES = ("returns", "spawners", "eggs")
_RANGE = ["rate_lower", "rate", "rate_upper"]
_LEAST_RATE = 0.005  # A range that reaches down to zero would give runs without end.


@dataclass(frozen=True)
class YearlyStock:
    """Either method's estimates, by year and draw."""

    years: np.ndarray
    returns: np.ndarray
    spawners: np.ndarray
    eggs: np.ndarray
    unfished_eggs: np.ndarray  # Those that the whole run would have laid

    def table(self) -> pd.DataFrame:
        rows = [
            {"quantity": name, "year": year, **interval(draws)}
            for name in QUANTITIES
            for year, draws in zip(self.years, getattr(self, name), strict=True)
        ]
        return pd.DataFrame(rows, columns=["quantity", "year", *NINETY])


def _counted(mean: float, sd: float, rng: np.random.Generator, draws: int) -> np.ndarray:
    """A count is log-normal, and one of no fish is exponential with the same sd."""
    if mean == 0:
        return rng.exponential(sd, draws)
    log_mean, log_sd = log_normal_moments(np.asarray(mean), np.asarray(sd), 0)
    return rng.lognormal(log_mean, log_sd, draws)


def _with_nearest_rates(rows: pd.DataFrame) -> pd.DataFrame:
    """A year without the experts' range takes that of the nearest year, or else the earlier."""
    if not len(given := rows.dropna(subset="rate")):
        return rows
    nearest = abs(rows["year"].to_numpy()[:, None] - given["year"].to_numpy()).argmin(axis=1)
    return rows.assign(**{name: given[name].to_numpy()[nearest] for name in _RANGE})


def _female_shares(series: Series) -> pd.Series:
    """By stage: the fixed share, or that of all its sexed fish, or else that of the 2SW fish."""
    sexed = series.table.groupby("stage")[["females", "males"]].sum()
    shares = sexed["females"] / sexed.sum(axis="columns")
    shares.update(pd.Series(series.fixed_female_shares, dtype=float))
    return shares.fillna(shares["2SW"])


def _adult_rows(series: Series, release_mortality: float) -> pd.DataFrame:
    table = series.table.assign(
        **{name: series.column(name) for name in (*_RANGE, "spawners", "spawners_sd")},
        caught=np.where(series.catch_is_evidence, series.fish_caught, np.nan),
        deaths=series.deaths(release_mortality),
    )[series.is_adult]
    table["eggs_per_fish"] = table["eggs_per_female"] * table["stage"].map(_female_shares(series))
    return pd.concat(_with_nearest_rates(rows) for _, rows in table.groupby("stage"))


def _run_and_spawners(row: Any, rng: np.random.Generator, draws: int) -> np.ndarray:
    """One stage's fish in one year. They are NaN if its data do not give them."""
    has_fixed_rate = np.isfinite(row.exploitation)  # For want of any catches
    if np.isfinite(row.spawners):
        spawners = _counted(row.spawners, row.spawners_sd, rng, draws)
        run = spawners / (1 - row.exploitation) if has_fixed_rate else spawners + row.deaths
        return np.array([run, spawners])
    if np.isfinite(row.mean):
        run = _counted(row.mean, row.sd, rng, draws)
    elif np.isfinite(row.caught * row.rate):
        rate = triangular(row.rate_lower, row.rate, row.rate_upper, rng, draws)
        run = row.caught / np.maximum(rate, _LEAST_RATE)
    else:
        run = np.full(draws, np.nan)
    deaths = run * row.exploitation if has_fixed_rate else row.deaths
    return np.array([run, np.maximum(run - deaths, 0)])


def one_year_method(
    series: Series, release_mortality: float, rng: np.random.Generator, draws: int
) -> YearlyStock:
    """It gives the years in which every stage was counted, or was caught at a known rate."""
    years, totals = [], []
    for year, rows in _adult_rows(series, release_mortality).groupby("year"):
        fish = np.array([_run_and_spawners(row, rng, draws) for row in rows.itertuples()])
        if len(rows) == len(series.calendar.adults) and np.isfinite(fish).all():
            run, spawners = fish.sum(axis=0)
            unfished_eggs, eggs = np.tensordot(rows["eggs_per_fish"].to_numpy(), fish, 1)
            years.append(year)
            totals.append([run, spawners, eggs, unfished_eggs])
    return YearlyStock(np.array(years, int), *np.reshape(totals, (-1, 4, draws)).swapaxes(0, 1))

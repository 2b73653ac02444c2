"""Initial runs from counts of spawners and from catches. Nothing here changes the posterior."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from grilse.config.fits import FitSettings
from grilse.fits.observations.abundance import abundance_errors
from grilse.prepare.catch_record import CatchRecord
from grilse.prepare.series import Series

EARLIER_RELEASES = 0.5
_OWN_SD, _RUN_SD = 0.3, 0.45  # Typical of a logit share caught, and of a log run


def count_variances(series: Series, settings: FitSettings) -> tuple[np.ndarray, np.ndarray]:
    """Those of each run's spawners and of its deaths, in fish."""
    spawners, sd = series.column("spawners"), series.column("spawners_sd")
    deaths = np.nan_to_num(series.deaths(settings.rates.release_mortality))
    sd = np.maximum(sd, np.maximum(settings.observation.least_abundance_cv * spawners, 0.7))
    return sd**2, deaths + (settings.observation.catch_log_sd * deaths) ** 2


def counted_runs(series: Series, settings: FitSettings) -> tuple[np.ndarray, np.ndarray]:
    """Each run by its counts, and the variance of its logarithm, which is infinite without any."""
    centre, error = abundance_errors(series, settings.observation)
    run = np.exp(centre)
    variance = np.where(series.column("mean") == 0, 2.0, np.nan_to_num(error**2, nan=np.inf))
    if not (counted := np.isfinite(series.column("spawners"))).any():
        return run, variance
    spawners_only = Series(series.table.assign(mean=np.nan))
    other = spawners_only.counted_runs(settings.rates.release_mortality)
    lacks_catch = np.isnan(other)
    other = np.maximum(np.where(lacks_catch, series.column("spawners") / 0.7, other), 0.5)
    unsure = np.minimum(sum(count_variances(series, settings)) / other**2 + 0.1 * lacks_catch, 2)
    return _pooled((run, variance), (other, np.where(counted, unsure, np.inf)))


def _pooled(*estimates: tuple[np.ndarray, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    precision = sum(1 / variance for _, variance in estimates)
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = sum(np.nan_to_num(np.log(run)) / variance for run, variance in estimates)
        return np.exp(logs / precision), np.divide(1, precision)


@dataclass(frozen=True)
class InitialCatches:
    """By row of the series. A `departure` is as in `CatchRecord`."""

    record: CatchRecord
    departure: np.ndarray  # Where counts show it
    departure_precision: np.ndarray
    share: np.ndarray
    run: np.ndarray
    variance: np.ndarray
    weight: np.ndarray  # Of the catch in that run, against its counts

    @classmethod
    def of(cls, series: Series, settings: FitSettings) -> "InitialCatches":
        record = CatchRecord.of(series, settings.priors.share_caught)
        counted, count_variance = counted_runs(series, settings)
        caught = np.maximum(series.fish_caught, 0.5) / record.reported(EARLIER_RELEASES)
        chance = np.where(series.fish_caught == 0, 2, 1 / np.maximum(series.fish_caught, 1))

        departure = np.nan_to_num(record.departure(np.minimum(caught / counted, 0.9)))
        precision = np.nan_to_num(1 / (_OWN_SD**2 + (chance + count_variance) / record.uncaught**2))
        usual = precision @ departure / (precision.sum() + 1 / record.error_sd**2)
        share = expit(record.expected_logit + usual)

        variance = np.nan_to_num(chance + (_OWN_SD * record.uncaught) ** 2, nan=np.inf)
        run, both = _pooled((counted, count_variance), (caught / share, variance))
        weight = pd.Series(both, dtype=float).where(np.isfinite(both)) / variance
        weight = weight.groupby(series.table["stage"]).transform(_bridged).fillna(0).to_numpy()
        return cls(record, departure, precision, share, run, both, weight)

    def by_year(self, series: Series, years: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each year's departure by its counts, and the precision of that."""
        rows = series.table["year"].to_numpy() == years[:, None]
        precision = rows @ self.departure_precision
        return rows @ (self.departure * self.departure_precision) / (precision + 1e-9), precision

    def odd_years(self, series: Series, years: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The same for a year without counts, from how its run differs from its neighbours'."""
        rows = series.table.assign(run=self.run, rest=self.record.uncaught)[
            np.isfinite(series.fish_caught)
        ]
        yearly = rows.groupby("year").agg(run=("run", "sum"), rest=("rest", "mean"))
        logs, rest = np.log(yearly["run"]), yearly["rest"]
        odd = (logs - logs.rolling(7, min_periods=1, center=True).median()) / rest
        found = pd.DataFrame({"odd": odd, "precision": (rest / _RUN_SD) ** 2}).reindex(years)
        return found["odd"].fillna(0).to_numpy(), found["precision"].fillna(0).to_numpy()


def _bridged(values: pd.Series) -> pd.Series:
    return values.interpolate(limit_direction="both")

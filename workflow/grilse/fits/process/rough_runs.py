"""Rough estimates of the runs, straight from the data. They give some priors their scale.

So, unlike the sampler's initial values, they are part of the model (docs/model.md, eq. 21).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from grilse.arrays import log
from grilse.config.fits import FitSettings
from grilse.fits.observations.abundance import abundance_errors
from grilse.inputs.river_kind import RiverKind
from grilse.prepare.catch_record import CatchRecord
from grilse.prepare.series import Series
from grilse.sampling.tensors import Tensor, TensorLike

_EARLIER_RELEASES = 0.5  # The middle of the range of that parameter
TYPICAL_RATE_SD = 0.3  # Of a logit catch rate between years


def _count_variances(series: Series, settings: FitSettings) -> tuple[np.ndarray, np.ndarray]:
    """The variances of each run's spawners and of its deaths, in fish."""
    spawners, sd = series.column("spawners"), series.column("spawners_sd")
    deaths = np.nan_to_num(series.deaths(settings.rates.release_mortality))
    sd = np.maximum(sd, np.maximum(settings.observation.least_abundance_cv * spawners, 0.7))
    return sd**2, deaths + (settings.observation.catch_log_sd * deaths) ** 2


def _counted_runs(series: Series, settings: FitSettings) -> tuple[np.ndarray, np.ndarray]:
    """Each run by its counts, and the variance of its logarithm, which is infinite without any."""
    centre, error = abundance_errors(series, settings.observation)
    run = np.exp(centre)
    variance = np.where(series.column("mean") == 0, 2.0, np.nan_to_num(error**2, nan=np.inf))
    if not (counted := np.isfinite(series.column("spawners"))).any():
        return run, variance
    spawners_only = Series(series.table.assign(mean=np.nan))
    by_spawners = spawners_only.counted_runs(settings.rates.release_mortality)
    lacks_catch = np.isnan(by_spawners)
    by_spawners = np.maximum(
        np.where(lacks_catch, series.column("spawners") / 0.7, by_spawners), 0.5
    )
    by_spawners_variance = np.minimum(
        sum(_count_variances(series, settings)) / by_spawners**2 + 0.1 * lacks_catch, 2
    )
    return _pooled((run, variance), (by_spawners, np.where(counted, by_spawners_variance, np.inf)))


def _pooled(*estimates: tuple[np.ndarray, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    precision = sum(1 / variance for _, variance in estimates)
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = sum(np.nan_to_num(np.log(run)) / variance for run, variance in estimates)
        return np.exp(logs / precision), np.divide(1, precision)


def _interpolated(values: pd.Series) -> pd.Series:
    return values.interpolate(limit_direction="both")


@dataclass(frozen=True)
class RoughCatches:
    """What the catches add, by row of the series. A `departure` is as in `CatchRecord`."""

    record: CatchRecord
    departure: np.ndarray  # Where counts show it
    departure_precision: np.ndarray
    rate: np.ndarray
    run: np.ndarray
    variance: np.ndarray
    weight: np.ndarray  # Of the catch in that run, against its counts

    @classmethod
    def of(cls, series: Series, settings: FitSettings) -> "RoughCatches":
        record = CatchRecord.of(series, settings.priors.share_caught)
        counted, count_variance = _counted_runs(series, settings)
        caught = np.maximum(series.fish_caught, 0.5) / record.reported(_EARLIER_RELEASES)
        sampling = np.where(series.fish_caught == 0, 2, 1 / np.maximum(series.fish_caught, 1))

        departure = np.nan_to_num(record.departure(np.minimum(caught / counted, 0.9)))
        error = (sampling + count_variance) / record.uncaught**2
        precision = np.nan_to_num(1 / (TYPICAL_RATE_SD**2 + error))
        usual = precision @ departure / (precision.sum() + 1 / record.error_sd**2)
        rate = expit(record.expected_logit + usual)

        variance = np.nan_to_num(sampling + (TYPICAL_RATE_SD * record.uncaught) ** 2, nan=np.inf)
        run, both = _pooled((counted, count_variance), (caught / rate, variance))
        weight = pd.Series(both, dtype=float).where(np.isfinite(both)) / variance
        weight = weight.groupby(series.table["stage"]).transform(_interpolated).fillna(0).to_numpy()
        return cls(record, departure, precision, rate, run, both, weight)


@dataclass(frozen=True)
class RoughRuns:
    """By row of the series, with the gaps filled."""

    run: np.ndarray
    variance: np.ndarray  # Of the log run. It is infinite in a gap.
    from_spawners: np.ndarray  # The share of the run that is known only by a count of spawners
    catches: RoughCatches | None

    @classmethod
    def of(cls, series: Series, settings: FitSettings) -> "RoughRuns":
        calendar, table, catches = series.calendar, series.table, None
        if series.kind is RiverKind.FROM_CATCHES:
            catches = RoughCatches.of(series, settings)
            run, variance = catches.run.copy(), catches.variance
        else:
            run, variance = _counted_runs(series, settings)
        sexed = table[["females", "males"]].fillna(0).to_numpy().sum(axis=1) + 1
        least = np.fmax(sexed * ~table["sexing_assumed"].to_numpy(), table["catch"] * 1.2)
        for stage in calendar.stages:
            at = calendar.rows(stage)
            usual = np.nanmedian(run[at]) if np.isfinite(run[at]).any() else 1.0
            run[at] = np.where(np.isnan(run[at]), np.maximum(usual, least[at]), run[at])
        if not series.counts_smolts:
            returns = run[calendar.return_rows(calendar.smolt_years)]
            post_smolts = returns / settings.rates.survival_to(calendar.sea_ages)[:, None]
            run[calendar.rows("smolt")] = post_smolts.sum(axis=0) / settings.assumed_survival
        from_spawners = np.isnan(series.column("mean")) * series.column("spawners") / run
        return cls(run, variance, np.nan_to_num(from_spawners).clip(max=1), catches)

    def log_shift(
        self, catch_rate: Tensor, earlier_releases: TensorLike, count_error: TensorLike
    ) -> Tensor:
        """How far each log run would move if it were worked out with these values instead."""
        catches = self.catches
        assert catches
        reported = catch_rate * catches.record.reported(earlier_releases)
        by_catch = log(catches.rate * catches.record.reported(_EARLIER_RELEASES) / reported)
        return catches.weight * by_catch - (1 - catches.weight) * (count_error * self.from_spawners)

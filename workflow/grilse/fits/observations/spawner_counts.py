"""Counts of the spawners, which are made after the fishery."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from grilse.arrays import join, log
from grilse.config.fits import Observation
from grilse.fits.observations.kind import Comparison, Fitted, Kind, Sources
from grilse.prepare.series import Series

if TYPE_CHECKING:
    from grilse.fits.observation_model import Likelihood, States
    from grilse.fits.setup import Setup
    from grilse.sampling.tensors import TensorLike


def spawner_errors(series: Series, settings: Observation) -> tuple[np.ndarray, np.ndarray]:
    return series.log_normal("spawners", "spawners_sd", settings.least_abundance_cv)


def stated_errors(series: Series, settings: Observation) -> pd.Series:
    """Each counted year's error on the log scale, as a mean over its fish."""
    fish = pd.Series(series.column("spawners")).where(lambda count: count > 0)
    by_year = series.table["year"]
    weighted = (fish * spawner_errors(series, settings)[1]).groupby(by_year).sum(min_count=1)
    return (weighted / fish.groupby(by_year).sum()).dropna()


def shared_count_error(fit: "Setup") -> "TensorLike":
    """By row, the log error that all the counts of one year share (docs/model.md, eq. 24).

    Murky water hides fish of every stage, and only catches can tell that from a poor run. The
    error is a multiple of the stated one, so a census stays nearly exact.
    """
    stated = stated_errors(fit.series, fit.settings.observation)
    if stated.empty:
        return np.zeros(len(fit.series.table))
    sd = fit.small_standard_deviation("shared_count_error") * stated.to_numpy()
    errors = sd * fit.standard_normal("miscount", "counted_year", stated.index.to_numpy())
    return join([errors, [0.0]])[stated.index.get_indexer(fit.column("year"))]


def add_to_series(series: Series, sources: Sources) -> list[str]:
    if "spawners" in sources.tables:
        counts = sources.by_modelled_stage("spawners")
        counts = counts.rename(columns={"mean": "spawners", "sd": "spawners_sd"})
        series.put(counts, ["spawners", "spawners_sd"])
    return []


def likelihood(observe: "Likelihood", states: "States") -> None:
    """docs/model.md, eq. 24."""
    series, spawners = observe.series, states.runs * (1 - states.exploitation)
    count, (log_count, error) = series.column("spawners"), spawner_errors(series, observe.settings)
    observe.normal("log_spawners", count > 0, log_count, log(spawners) + states.count_error, error)
    observe.no_fish("no_spawners", count == 0, spawners / np.fmax(series.column("spawners_sd"), 1))


def comparison(fitted: Fitted) -> Comparison | None:
    series = fitted.draws.series
    if "spawners" not in series.table:
        return None
    error = spawner_errors(series, fitted.draws.settings.observation)[1]
    replicated = np.fmax(
        np.exp(fitted.replicates("log_spawners") + error**2 / 2),
        fitted.replicates("no_spawners") * np.fmax(series.column("spawners_sd"), 1),
    )
    spawners = fitted.runs - fitted.deaths
    return Comparison("spawners", series.is_adult, series.column("spawners"), replicated, spawners)


KIND = Kind(
    tables=("spawners",),
    columns=("spawners", "spawners_sd"),
    add_to_series=add_to_series,
    likelihood=likelihood,
    comparison=comparison,
)

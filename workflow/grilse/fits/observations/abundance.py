"""Estimates of the size of a run, from the `abundance` table or from the trap model."""

from typing import TYPE_CHECKING

import numpy as np

from grilse.arrays import log
from grilse.config.fits import Observation
from grilse.fits.observations.kind import Comparison, Fitted, Kind, Sources
from grilse.prepare.series import Series

if TYPE_CHECKING:
    from grilse.fits.observation_model import Likelihood, States


def abundance_errors(series: Series, settings: Observation) -> tuple[np.ndarray, np.ndarray]:
    return series.log_normal("mean", "sd", settings.least_abundance_cv)


def add_to_series(series: Series, sources: Sources) -> list[str]:
    series.put(sources.by_modelled_stage("abundance"), ["mean", "sd"])
    if not sources.history.counts_smolts:
        series.table.loc[series.table["stage"] == "smolt", ["mean", "sd"]] = np.nan
    return []


def likelihood(observe: "Likelihood", states: "States") -> None:
    """docs/model.md, eq. 23; Favreau (2022), eqs. 18–20."""
    series = observe.series
    estimate, (log_estimate, error) = (
        series.column("mean"),
        abundance_errors(series, observe.settings),
    )
    observe.normal("log_abundance", estimate > 0, log_estimate, log(states.runs), error)
    # A log-normal cannot give zero, so a run of zero has the Poisson chance of seeing no fish.
    observe.no_fish("empty_runs", estimate == 0, states.runs / np.fmax(series.column("sd"), 1))


def comparison(fitted: Fitted) -> Comparison:
    series = fitted.draws.series
    error = abundance_errors(series, fitted.draws.settings.observation)[1]
    replicated = np.fmax(
        np.exp(fitted.replicates("log_abundance") + error**2 / 2),
        fitted.replicates("empty_runs") * np.fmax(series.column("sd"), 1),
    )
    rows = series.is_adult | series.counts_smolts
    return Comparison("abundance", rows, series.column("mean"), replicated, fitted.runs)


KIND = Kind(
    tables=("abundance",),
    columns=("mean", "sd"),
    add_to_series=add_to_series,
    likelihood=likelihood,
    comparison=comparison,
)

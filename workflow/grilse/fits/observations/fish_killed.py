"""The catch of a counted river, which tells what share of the run was killed."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from grilse.arrays import log
from grilse.biology import USUAL_ADULTS, stage_adjective
from grilse.config.fits import Fallback
from grilse.fits.observations.kind import Comparison, Fitted, Kind, Sources
from grilse.inputs.river_kind import RiverKind
from grilse.prepare.series import Series

if TYPE_CHECKING:
    from grilse.fits.observation_model import Likelihood, States


def _assume_exploitation(series: pd.DataFrame, age: str, fallback: Fallback) -> list[str]:
    """A stage without any catch has a fixed exploitation rate."""
    rows = series["stage"] == age
    catch = series.loc[rows, "catch"]
    series.loc[rows, "catch_assumed"] = catch.isna().all()
    if catch.isna().all() and age not in USUAL_ADULTS:
        series.loc[rows, "exploitation"] = series.loc[
            series["stage"] == "2SW", "exploitation"
        ].max()
        return [
            f"No {stage_adjective(age)} catches were given: these fish have the 2SW’s exploitation."
        ]
    if catch.isna().all():
        series.loc[rows, "exploitation"] = rate = fallback.exploitation
        return [
            f"No {stage_adjective(age)} catches were given: exploitation is fixed at {rate:.0%}."
        ]
    if catch.max() == 0:
        series.loc[rows, ["catch", "exploitation"]] = np.nan, 0
        return [f"No {stage_adjective(age)} fish were ever caught: exploitation is fixed at 0%."]
    if gaps := catch.isna().sum():
        return [
            f"The {stage_adjective(age)} catch is unknown in {gaps} of {rows.sum()} years, so "
            "exploitation is estimated there. Give a catch of 0 for a year without fishing."
        ]
    return []


def add_to_series(series: Series, sources: Sources) -> list[str]:
    if "catches" in sources.tables:
        series.put(sources.by_modelled_stage("catches"), ["catch"])
    return [
        note
        for stage in sources.history.adults
        for note in _assume_exploitation(series.table, stage, sources.fallback)
    ]


def likelihood(observe: "Likelihood", states: "States") -> None:
    """docs/model.md, eq. 27; Favreau (2022), eqs. 26–27."""
    catch, killed = observe.series.column("catch"), states.runs * states.exploitation
    log_catch = np.log(np.where(catch > 0, catch, np.nan))
    error = np.float64(observe.settings.catch_log_sd)
    observe.normal("log_catch", catch > 0, log_catch, log(killed), error)
    observe.no_fish("empty_catches", catch == 0, killed)


def comparison(fitted: Fitted) -> Comparison:
    series = fitted.draws.series
    replicated = np.fmax(np.exp(fitted.replicates("log_catch")), fitted.replicates("empty_catches"))
    return Comparison("catch", series.is_adult, series.column("catch"), replicated, fitted.deaths)


KIND = Kind(
    tables=("catches",),
    columns=("catch", "catch_assumed", "exploitation"),
    add_to_series=add_to_series,
    likelihood=likelihood,
    comparison=comparison,
    rivers=(RiverKind.COUNTED,),
)

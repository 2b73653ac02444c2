"""The fish caught, whether killed or released, on a river whose catches are evidence of its runs.

The experts' rates and the closed years are read here too, though they enter the catch rate's prior.
"""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from grilse.arrays import Array, sqrt
from grilse.config.fits import Observation
from grilse.fits.observations.kind import Comparison, Fitted, Kind, Sources
from grilse.inputs import evidence
from grilse.inputs.pooling import as_modelled
from grilse.inputs.river_kind import RiverKind
from grilse.prepare.catch_record import CatchRecord
from grilse.prepare.series import Series
from grilse.reading.problems import spans
from grilse.tables.schemas import RATE_COLUMNS

if TYPE_CHECKING:
    from grilse.fits.observation_model import Likelihood, States

_RATES = ["rate", "rate_lower", "rate_upper"]


def _rates(series: Series, table: pd.DataFrame) -> None:
    """A row without a year holds for the years that have none of their own. A rate of 0 is none."""
    given = table.reindex(columns=["year", "stage", *RATE_COLUMNS]).query("rate > 0")
    given = given.rename(columns=dict(zip(RATE_COLUMNS, _RATES, strict=True)))
    series.put(given.dropna(subset="year").astype({"year": int}), _RATES)
    for_all = given[given["year"].isna()].set_index("stage")
    for column in _RATES:
        series.table[column] = series.table[column].fillna(
            series.table["stage"].map(for_all[column])
        )


def add_to_series(series: Series, sources: Sources) -> list[str]:
    table, tables, notes = series.table, sources.tables, []
    catches = as_modelled(evidence.known_catches(tables), sources.history.adults)
    series.put(catches, ["catch"])
    table[["released", *_RATES]] = float("nan")
    if evidence.has_releases(tables):
        series.put(catches, ["released"])
    if "catch_rates" in tables:
        _rates(series, tables["catch_rates"])
    # The years beyond the catches are like the nearest that has any.
    closed, known = evidence.closed_years(tables), table.loc[table["catch"].notna(), "year"]
    is_closed = table["year"].clip(upper=known.max()).isin(closed)
    table["closed"] = (is_closed | (table["stage"] == "smolt")).astype(float)
    table.loc[table["year"].isin(closed) & (table["stage"] != "smolt"), "catch"] = 0.0

    if closed := sorted(set(closed) & set(known)):
        notes.append(
            f"Nothing was caught in {spans(closed)}, so the river is taken to have been closed. "
            "Those catches say nothing of the run."
        )
    unrecorded = table[table["released"].isna() & table["catch"].notna() & (table["closed"] == 0)]
    if table["released"].isna().all():
        notes.append(
            "No released fish are given, so every fish caught is taken to have been killed."
        )
    elif len(unrecorded):
        notes.append(
            f"Releases were not recorded in {spans(unrecorded['year'])}. They are estimated from "
            "the nearest years that have them, and are taken to have been rarer before the first."
        )
    observed = table.loc[series.is_observed & (table["stage"] != "smolt"), "year"]
    observed = table["year"].between(observed.min(), observed.max())
    for stage, rows in table[observed & (table["closed"] == 0)].groupby("stage"):
        if len(gaps := rows.loc[rows["catch"].isna(), "year"]):
            notes.append(
                f"The {stage} catch is unknown in {spans(gaps)}, so it follows the share caught of "
                "the other years and stages. Give 0 if none was caught."
            )
    if table["rate"].isna().all():
        notes.append(
            "No experts' rates apply, so the prior of the share caught is that of rivers at "
            "large (`priors.share_caught`)."
        )
    return notes


def catch_cv(stage_sd: Array, uncaught: np.ndarray, settings: Observation) -> Array:
    """The CV of a catch beyond sampling error: that of its stage's rate, and of its reporting."""
    return sqrt((stage_sd * uncaught) ** 2 + settings.catch_log_sd**2)


def likelihood(observe: "Likelihood", states: "States") -> None:
    """docs/model.md, eq. 28. Sampling error rules a small catch, and the CV a large one."""
    if (catch_rate := states.catch_rate) is None:  # The river was closed in every fitted year.
        return
    series, record = observe.series, catch_rate.record
    cv = catch_cv(catch_rate.stage_sd, record.uncaught, observe.settings)
    mean = states.runs * catch_rate.actual * record.reported(catch_rate.earlier_releases)
    observe.negative_binomial("fish_caught", series.catch_is_evidence, series.fish_caught, mean, cv)


def comparison(fitted: Fitted) -> Comparison:
    draws, series, expected = fitted.draws, fitted.draws.series, fitted.deaths
    if "share_caught" in draws:
        rates, calendar = draws["share_caught"], draws.calendar
        by_row = [rates[at, : len(calendar.years(s))] for at, s in enumerate(calendar.adults)]
        record = CatchRecord.of(series, draws.settings.priors.share_caught)
        expected = np.vstack([0 * draws["smolts"], *by_row]).T * fitted.runs
        expected *= record.reported(draws.earlier_releases[:, None])
    replicated = fitted.replicates("fish_caught")
    return Comparison("catch", series.is_adult, series.fish_caught, replicated, expected)


KIND = Kind(
    tables=("catches", "catch_rates"),
    columns=("catch", "released", *_RATES, "closed"),
    add_to_series=add_to_series,
    likelihood=likelihood,
    comparison=comparison,
    rivers=(RiverKind.FROM_CATCHES,),
)

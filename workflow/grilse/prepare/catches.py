"""Catches as evidence of the runs: the columns for releases, closures and experts' rates."""

import pandas as pd

from grilse.inputs import evidence
from grilse.prepare.series import Series
from grilse.reading.problems import spans
from grilse.tables.files import Tables
from grilse.tables.schemas import RATE_COLUMNS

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


def add_catches(series: Series, catches: pd.DataFrame, tables: Tables) -> list[str]:
    """`catches` has the stages as they are modelled. Gives what had to be assumed."""
    table, notes = series.table, []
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

"""Checks of released fish, of experts' rates, and of spawners against their runs."""

import numpy as np
import pandas as pd

from grilse.reading.problems import FileFindings, Reports, spans
from grilse.tables.files import Tables
from grilse.tables.schemas import RATE_COLUMNS

_LEAST_RATED_YEARS = 5


def _ranges(table: pd.DataFrame, report: FileFindings) -> None:
    for column in RATE_COLUMNS:
        rows = table[table[RATE_COLUMNS].notna().any(axis="columns") & table[column].isna()]
        report.rows(rows, column, "it has no usable value. Give the rate, and its whole range.")
    order = "Put the lowest share under `lower`, the likeliest under `rate`, and then `upper`."
    report.rows(
        table.query("lower > upper"), "lower", "{lower:g} is above `upper`, {upper:g}. " + order
    )
    outside = table.query("lower <= upper and (rate < lower or rate > upper)")
    report.rows(outside, "rate", "{rate:g} is outside its range, {lower:g} to {upper:g}. " + order)


def _spawners_against_runs(tables: Tables, reports: Reports) -> None:
    """Spawners are the run less the fish that died, so they and those killed cannot exceed it."""
    if not {"abundance", "spawners"} <= set(tables):
        return
    key, report = ["year", "stage"], reports["spawners"]
    runs = tables["abundance"].dropna().groupby(key)[["mean", "sd"]].sum().add_prefix("run_")
    rows = tables["spawners"].join(runs, on=key).assign(killed=0.0)
    if "catches" in tables:
        killed = tables["catches"].groupby(key)["catch"].sum().rename("killed")
        rows = rows.drop(columns="killed").join(killed, on=key).fillna({"killed": 0})
    error = np.sqrt(rows["sd"] ** 2 + rows["run_sd"] ** 2 + (0.05 * rows["killed"]) ** 2)
    same = (rows["mean"] == rows["run_mean"]) & (rows["sd"] == rows["run_sd"]) & (rows["mean"] > 0)
    excess = rows["mean"] + rows["killed"] - rows["run_mean"]
    report.rows(
        rows[(excess > 3 * error + 1) | (same & (rows["killed"] >= 1))],
        "mean",
        "{mean:g} spawners and {killed:g} fish killed are more than the {stage} run of {year} "
        "({run_mean:g} ± {run_sd:g} in the abundance table). `abundance` is before the fishery and "
        "`spawners` after it: keep each count in the one table that it belongs to.",
    )
    if len(twice := rows.index[same & (rows["killed"] < 1)]):
        report.warn(
            f"{report.where(twice)} are the same as in the abundance table. If they are one count, "
            "keep it in one table, or it will weigh double."
        )


def _enough_rates(tables: Tables, reports: Reports) -> None:
    """Other years take their rates from the nearest, so a few odd seasons would speak for all."""
    if not {"catch_rates", "catches"} <= set(tables):
        return
    years = tables["catch_rates"].query("rate > 0")["year"]
    if years.notna().all() and 0 < years.nunique() < _LEAST_RATED_YEARS:
        reports["catch_rates"].warn(
            f"it has rates for {spans(years.astype(int))} only, which are taken to hold in every "
            "year. If they do not, add rows without a year for the usual rates."
        )


def check_fishery(tables: Tables, reports: Reports) -> None:
    if "released" in (catches := tables.get("catches", pd.DataFrame())):
        unknown = catches[catches["catch"].isna() & (catches["released"] > 0)]
        message = "it is empty, though fish were released. Give the number killed, or 0."
        reports["catches"].rows(unknown, "catch", message)
    if "catch_rates" in tables:
        _ranges(tables["catch_rates"], reports["catch_rates"])
    _enough_rates(tables, reports)
    _spawners_against_runs(tables, reports)

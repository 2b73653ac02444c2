"""Dated rows: their days, and those that should not be added up to a year's count."""

import math

import pandas as pd

from grilse.reading.dates import days_of_year
from grilse.reading.problems import FileFindings
from grilse.tables.schemas import FISH_COLUMNS

_BY_CHANCE = 0.002  # Counts rise in every year less often than this, unless they are totals.
_ALIKE = 1.5  # Counts of the same fish are mostly within this factor of each other.
_FEW_VISITS = 5
_EARLY_DAYS, _MISSED_SHARE = 14, 0.15  # A last year that ends so early misses so many fish.


def _days(table: pd.DataFrame) -> pd.Series:
    return table["period"].map(days_of_year(set(table["period"].dropna())))


def fish_by_day(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """The adults of the runs that have several dated rows."""
    if name not in FISH_COLUMNS or table["period"].isna().all():
        return pd.DataFrame()
    rows = table.assign(day=_days(table), fish=table[FISH_COLUMNS[name]].sum(axis="columns"))
    rows = rows[["year", "stage", "day", "fish"]].dropna().query("stage != 'smolt'")
    return rows[rows.groupby("year")["day"].transform("nunique") > 1]


def _only_rises(runs: list[pd.Series]) -> bool:
    rising = [tuple(run) for run in runs if run.is_monotonic_increasing]
    log_chance = -sum(math.lgamma(len(set(run)) + 1) for run in set(rising))
    return len(rising) >= 0.9 * len(runs) and log_chance < math.log(_BY_CHANCE)


def _are_recounts(runs: list[pd.Series]) -> bool:
    alike = [len(run) <= _FEW_VISITS and 0 < run.max() < _ALIKE * run.min() for run in runs]
    return 2 * sum(alike) > len(runs)


def _warn_of_last_year(table: pd.DataFrame, fish: pd.Series, report: FileFindings) -> None:
    by_year = table[fish.notna()].groupby("year")["day"]
    ends = by_year.max().dropna()
    if len(ends) < 4 or by_year.nunique().median() < 2:
        return
    last, end, usual = ends.index[-1], ends.iloc[-1], ends.iloc[:-1]
    later = fish.where(table["day"] > end, 0).groupby(table["year"]).sum()
    missed = (later / fish.groupby(table["year"]).sum()).drop(last).median()
    if end < usual.quantile(0.1) - _EARLY_DAYS and missed >= _MISSED_SHARE:
        report.doubt(
            f"the rows of {last:.0f} stop about {(usual.median() - end) / 7:.0f} weeks before the "
            f"usual end of the season, when {missed:.0%} of a year's fish are usually still to "
            "come. They are read as the whole year. If it is not complete, take its rows out, "
            "and give its fish so far in a table named in_season."
        )


def warn_of_seasons(
    table: pd.DataFrame, runs: pd.Series, counts: list[str], report: FileFindings
) -> None:
    """`runs` names the series of dated rows that each row belongs to."""
    table = table.assign(day=_days(table))
    in_order = table.sort_values("day", kind="stable")
    if "released" in counts:  # A logbook's row may have all its fish under either.
        in_order["catch"] += in_order.pop("released").fillna(0)
    for name in (name for name in counts if name in in_order):
        series = [run for _, run in in_order[name].dropna().groupby(runs) if len(run) > 1]
        if name == "mean" and _are_recounts(series):
            report.doubt(
                "each run's dated counts are nearly equal, and are added up. If they are rival "
                "estimates of the whole run, keep one."
            )
        elif _only_rises(series):
            report.doubt(
                f"`{name}` never falls within a year, and its rows are added up. If these are "
                "running totals, keep only each year's last."
            )
    _warn_of_last_year(table, table[counts].sum(axis="columns", min_count=1), report)

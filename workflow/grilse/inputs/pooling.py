"""Counting older fish with a younger class."""

import pandas as pd

from grilse.tables.schemas import RATE_COLUMNS

_NOT_COUNTS = ("flow", "eggs_per_female", "source", "share", *RATE_COLUMNS)


def pooled(table: pd.DataFrame, older: pd.Series, key: list[str], alone: bool) -> pd.DataFrame:
    """One row for each `key`. An `older` row's empty cell adds nothing, and erases nothing.

    Where the younger class was not counted, the older fish are no count of both. With `alone`,
    they do stand for both where the younger class has no row at all.
    """
    counts = [column for column in table if column not in (*key, *_NOT_COUNTS)]
    rows = table.assign(older=older).sort_values("older", kind="stable")
    if "sd" in rows:
        rows["sd"] **= 2
    groups = rows.groupby(key, dropna=False)
    youngest = groups.first(skipna=False)
    known = youngest[counts].notna()
    known.loc[youngest["older"] & (not alone)] = False
    result = groups.first().assign(**groups[counts].sum().where(known))
    if "sd" in result:
        result["sd"] **= 0.5
    return result.reset_index()[table.columns]


def with_3sw_as_2sw(table: pd.DataFrame) -> pd.DataFrame:
    """A sexed sample of 3SW fish may stand for both ages. A count of them may not."""
    key = [column for column in ("year", "stage", "river_age") if column in table]
    older, is_sample = table["stage"] == "3SW", "females" in table
    return pooled(table.replace({"stage": {"3SW": "2SW"}}), older, key, alone=is_sample)


def as_modelled(table: pd.DataFrame, adults: tuple[str, ...]) -> pd.DataFrame:
    """A table of counts, with its 3SW fish among the 2SW unless they have a class of their own."""
    if "3SW" in adults or not (table["stage"] == "3SW").any():
        return table
    return with_3sw_as_2sw(table)

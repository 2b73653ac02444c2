"""Counting older fish with a younger class."""

import pandas as pd

_NOT_COUNTS = ("flow", "eggs_per_female", "source")


def pooled(table: pd.DataFrame, older: pd.Series, key: list[str]) -> pd.DataFrame:
    """One row for each `key`. An `older` row's empty cell adds nothing, and erases nothing."""
    counts = [column for column in table if column not in (*key, *_NOT_COUNTS)]
    rows = table.assign(unknown=table[counts].isna().all(axis="columns") & ~older, older=older)
    if "sd" in rows:
        rows["sd"] **= 2
    groups = rows.sort_values("older").groupby(key, dropna=False)
    # Where the younger class was not counted, the older fish alone are no count of both.
    result = groups[counts].sum(min_count=1).mask(groups["unknown"].any())
    if "sd" in result:
        result["sd"] **= 0.5
    result = result.join(groups[[column for column in _NOT_COUNTS if column in rows]].first())
    return result.reset_index()[table.columns]

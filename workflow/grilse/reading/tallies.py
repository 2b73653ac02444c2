"""Counts that are kept by day, week, sex or age, as one row for each year and stage."""

import pandas as pd

from grilse.reading.dates import is_plain_period
from grilse.reading.problems import FileFindings
from grilse.tables.schemas import Classes, Schema

_RUNNING = 5  # Rows that never fall, in every run, suggest running totals.


def _first_rows(table: pd.DataFrame, key: list[str]) -> pd.Series:
    """For each row, the index of the first that agrees with it in all of `key`."""
    groups = [table[column] for column in (*key, "older") if column in table]
    return table.index.to_series().groupby(groups, dropna=False).transform("min")


def refuse_repeats(table: pd.DataFrame, key: list[str], report: FileFindings) -> pd.Series:
    """Which rows repeat an earlier one in all of `key`."""
    first = _first_rows(table, key)
    repeats = first != table.index
    places = [report.place(earlier, beside=index) for index, earlier in first[repeats].items()]
    bad = table[repeats].assign(first=places)
    report.rows(bad, " and ".join(key), "it repeats {first}. Merge or delete one.")
    return repeats


def _grouped(table: pd.DataFrame, key: list[str]) -> "pd.api.typing.DataFrameGroupBy":
    """Each group will stand at the index of its first row."""
    return table.groupby(_first_rows(table, key))


def _refuse_totals(
    table: pd.DataFrame, sums: pd.DataFrame, rows: pd.Series, report: FileFindings
) -> None:
    """A label whose row is always the sum of the others is a total, in whatever language."""
    judged = (rows > 2) & (sums.sum(axis="columns") > 0)
    is_sum = (2 * table[sums.columns].fillna(0) == sums).all(axis="columns")
    by_label = is_sum[judged].groupby(table["period"])
    # A true day or month can match by chance, though hardly in three runs.
    chance = table["period"].map(lambda label: is_plain_period(str(label)))
    totals = by_label.transform("all") & ((by_label.transform("size") > 2) | ~chance[judged])
    message = "{period!r} is the sum of the run's other rows. Delete it, or call it Total."
    report.rows(table.loc[totals.index[totals.fillna(False).astype(bool)]], "period", message)


def over_periods(table: pd.DataFrame, schema: Schema, report: FileFindings) -> pd.DataFrame:
    """Add up the days or weeks of each run. Flow is averaged."""
    key = list(dict.fromkeys(n for n in (*schema.key, "sex", "river_age") if n in schema.readable))
    key = [name for name in key if table[name].notna().any()]
    groups = _grouped(table, key)
    several = groups["year"].transform("size") > 1
    if table["period"].isna().all() or not several.any():
        return table
    report.rows(
        table[several & table["period"].isna()],
        "period",
        "other rows of this run have a day or week, and this has none. Delete it if it is a total.",
    )
    table = table[~refuse_repeats(table, [*key, "period"], report)]
    counts = [n for n, c in schema.readable.items() if c.is_amount and n != "flow"]
    groups = _grouped(table, key)
    _refuse_totals(table, groups[counts].transform("sum"), groups["year"].transform("size"), report)
    summed = groups.first().assign(**groups[counts].sum(min_count=1))
    if "flow" in table:
        summed["flow"] = groups["flow"].mean()
    report.note(f"{len(table):,} rows by day or week are added up to {len(summed):,}.")
    given = groups[counts].transform("count")
    if len(gaps := table.index[(table[counts].isna() & (given > 0)).any(axis="columns")]):
        report.warn(f"the empty cells of {report.where(gaps)} add nothing to their years' totals.")
    for name in counts:
        runs = [run.dropna() for _, run in groups[name] if run.count() >= _RUNNING]
        rising = [run.is_monotonic_increasing and run.nunique() > 2 for run in runs]
        if len(runs) > 1 and all(rising):
            report.warn(
                f"`{name}` never falls within a year. If these are running totals, give each "
                "row's own count."
            )
    return summed


def by_class(
    table: pd.DataFrame, key: list[str], classes: Classes, report: FileFindings
) -> pd.DataFrame:
    """Turn the rows that have a `count` for one class into a column for each class."""
    by, columns = classes.by, classes.columns
    long = table["count"].notna() | table[by].notna()
    if not long.any():
        return table
    rows = table[long]
    if len(unknown := rows.index[rows[by].isna()]):
        report.note(f"not used: {report.where(unknown)} (no {by.replace('_', ' ')}).")
    rows = rows.dropna(subset=by)
    rows = rows[~refuse_repeats(rows, [*(n for n in key if rows[n].notna().any()), by], report)]
    some_given = _grouped(rows, key)["count"].transform("count") > 0
    message = "it is empty, though the run has other counts. Give 0 if there were none."
    report.rows(rows[some_given & rows["count"].isna()], "count", message)
    counts = {name: rows["count"].where(rows[by] == value, 0) for value, name in columns.items()}
    groups = _grouped(rows.assign(**counts), key)
    wide = groups.first().assign(**groups[list(counts)].sum())
    wide.loc[groups["count"].count() < groups.size(), list(counts)] = None
    if (groups.size() < rows[by].nunique()).any():
        report.note(f"a {by.replace('_', ' ')} without a row in a sampled year counts as no fish.")
    if "aged" in wide:
        total = wide[list(counts)].sum(axis="columns", min_count=1).round()
        wide["aged"] = wide["aged"].fillna(total)
    return pd.concat([table[~long], wide])

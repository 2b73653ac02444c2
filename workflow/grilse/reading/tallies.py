"""Counts that are kept by day, place, sex or age, as one row for each year and stage."""

from collections.abc import Sequence

import pandas as pd

from grilse.reading.dates import is_plain_period
from grilse.reading.extra_columns import Extra
from grilse.reading.problems import PART, FileFindings, some
from grilse.reading.records import names_total
from grilse.reading.seasons import warn_of_seasons
from grilse.tables.schemas import Classes, Schema


def first_rows(table: pd.DataFrame, key: list[str]) -> pd.Series:
    """For each row, the index of the first that agrees with it in all of `key`."""
    groups = [table[column] for column in (*key, "older") if column in table]
    return table.index.to_series().groupby(groups, dropna=False).transform("min")


def refuse_repeats(
    table: pd.DataFrame, key: list[str], report: FileFindings, unnamed: Sequence[str] = ()
) -> pd.Series:
    """Which rows repeat an earlier one in all of `key`, and in columns that go `unnamed`."""
    first = first_rows(table, [*key, *unnamed])
    repeats = first != table.index
    places = [report.place(earlier, beside=index) for index, earlier in first[repeats].items()]
    bad = table[repeats].assign(first=places)
    report.rows(bad, " and ".join(key), "it repeats {first}. Merge or delete one.")
    return repeats


def _grouped(table: pd.DataFrame, key: list[str]) -> "pd.api.typing.DataFrameGroupBy":
    """Each group will stand at the index of its first row."""
    return table.groupby(first_rows(table, key))


def _refuse_totals(
    table: pd.DataFrame,
    key: list[str],
    counts: list[str],
    labels: pd.Series,
    column: str,
    report: FileFindings,
) -> None:
    """A label whose row is always the sum of the others is a total, in whatever language."""
    groups = _grouped(table, key)
    sums, rows = groups[counts].transform("sum"), groups["year"].transform("size")
    judged = (rows > 2) & (sums.sum(axis="columns") > 0)
    is_sum = (2 * table[counts].fillna(0) == sums).all(axis="columns")
    by_label = is_sum[judged].groupby(labels)
    # A true day or month can match by chance, though hardly in three runs.
    chance = labels.map(lambda label: is_plain_period(str(label)))
    totals = by_label.transform("all") & ((by_label.transform("size") > 2) | ~chance[judged])
    message = "{label!r} is the sum of the run's other rows. Delete it, or call it Total."
    bad = labels.loc[totals.index[totals.fillna(False).astype(bool)]]
    report.rows(bad.to_frame("label"), column, message)


def run_key(table: pd.DataFrame, schema: Schema) -> list[str]:
    """The columns in which rows must agree to be added up."""
    classes = [schema.classes.by] if schema.classes else []
    return [name for name in (*schema.key, *classes) if table[name].notna().any()]


def _plainly_apart(table: pd.DataFrame, schema: Schema, extras: list[Extra]) -> list[Extra]:
    """The unused columns that part a run, or one of its days, into rows that add up."""
    same = first_rows(table, [*run_key(table, schema), "period"])
    repeats = same[same.duplicated(keep=False)]
    is_dated = table["period"].notna().any()
    # Two estimates of a run may be rivals, and one run that is there twice may be a slip.
    is_usual = is_dated or (
        schema.row_is == "count" and (repeats.nunique() > 1 or same.nunique() == 1)
    )
    is_one_fish = schema.by_year is not None and (table[schema.by_year] == 1).all()
    varying = [e for e in extras if e.kind != "remark" and e.varies_within(repeats)]
    if schema.row_is == "estimate" and not is_dated:
        return []
    return [
        extra
        for extra in varying
        if extra.settled
        or (
            is_usual
            and (
                is_one_fish
                or extra.is_size_class
                or extra.kind in ("label", "circumstance", "time")
            )
        )
    ]


def _errors_of_sums(
    table: pd.DataFrame, key: list[str], may_be_rivals: bool, report: FileFindings
) -> pd.Series:
    if may_be_rivals or (table["sd"] > 0).any():
        report.warn(
            "each run's estimates are added up, as parts with independent errors. If they are "
            "rival estimates of the whole run, keep one."
        )
    variances = (table["sd"] ** 2).mask(table["mean"].isna(), 0)
    return variances.groupby(first_rows(table, key)).sum(skipna=False) ** 0.5


def _files_in_one_run(table: pd.DataFrame, key: list[str], report: FileFindings) -> list[str]:
    files = pd.Series([report.parts[index // PART][0] for index in table.index], table.index)
    is_shared = files.groupby(first_rows(table, key)).transform("nunique") > 1
    return list(dict.fromkeys(files[is_shared]))


def added_up(
    table: pd.DataFrame, schema: Schema, extras: list[Extra], report: FileFindings
) -> tuple[pd.DataFrame, list[Extra]]:
    """Add up the days or places of each run, and average flow. Gives the columns that parted it."""
    key, is_dated = run_key(table, schema), table["period"].notna().any()
    several = _grouped(table, key)["year"].transform("size") > 1
    apart = _plainly_apart(table, schema, extras) if several.any() else []
    if not several.any() or not (is_dated or apart):
        return table, []
    report.rows(
        table[several & table["period"].isna() & is_dated],
        "period",
        "other rows of this run have a day or week, and this has none. Delete it if it is a total.",
    )
    counts = [n for n, c in schema.readable.items() if c.counts_fish and not c.error_of]
    labels = pd.DataFrame(
        {n: e.labels.reindex(table.index, fill_value="") for n, e in enumerate(apart)}, table.index
    )
    if (totals := several & labels.map(names_total).any(axis="columns")).any():
        totals &= (~totals).groupby(first_rows(table, key)).transform("any")
        report.note(f"not used: {report.where(table.index[totals])} (totals).")
    table = table.assign(part=labels.sum(axis="columns") if apart else "")[~totals]
    table = table[~refuse_repeats(table, [*key, "period"] if is_dated else key, report, ["part"])]
    if is_dated:
        _refuse_totals(table, [*key, "part"], counts, table["period"], "period", report)
    for place, extra in enumerate(apart):
        if extra.kind == "label":
            _refuse_totals(
                table,
                [*key, "period"],
                counts,
                labels.loc[table.index, place],
                extra.heading,
                report,
            )
    groups = _grouped(table, key)
    summed = groups.first().assign(**groups[counts].sum(min_count=1))
    if "sd" in table:
        # Spawners stay in the river, so two visits to one place see the same fish.
        errors = _errors_of_sums(table, key, "share_seen" in table and not apart, report)
        summed["sd"] = errors.where(summed["mean"].notna())
    if "flow" in table:
        summed["flow"] = groups["flow"].mean()
    report.note(f"{len(table):,} rows are added up to {len(summed):,}.")
    given = groups[counts].transform("count")
    if len(gaps := table.index[(table[counts].isna() & (given > 0)).any(axis="columns")]):
        report.warn(f"the empty cells of {report.where(gaps)} add nothing to their years' totals.")
    if is_dated:
        warn_of_seasons(table, first_rows(table, [*key, "part"]), counts, report)
    if len(files := _files_in_one_run(table, key, report)) > 1:
        report.warn(
            f"{some(files)} have the same years and stages, so their fish are added up. "
            "If one file has the released fish, or the same fish again, that is wrong: "
            "give each kind of fish a column of its own in one file."
        )
    return summed, apart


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

"""Rows of single fish: one for each fish, and each fish once in its run."""

import pandas as pd

from grilse.reading.cells import MAX_ROWS
from grilse.reading.problems import FileFindings, some

_MOST_CAPTURES = 3  # A tag on more is a batch's, unless the lengths say that it is one fish.
# How far apart one fish's lengths may be, as a share: on a few captures, and on more
_LENGTHS_AGREE = (0.15, 0.03)


def with_yearly_ids(fish: pd.DataFrame, report: FileFindings) -> pd.DataFrame:
    """Sample numbers that start again each year name a fish only with its year."""
    ids = fish["fish_id"]
    if ids.duplicated().sum() <= max(1, len(fish) / 4):
        return fish
    year = fish["year"].astype(int).astype(str)
    for named in (year + "/" + ids, year + "/" + fish["stage"] + "/" + ids):
        if named.duplicated().sum() < ids.duplicated().sum() / 4:
            report.note(
                f"fish_id starts again each year, so fish are named as in {named.iloc[0]!r}."
            )
            return fish.assign(fish_id=named)
    return fish


def once_in_a_run(fish: pd.DataFrame, report: FileFindings) -> tuple[pd.DataFrame, dict[str, str]]:
    """A tagged fish's captures as one row, and the ids of the later ones with that of the first."""
    alone = fish["tag"].str.contains(r"\d").fillna(False).astype(bool) & (
        fish["count"].fillna(1) == 1
    )
    if "fish_id" in fish:  # A row that is there twice is refused later.
        alone &= ~fish.duplicated(keep=False)
    tagged = fish[alone]
    tagged = tagged[tagged.duplicated(["tag", "year", "stage"], keep=False)]
    if tagged.empty:
        return fish, {}
    runs = tagged.groupby(["tag", "year", "stage"]).ngroup()
    lengths = tagged.reindex(columns=["fork_length_mm", "total_length_mm"]).groupby(runs)
    spread = (lengths.transform("max") / lengths.transform("min") - 1).max(axis="columns")
    few = runs.map(runs.value_counts()) <= _MOST_CAPTURES
    tagged = tagged[(few & ~(spread > _LENGTHS_AGREE[0])) | (spread <= _LENGTHS_AGREE[1])]
    if tagged.empty:
        return fish, {}
    first = tagged.index.to_series().groupby(runs).transform("min")
    later = first.index[first != first.index]
    report.warn(
        f"a tagged fish counts once in a run, so {report.where(later)} only fill the gaps in its "
        f"first row ({some(tagged['tag'].unique(), 3)})."
    )
    merged = pd.concat([fish.drop(tagged.index), tagged.groupby(first).first()]).sort_index()
    if "fish_id" not in fish:
        return merged, {}
    names = zip(fish.loc[later, "fish_id"], fish.loc[first[later], "fish_id"], strict=True)
    return merged, {name: kept for name, kept in names if name != kept}


def warn_of_uncounted(table: pd.DataFrame, report: FileFindings) -> None:
    if 0 < table["count"].count() < len(table):
        where = report.where(table.index[table["count"].isna()])
        report.warn(f"a row without a count is one fish, and there is none in {where}.")


def a_row_each(fish: pd.DataFrame, report: FileFindings) -> pd.DataFrame:
    """A row with a `count` as that many fish."""
    if "count" not in fish:
        return fish
    counts, fish = fish["count"].fillna(1).astype(int), fish.drop(columns="count")
    if counts.sum() > MAX_ROWS:
        report.error(
            f"it counts {counts.sum():,} fish, and the limit is {MAX_ROWS:,}. Check the counts.",
            column="count",
        )
        return fish
    if (counts != 1).any():
        report.note(f"{len(fish):,} rows with a count stand for {counts.sum():,} fish.")
    fish = fish.loc[fish.index.repeat(counts)]
    copy = fish.groupby(level=0).cumcount()
    return fish.assign(
        fish_id=fish["fish_id"].mask(copy > 0, fish["fish_id"] + " #" + (copy + 1).astype(str)),
        tag=fish["tag"].mask(fish.index.duplicated(keep=False)),
    )

"""Fish measured on entering the sea or after their first summer, and what they are enough for."""

import numpy as np
import pandas as pd

from grilse.biology import ANY_SEA_AGE, REPEAT, SEA_AGES
from grilse.reading.cells import MAX_ROWS
from grilse.reading.problems import FileFindings, setting

ENTRY, SUMMER = "entry_mm", "summer_mm"
COLUMNS = ["smolt_year", "stage", "sex", "genotype", ENTRY, SUMMER]
# Back-calculated lengths also have these columns. Each is the error that all the fish of one group
# share against those of the other: survivors against smolts, and later fish against 1SW.
OFFSET_SD = {ENTRY: "entry_offset_sd_mm", SUMMER: "summer_offset_sd_mm"}
MIN_YEARS = 3
MIN_FISH = 10  # Of each of the two groups that are compared
ODD_FACTOR = 3  # A size this many times the usual, or this much smaller, is a mistake.
# No scale is as large as the first figure, and no fish as short as the second.
_BETWEEN_UNITS = {ENTRY: (4, 60), SUMMER: (8, 120)}


def is_length(sizes: pd.DataFrame, column: str) -> bool:
    """Whether the column holds body lengths, and not scale radii."""
    return bool(sizes[column].median() > _BETWEEN_UNITS[column][0])


def offset_sd(sizes: pd.DataFrame, column: str) -> float:
    return float(sizes[OFFSET_SD[column]].max()) if OFFSET_SD[column] in sizes else 0.0


def is_odd(sizes: pd.Series) -> pd.Series:
    return (sizes > ODD_FACTOR * sizes.median()) | (sizes < sizes.median() / ODD_FACTOR)


def sizes_on_scales(fish: pd.DataFrame) -> pd.DataFrame:
    """The radii of the fish from `read_scales`. A smolt's scale ends where it enters the sea."""
    smolt = fish["stage"] == "smolt"
    readable = fish[smolt | (fish["no_growth"] == "")]
    return readable.assign(
        entry_mm=fish["scale_radius_mm"].where(smolt, fish["transition"]),
        summer_mm=fish["winter_start"].mask(smolt),
    )[COLUMNS]


def _if_enough(fish: pd.DataFrame, in_first_group: pd.Series) -> pd.DataFrame:
    has_both = in_first_group.groupby(fish["smolt_year"]).nunique() == 2
    fewest = min(in_first_group.sum(), (~in_first_group).sum())
    return fish if has_both.sum() >= MIN_YEARS and fewest >= MIN_FISH else fish[:0]


def after_first_summer(sizes: pd.DataFrame, first: int, last: int) -> pd.DataFrame:
    """The fish behind a reaction norm for these smolt years. None, if they are too few."""
    known = sizes["stage"].isin(SEA_AGES) & sizes[SUMMER].notna()
    fish = sizes[known & sizes["smolt_year"].between(first, last)]
    return _if_enough(fish, fish["stage"] == "1SW")


def at_sea_entry(sizes: pd.DataFrame, first: int, last: int) -> pd.DataFrame:
    """The smolts and the survivors of those years that have both. None, if they are too few."""
    known = (sizes["stage"] != REPEAT) & sizes[ENTRY].notna()
    fish = sizes[known & sizes["smolt_year"].between(first, last)]
    groups = (fish["stage"] == "smolt").groupby(fish["smolt_year"]).transform("nunique")
    fish = fish[groups == 2]
    return _if_enough(fish, fish["stage"] == "smolt")


def _check_column(sizes: pd.DataFrame, column: str, report: FileFindings) -> None:
    fish = sizes.dropna(subset=column)
    if fish.empty:
        return
    usual, (largest_scale, shortest_fish) = fish[column].median(), _BETWEEN_UNITS[column]
    if largest_scale < usual < shortest_fish:
        report.error(
            f"a usual size of {usual:g} mm is too large for a scale and too small for a fish. If "
            f"the column is in cm, write {setting('units', 'sizes', column, to='cm')}.",
            column=column,
        )
        return
    report.rows(
        fish[is_odd(fish[column])],
        column,
        f"{{{column}:g}} is far from the usual {usual:.3g} mm. Correct it or leave it empty, and "
        "give every fish as a scale radius or every fish as a length.",
    )
    samples = fish.groupby(["smolt_year", "stage", "sex"], dropna=False)[column]
    if fish["count"].sum() >= 2 * MIN_FISH and samples.nunique().max() == 1:
        report.error(
            "no two fish of a year and stage differ in size. Give a row for each fish. Yearly "
            "means belong in the `growth` table.",
            column=column,
        )


def checked_sizes(sizes: pd.DataFrame, report: FileFindings) -> pd.DataFrame:
    """The table with a row for each fish. Whatever is wrong or of no use is reported."""
    counts = sizes.get("count", pd.Series(1, sizes.index)).fillna(1).astype(int)
    if counts.sum() > MAX_ROWS:
        message = f"it counts {counts.sum():,} fish, and the limit is {MAX_ROWS:,}."
        report.error(f"{message} Check the counts.", column="count")
        counts[:] = 1
    if sizes[[ENTRY, SUMMER]].isna().all(axis=None):
        report.error(
            f"it has no sizes. Add an `{ENTRY}` or a `{SUMMER}` column, or give your heading "
            f"under `reading.columns.sizes.{SUMMER}`."
        )
    for column in (ENTRY, SUMMER):
        _check_column(sizes.assign(count=counts), column, report)
    report.rows(
        sizes[sizes[SUMMER] <= sizes[ENTRY]],
        SUMMER,
        f"{{{SUMMER}:g}} is no more than the {{{ENTRY}:g}} at sea entry. Give the fish's whole "
        "size after the summer, not its growth.",
    )
    has_summer = sizes[SUMMER].notna()
    unused = {
        "repeat spawners, whose first sea age is not known": sizes["stage"] == REPEAT,
        f"the {SUMMER} of smolts": has_summer & (sizes["stage"] == "smolt"),
        f"the {SUMMER} of adults without a sea age": has_summer & (sizes["stage"] == ANY_SEA_AGE),
    }
    for what, rows in unused.items():
        if rows.any():
            report.warn(f"not used: {what}, in {report.where(sizes.index[rows])}.")
    return sizes.drop(columns="count", errors="ignore").iloc[np.arange(len(sizes)).repeat(counts)]

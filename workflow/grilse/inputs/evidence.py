"""The runs of which a river's tables tell: by estimates, counts of spawners or catches."""

import pandas as pd

from grilse.biology import USUAL_ADULTS
from grilse.tables.files import Tables

_KEY = ["year", "stage"]


def _first_of(*tables: pd.DataFrame) -> pd.DataFrame:
    filled = [table for table in tables if len(table)] or [pd.DataFrame()]
    rows = pd.concat(filled).reindex(columns=[*_KEY, "mean"])
    return rows.drop_duplicates(_KEY, ignore_index=True)


def informative(trap: pd.DataFrame) -> pd.DataFrame:
    """The trap's rows in which fish were counted, for stages that were ever recaptured."""
    calibrated = trap.groupby("stage")["recaptured"].transform("sum") > 0
    return trap[calibrated & (trap["caught"].notna() | trap["unmarked"].notna())]


def estimated(tables: Tables) -> pd.DataFrame:
    """The stages and years whose abundance is given, or can be estimated from a trap."""
    rows = [tables["abundance"].dropna(subset="mean")] if "abundance" in tables else []
    return _first_of(*rows, *([informative(tables["trap"])] if "trap" in tables else []))


def counted(tables: Tables) -> pd.DataFrame:
    """Those, and the ones whose spawners were counted."""
    spawners = [tables["spawners"].dropna(subset="mean")] if "spawners" in tables else []
    return _first_of(estimated(tables), *spawners)


def fish_caught(catches: pd.DataFrame) -> pd.Series:
    """Those killed, and those known to have been released."""
    return catches["catch"] + catches.reindex(columns=["released"])["released"].fillna(0)


def known_catches(tables: Tables) -> pd.DataFrame:
    """A year without a fish is unknown, and not closed, if it leaves out what is usually caught.

    That is its main stage or, once they are recorded, its released fish.
    """
    catches = tables["catches"]
    caught, year = fish_caught(catches), catches["year"]
    main_stage = caught.groupby(catches["stage"]).sum().idxmax()
    has_gap = ~year.isin(year[(catches["stage"] == main_stage) & caught.notna()])
    if has_releases(tables):
        is_later = year > year[catches["released"] > 0].min()
        has_gap |= is_later & ~year.isin(year[catches["released"].notna()])
    has_no_fish = caught.groupby(year).transform("sum") == 0
    return catches.assign(catch=catches["catch"].mask(has_gap & has_no_fish))


def has_catches(tables: Tables) -> bool:
    return "catches" in tables and bool(fish_caught(tables["catches"]).sum() > 0)


def has_releases(tables: Tables) -> bool:
    return "released" in tables.get("catches", ()) and bool(tables["catches"]["released"].sum() > 0)


def closed_years(tables: Tables) -> list[int]:
    """Those in which no fish was caught, unless experts give a rate for that very year."""
    catches = known_catches(tables)
    by_year = fish_caught(catches).groupby(catches["year"]).sum(min_count=1)
    rates = tables.get("catch_rates", pd.DataFrame()).reindex(columns=["year", "rate"])
    fished = rates.loc[rates["rate"] > 0, "year"]
    return sorted(set(by_year.index[by_year == 0]) - set(fished))


def with_catches(tables: Tables) -> pd.DataFrame:
    """The counted runs, and those that were fished, with the fish caught as their `mean`."""
    catches = known_catches(tables).assign(mean=fish_caught).dropna(subset="mean")
    return _first_of(counted(tables), catches[~catches["year"].isin(closed_years(tables))])


def counted_years(counts: pd.DataFrame) -> set[int]:
    """The years of these rows that have both 1SW and 2SW fish. One stage is not the run."""
    usual = counts[counts["stage"].isin(USUAL_ADULTS)]
    return set(usual.loc[usual.duplicated("year"), "year"])


def counts_with_catches(tables: Tables) -> bool:
    """Whether a fished year has a count of its run, to show the share caught."""
    fished = known_catches(tables).assign(mean=fish_caught).query("mean > 0")["year"]
    return bool(counted_years(counted(tables)) & set(fished))

"""The runs of which a river's tables tell: by estimates, counts of spawners or catches."""

import pandas as pd

from grilse.tables.files import Tables

_KEY = ["year", "stage"]


def _first_of(*tables: pd.DataFrame) -> pd.DataFrame:
    found = [table for table in tables if len(table)] or [pd.DataFrame()]
    rows = pd.concat(found).reindex(columns=[*_KEY, "mean"])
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


def has_catches(tables: Tables) -> bool:
    return "catches" in tables and bool(fish_caught(tables["catches"]).sum() > 0)


def has_releases(tables: Tables) -> bool:
    return "released" in tables.get("catches", ()) and bool(tables["catches"]["released"].sum() > 0)


def closed_years(tables: Tables) -> list[int]:
    """Those in which no fish was caught, unless experts give a rate for that very year."""
    catches = tables["catches"]
    by_year = fish_caught(catches).groupby(catches["year"]).sum(min_count=1)
    rates = tables.get("catch_rates", pd.DataFrame()).reindex(columns=["year", "rate"])
    fished = rates.loc[rates["rate"] > 0, "year"]
    return sorted(set(by_year.index[by_year == 0]) - set(fished))


def with_catches(tables: Tables) -> pd.DataFrame:
    """The counted runs, and those that were fished, with the fish caught as their `mean`."""
    catches = tables["catches"].assign(mean=fish_caught).dropna(subset="mean")
    return _first_of(counted(tables), catches[~catches["year"].isin(closed_years(tables))])

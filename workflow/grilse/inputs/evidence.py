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


def known_catches(tables: Tables) -> pd.DataFrame:
    """Once releases are recorded, a year that has no kills and no record of them is unknown."""
    catches = tables["catches"]
    if not has_releases(tables):
        return catches
    years = catches.groupby("year")
    is_blank = (years["catch"].transform("sum") == 0) & (years["released"].transform("count") == 0)
    is_later = catches["year"] > catches.loc[catches["released"] > 0, "year"].min()
    return catches.assign(catch=catches["catch"].mask(is_blank & is_later))


def has_catches(tables: Tables) -> bool:
    return "catches" in tables and bool(fish_caught(tables["catches"]).sum() > 0)


def has_releases(tables: Tables) -> bool:
    return "released" in tables.get("catches", ()) and bool(tables["catches"]["released"].sum() > 0)


def closed_years(tables: Tables) -> list[int]:
    """Those with no catch, and a 0 for the main stage, unless experts give that year a rate."""
    catches = known_catches(tables)
    caught = fish_caught(catches)
    main_stage = caught.groupby(catches["stage"]).sum().idxmax()
    is_known = caught[catches["stage"] == main_stage].groupby(catches["year"]).count() > 0
    by_year = caught.groupby(catches["year"]).sum().where(is_known)
    rates = tables.get("catch_rates", pd.DataFrame()).reindex(columns=["year", "rate"])
    fished = rates.loc[rates["rate"] > 0, "year"]
    return sorted(set(by_year.index[by_year == 0]) - set(fished))


def with_catches(tables: Tables) -> pd.DataFrame:
    """The counted runs, and those that were fished, with the fish caught as their `mean`."""
    catches = known_catches(tables).assign(mean=fish_caught).dropna(subset="mean")
    return _first_of(counted(tables), catches[~catches["year"].isin(closed_years(tables))])


def counts_with_catches(tables: Tables) -> bool:
    """Whether any count of adults can be set against a catch, to show the share caught."""
    caught = known_catches(tables).assign(mean=fish_caught).query("mean > 0")
    return not counted(tables)[_KEY].merge(caught[_KEY]).empty

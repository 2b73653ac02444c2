"""The river's egg counts by region, and which region's curve applies."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from grilse.config.stages import Fecundity
from grilse.errors import GrilseError
from grilse.tables.vocabulary import plain

MIN_RECORDS = 5

# Intercept and slope of log eggs on log total length in mm. The last is from Pope et al. (1961).
PUBLISHED = {
    "Brittany": (-9.8184, 2.7730),
    "Normandy": (-9.6081, 2.7730),
    "England and Wales": (-(0.582 + 2.3345) * np.log(10), 2.3345),
}
_FRENCH = {"bretagne": "brittany", "normandie": "normandy"}


def total_length(table: pd.DataFrame, settings: Fecundity) -> pd.Series:
    converted = (
        settings.total_length_intercept + settings.total_length_slope * table["fork_length_mm"]
    )
    return table["total_length_mm"].fillna(converted)


def adult_lengths(fish: pd.DataFrame, settings: Fecundity) -> pd.DataFrame:
    """Those of the stages that have enough."""
    lengths = pd.DataFrame(
        {"year": fish["year"], "age": fish["stage"], "value": total_length(fish, settings)}
    )
    lengths = lengths.query("age != 'smolt'").dropna()
    return lengths.groupby("age").filter(lambda rows: rows["value"].nunique() >= MIN_RECORDS)


def region_key(name: str) -> str:
    return _FRENCH.get(plain(name), plain(name) or name)


def egg_records(table: pd.DataFrame | None, settings: Fecundity) -> pd.DataFrame:
    if table is None:
        return pd.DataFrame(columns=["region", "length", "eggs"])
    region = table["region"].fillna(settings.region)
    # Spellings of one region that differ in case or accents are one region.
    region = region.groupby(region.map(region_key)).transform("first")
    return pd.DataFrame(
        {"region": region, "length": total_length(table, settings), "eggs": table["eggs"]}
    ).dropna()


def enough_for_a_curve(records: pd.DataFrame) -> pd.DataFrame:
    return records.groupby("region").filter(
        lambda rows: len(rows) >= MIN_RECORDS and rows["length"].nunique() > 1
    )


def own_regions(table: pd.DataFrame | None, settings: Fecundity) -> list[str]:
    """Those that the river's egg counts can give a curve for."""
    return list(enough_for_a_curve(egg_records(table, settings))["region"].unique())


def chosen_region(users_regions: Sequence[str], region: str) -> str:
    """The region's own records, else the only region in the records, else a published curve."""
    for name in (*users_regions, *PUBLISHED):
        if region_key(name) == region_key(region) or len(users_regions) == 1:
            return name
    known = ", ".join(dict.fromkeys([*users_regions, *PUBLISHED]))
    raise GrilseError(f"No fecundity curve for {region!r}. Set `fecundity.region` to: {known}.")

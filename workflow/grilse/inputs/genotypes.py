"""Genotyped fish, from the tables `genotypes`, `fish` and `sizes`."""

from collections.abc import Iterator

import pandas as pd

from grilse.biology import REPEAT, YEARS_SINCE_SMOLT, smolt_year
from grilse.tables.files import Tables

_KEY = ["year", "stage", "sex", "genotype"]


def _single_fish(tables: Tables) -> Iterator[pd.DataFrame]:
    if "genotype" in tables.get("fish", ()):
        yield tables["fish"]
    if "sizes" in tables:
        fish = tables["sizes"][tables["sizes"]["stage"].isin(YEARS_SINCE_SMOLT)]
        yield fish.assign(year=fish["smolt_year"] + fish["stage"].map(YEARS_SINCE_SMOLT))


def genotyped(tables: Tables) -> pd.DataFrame:
    """A count for each year, stage, sex and genotype. Each run comes from one table only."""
    sources = []
    if "genotypes" in tables:
        sources.append(tables["genotypes"].fillna({"count": 1}))
    for fish in _single_fish(tables):
        if sources:
            runs, listed = (
                pd.MultiIndex.from_frame(t[_KEY[:2]]) for t in (fish, pd.concat(sources))
            )
            fish = fish[~runs.isin(listed)]
        sources.append(fish.dropna(subset="genotype").assign(count=1))
    if not sources:
        return pd.DataFrame(columns=[*_KEY, "count"])
    rows = pd.concat(sources).dropna(subset="genotype").fillna({"sex": "unsexed"})
    return rows.groupby(_KEY, as_index=False)["count"].sum().query("count > 0")


def unused_genotypes(tables: Tables, first: int, last: int) -> list[str]:
    """What a fit of these smolt years must leave out."""
    fish = genotyped(tables)
    repeat = fish["stage"] == REPEAT
    reasons = {
        "are repeat spawners, whose first sea age is not known": repeat,
        f"left the river outside the smolt years {first}–{last}": (
            ~smolt_year(fish).between(first, last) & ~repeat
        ),
    }
    return [
        f"{fish.loc[rows, 'count'].sum():,.0f} of the genotyped fish {why}, and are not used."
        for why, rows in reasons.items()
        if rows.any()
    ]

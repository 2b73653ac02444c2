"""Genotyped fish, from the genotypes table and from the fish table."""

import pandas as pd

from grilse.biology import REPEAT, smolt_year
from grilse.tables.files import Tables

_KEY = ["year", "stage", "sex", "genotype"]


def genotyped(tables: Tables) -> pd.DataFrame:
    """A count for each year, stage, sex and genotype. A run in both tables is counted once."""
    found = []
    if "genotypes" in tables:
        found.append(tables["genotypes"].fillna({"count": 1}))
    if "genotype" in (fish := tables.get("fish", pd.DataFrame())):
        if found:
            own, listed = (pd.MultiIndex.from_frame(t[_KEY[:2]]) for t in (fish, found[0]))
            fish = fish[~own.isin(listed)]
        found.append(fish.assign(count=1))
    if not found:
        return pd.DataFrame(columns=[*_KEY, "count"])
    rows = pd.concat(found).dropna(subset="genotype").fillna({"sex": "unsexed"})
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

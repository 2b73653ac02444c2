"""The first and last year of a table of counts, for a user to hold against their own sheet."""

import pandas as pd

from grilse.biology import STAGES
from grilse.tables.schemas import AGE_COLUMNS

_SHOWN = {
    "abundance": {"mean": "fish"},
    "spawners": {"mean": "spawners"},
    "catches": {"catch": "killed", "released": "released"},
    "trap": {name: name for name in ("caught", "marked", "recaptured", "unmarked")},
    "sexing": {"females": "females", "males": "males"},
    "smolt_age": {"aged": "aged"} | {name: f"of age {name[-1]}" for name in AGE_COLUMNS},
}


def first_and_last(name: str, table: pd.DataFrame) -> dict[str, str]:
    """A sentence for each stage. A table of anything but counts has none."""
    words = {column: word for column, word in _SHOWN.get(name, {}).items() if column in table}
    if not words:
        return {}
    rows = table.assign(stage=table.get("stage", "smolt")).groupby(["stage", "year"])
    totals = rows[list(words)].sum(min_count=1).dropna(how="all")
    said = {}
    for stage in (stage for stage in STAGES if stage in totals.index):
        years = totals.loc[stage]
        ends = []
        for year in dict.fromkeys(years.index[[0, -1]]):
            fish = (f"{round(n, 2):,.10g} {words[c]}" for c, n in years.loc[year].dropna().items())
            ends.append(f"{year}: {', '.join(fish)}.")
        said[stage] = " ".join(ends)
    return said

"""The eggs that a female of each stage lays in each year, which the fits take as known."""

import numpy as np
import pandas as pd

from grilse.biology import stage_adjective
from grilse.config.fits import Fallback
from grilse.tables.files import Tables


def known_eggs(tables: Tables, age: str) -> pd.Series:
    """A stage's eggs per female by year: from lengths, and else from the eggs table."""
    known = pd.Series(dtype=float)
    for source in ("eggs_per_female", "eggs"):
        if len(table := tables.get(source, pd.DataFrame())):
            known = known.combine_first(
                table[table["stage"] == age].set_index("year")["eggs_per_female"]
            )
    return known.dropna().sort_index()


def lays_as_2sw(tables: Tables, age: str, fallback: Fallback) -> bool:
    """Whether neither the data nor the config give a stage's eggs."""
    return known_eggs(tables, age).empty and not getattr(fallback, f"eggs_{age.lower()}")


def add_eggs(series: pd.DataFrame, tables: Tables, age: str, fallback: Fallback) -> list[str]:
    years, known = series.loc[series["stage"] == age, "year"], known_eggs(tables, age)
    name = stage_adjective(age)
    if known.empty:
        series.loc[years.index, "eggs_assumed"] = True
        lacking = f"Without lengths or egg counts of {name} fish"
        if not lays_as_2sw(tables, age, fallback):
            eggs = getattr(fallback, f"eggs_{age.lower()}")
            series.loc[years.index, "eggs_per_female"] = eggs
            return [f"{lacking}, a female is assumed to lay {eggs:,.0f} eggs."]
        like = series[series["stage"] == "2SW"]
        series.loc[years.index, "eggs_per_female"] = np.interp(
            years, like["year"], like["eggs_per_female"]
        )
        return [f"{lacking}, a female is assumed to lay as many eggs as a 2SW female."]
    series.loc[years.index, "eggs_per_female"] = np.interp(years, known.index, known)
    notes = []
    if missing := (~years.isin(known.index)).sum():
        notes.append(
            f"Eggs per {name} female come from neighbouring years in {missing} of the years."
        )
    if "eggs" in tables and not known.equals(known_eggs({"eggs": tables["eggs"]}, age)):
        notes.append(f"In years with lengths, they replace the eggs table for {name} females.")
    return notes

"""Sexed and aged samples, counted from the individual fish where they have no table."""

import pandas as pd

from grilse.biology import USUAL_ADULTS
from grilse.inputs.life_history import AGE_COLUMNS, aged_fish
from grilse.reading.problems import FileFindings, setting
from grilse.tables.files import Tables

MIN_SEXED = 20


def _sexing(fish: pd.DataFrame) -> pd.DataFrame:
    sexed = fish.dropna(subset="sex")
    rows = sexed[["year", "stage"]].assign(
        females=(sexed["sex"] == "female").astype(float),
        males=(sexed["sex"] == "male").astype(float),
        river_age=sexed["river_age"].where(sexed["stage"] == "smolt"),
    )
    counts = rows.groupby(["year", "stage", "river_age"], dropna=False, as_index=False).sum()
    return counts[rows.columns]


def _smolt_ages(fish: pd.DataFrame) -> pd.DataFrame:
    aged = aged_fish({"fish": fish[fish["stage"] == "smolt"]})
    aged = aged.assign(aged=aged[AGE_COLUMNS].sum(axis="columns"))
    return aged[["year", "aged", *AGE_COLUMNS]]


def counted_from_fish(fish: pd.DataFrame, lacking: set[str], report: FileFindings) -> Tables:
    counts = {"sexing": _sexing, "smolt_age": _smolt_ages}
    counted = {name: count(fish) for name, count in counts.items() if name in lacking}
    if counted := {name: table for name, table in counted.items() if len(table)}:
        report.warn(
            f"there is no {' or '.join(counted)} table, so these fish are counted instead. If they "
            f"are not a fair sample of their runs, write {setting('from_fish', to=False)}."
        )
    sexed = fish.loc[fish["sex"].notna() & ("sexing" in counted), "stage"].value_counts()
    if few := [f"{sexed[s]} {s}" for s in USUAL_ADULTS if 0 < sexed.get(s, 0) < MIN_SEXED]:
        report.warn(
            f"only {' and '.join(few)} fish were sexed, yet they replace the shares of females "
            "in `fallback`. Those may be the better guide."
        )
    return counted

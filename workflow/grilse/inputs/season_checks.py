"""Checks of the tally within the season."""

import pandas as pd

from grilse.inputs.life_history import LifeHistory
from grilse.reading.problems import FileFindings, spans
from grilse.tables.files import Tables
from grilse.tables.schemas import FISH_COLUMNS

_SHARES = ["share", "lower", "upper"]


def check_tally(table: pd.DataFrame, report: FileFindings) -> None:
    rows = table.dropna(subset="seen")
    for column in _SHARES:
        message = "it has no usable value. Give the usual share by this date, and its range."
        report.rows(rows[rows[column].isna()], column, message)
    message = "a share of 0 says nothing of the run. Delete the row until fish are usually seen."
    report.rows(rows.query("share == 0"), "share", message)
    report.rows(
        rows.query("share > 0 and (share < lower or share > upper)"),
        "share",
        "{share:g} is outside its range, {lower:g} to {upper:g}. Put the share of a late year "
        "under `lower`, and that of an early year under `upper`.",
    )
    if rows["killed"].notna().any():
        message = "it is empty, though other rows have it. Give 0 if no fish was killed."
        report.rows(rows[rows["killed"].isna()], "killed", message)
    message = "it is empty, though fish were killed. Give the fish counted or caught so far."
    report.rows(table[table["seen"].isna() & table["killed"].notna()], "seen", message)
    if rows["year"].notna().any():
        report.rows(rows[rows["year"].isna()], "year", "other rows have a year. Fill it.")
    if len(fish := rows.loc[rows["seen"] > 0, "seen"]) and fish.max() < 1:
        report.doubt("every `seen` is below one fish. Give numbers of fish.")


def warn_of_unused_tally(tables: Tables, history: LifeHistory, report: FileFindings) -> None:
    tally = tables["in_season"].dropna(subset="seen")
    counts = pd.concat(
        tables[name].assign(fish=tables[name].filter(columns).sum(axis="columns", min_count=1))
        for name, columns in FISH_COLUMNS.items()
        if name in tables
    ).query("stage != 'smolt' and fish >= 0")
    groups = set(history.adults) & set(counts.loc[counts["fish"] > 0, "stage"])
    pooled = {"3SW"} if "2SW" in set(tally["stage"]) else set()
    for stage in sorted(set(tally["stage"]) - groups - pooled):
        report.warn(f"its {stage} fish are not used, since the assessment has no such group.")
    last = counts["year"].max()
    if tally["year"].isna().all():
        report.note(
            "it has no `year`, so it is taken for the season after your other data. Add that "
            "column, and this tally can never be taken for a later season's."
        )
    elif tally["year"].max() <= last:
        report.warn(
            f"it is for {spans(tally['year'])}, and is not used, since the other tables have the "
            f"adults of {last:.0f}. If that season is over, delete this table. If it is not, take "
            "its rows out of the other tables."
        )

"""Scale readings as a row for each circulus. A fish whose reading is faulty is left out."""

import re

import numpy as np
import pandas as pd

from grilse.config.stages import Reading
from grilse.reading.problems import FileFindings, setting, some
from grilse.tables.schemas import LANDMARKS

RADII_MM = (0.001, 30)
READ_TWICE = "read more than once"
_LEAST_AT_SEA_ENTRY_MM = 0.15


def _marked(marks: pd.DataFrame, landmarks: pd.DataFrame) -> pd.DataFrame:
    numbered = landmarks.melt("fish_id", list(LANDMARKS), "landmark", "circulus").dropna()
    named = numbered.drop_duplicates(["fish_id", "circulus"]).set_index(["fish_id", "circulus"])
    found = marks.join(named, on=["fish_id", "circulus"])["landmark"]
    return marks.assign(mark=marks["mark"].fillna(found.astype("str")))


def _faults(marks: pd.DataFrame, landmarks: pd.DataFrame, spacings: bool) -> dict[str, set[str]]:
    radius, by_fish = marks["radius_mm"], marks.groupby("fish_id")
    numbered = landmarks.melt("fish_id", list(LANDMARKS), value_name="circulus").dropna()
    found = numbered.merge(marks.dropna(subset="radius_mm"), "left", ["fish_id", "circulus"])
    read = numbered["fish_id"].isin(marks["fish_id"].unique())
    gaps = by_fish["radius_mm"].transform("count") != by_fish["circulus"].transform("max")
    faults = {
        READ_TWICE: [
            *marks.loc[marks.duplicated(["fish_id", "circulus"]), "fish_id"],
            *landmarks.loc[landmarks.duplicated("fish_id"), "fish_id"],
        ],
        f"a radius outside {RADII_MM[0]}–{RADII_MM[1]} mm": marks.loc[
            radius.notna() & ~radius.between(*RADII_MM), "fish_id"
        ],
        "a landmark at a circulus that has no radius": set(numbered.loc[read, "fish_id"])
        & set(found.loc[found["radius_mm"].isna(), "fish_id"]),
        "a spacing is missing": marks.loc[gaps & spacings, "fish_id"],
    }
    return {reason: set(fish) for reason, fish in faults.items() if len(fish)}


def _warn_of_spacings(marks: pd.DataFrame, report: FileFindings) -> None:
    by_fish = marks.dropna(subset="radius_mm").groupby("fish_id")
    steps, line = by_fish["radius_mm"].diff().dropna(), setting("circuli", to="spacings")
    if (falling := steps <= 0).sum() > max(len(steps) / 4, 1):
        report.error(
            "the radii do not increase outwards. If they are the spacings between circuli, write "
            f"{line}. Number the circuli from the centre.",
            falling.idxmax(),
            "radius_mm",
        )
    elif marks.loc[marks["mark"] == "transition", "radius_mm"].median() < _LEAST_AT_SEA_ENTRY_MM:
        report.warn(f"the radii at sea entry are as small as spacings. If they are, write {line}.")


def scale_marks(
    table: pd.DataFrame, reading: Reading, report: FileFindings
) -> tuple[pd.DataFrame, set[str]]:
    """The usable marks, and the fish that were read more than once."""
    table = table.replace(dict.fromkeys(LANDMARKS, 0), np.nan)  # Some write 0 for none.
    table = table[(table["circulus"] != 0) | (table["radius_mm"] != 0)]  # The centre
    landmarks = table[["fish_id", *LANDMARKS]].dropna(subset=LANDMARKS, how="all").drop_duplicates()
    marks = table.dropna(subset="circulus").sort_values(["fish_id", "circulus"], kind="stable")
    last = (
        marks["circulus"].where(marks["radius_mm"] > 0).groupby(marks["fish_id"]).transform("max")
    )
    if (padding := (marks["radius_mm"] == 0) & (marks["circulus"] > last)).any():
        report.note("zeros after a scale's last circulus are taken as empty.")
    marks, spacings = _marked(marks[~padding], landmarks), reading.circuli == "spacings"
    if spacings:
        marks["radius_mm"] = marks.groupby("fish_id")["radius_mm"].cumsum().round(9)
    if unread := sorted(set(landmarks["fish_id"]) - set(marks["fish_id"])):
        report.warn(f"{len(unread):,} fish have landmarks but no circuli: {some(unread)}.")
    faults = _faults(marks, landmarks, spacings)
    for reason, fish in faults.items():
        rows = marks[marks["fish_id"].isin(fish)].drop_duplicates("fish_id")
        if len(fish) > marks["fish_id"].nunique() / 2:
            line = setting("units", "scale_marks", "radius_mm", to="um")
            unit = f", or give their unit, as in {line}" if "outside" in reason else ""
            report.error(
                f"most scales have one fault: {reason}. Correct them{unit}.", rows.index[0]
            )
        else:
            listed = (
                f"{name} ({report.where([index])})" for index, name in rows["fish_id"].items()
            )
            report.warn(f"{len(fish):,} of the scales are left out ({reason}): {some(listed, 30)}.")
    marks = marks[~marks["fish_id"].isin(set().union(*faults.values()))]
    _warn_of_spacings(marks, report)
    headings = " ".join(own.get("radius_mm", "") for _, own in report.parts).casefold()
    if not spacings and re.search("spac|increment|interv", headings):
        line = setting("circuli", to="spacings")
        report.warn(f"the radii are headed as spacings. If they are, write {line}.")
    return marks, faults.get(READ_TWICE, set())

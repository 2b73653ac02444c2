"""Which scales can be used, for what, and why the others cannot."""

import pandas as pd

from grilse.biology import REPEAT, smolt_year

MIN_GROUP = 5  # Smolts, and adults, that a river age needs for its regressions
FALLING = "radii do not increase outwards"
BEYOND_EDGE = "a circulus lies beyond the scale's edge"


def _landmark(marks: pd.DataFrame, name: str) -> pd.Series:
    return marks[marks["mark"] == name].groupby("fish_id")["radius_mm"].min()


def read_scales(fish: pd.DataFrame, marks: pd.DataFrame, by_sea_age: bool) -> pd.DataFrame:
    """The fish, with their landmarks and two reasons, each empty where all is well.

    `no_growth` says why an adult's scale gives no first-summer increment. `no_lengths` says why
    a fish takes no part in back-calculation.
    """
    fish = fish.set_index("fish_id")
    marks = marks.dropna(subset="radius_mm")
    by_fish = marks.groupby("fish_id")["radius_mm"]
    transition = _landmark(marks, "transition")
    at_sea = marks[marks["radius_mm"] > marks["fish_id"].map(transition).astype(float)]
    fish = fish.assign(
        smolt_year=smolt_year(fish).astype("Int64"),
        transition=transition,
        winter_start=_landmark(at_sea, "winter_start"),
    )

    def having(rows: pd.Series) -> pd.Series:
        return pd.Series(fish.index.isin(marks.loc[rows, "fish_id"].unique()), fish.index)

    adult, radius = fish["stage"] != "smolt", fish["scale_radius_mm"]
    transitions = marks["mark"] == "transition"
    misread = {
        FALLING: having(by_fish.diff() <= 0),
        BEYOND_EDGE: by_fish.max().reindex(fish.index) > radius * 1.001,
    }
    unread = {
        "a repeat spawner's smolt year is not known": fish["stage"] == REPEAT,
        "no circuli were read": adult & ~fish.index.isin(by_fish.size().index),
        **misread,
        "no transition is marked": adult & fish["transition"].isna(),
        "more than one transition is marked": having(
            transitions.groupby(marks["fish_id"]).cumsum() > 1
        ),
        "no start of a sea winter is marked": adult & fish["winter_start"].isna(),
    }
    unmeasured = {
        "no fork length": fish["fork_length_mm"].isna(),
        "no scale radius": radius.isna(),
        "no river age": fish["river_age"].isna(),
    }

    def first_reason(reasons: dict[str, pd.Series]) -> pd.Series:
        none = pd.Series("", fish.index, dtype=object)
        return none.case_when([(rows, reason) for reason, rows in reasons.items()])

    measured = first_reason(misread | unmeasured) == ""
    by_age = fish["river_age"]
    smolts = (measured & ~adult).groupby(by_age).transform("sum")
    peers = (measured & adult).groupby([by_age, fish["stage"]] if by_sea_age else by_age)
    smolt_radius = radius.where(measured & ~adult).groupby(by_age).transform("mean")
    ungrouped = {
        f"fewer than {MIN_GROUP} measured smolts of its river age": smolts < MIN_GROUP,
        f"fewer than {MIN_GROUP} measured adults of its age": adult
        & (peers.transform("sum") < MIN_GROUP),
        "its scale is no larger than a smolt's": adult & (radius < 1.2 * smolt_radius),
    }
    return fish.assign(
        no_growth=first_reason(unread), no_lengths=first_reason(misread | unmeasured | ungrouped)
    ).reset_index()

"""The shares of females that a series must take as given. Each function says what it assumed."""

import numpy as np
import pandas as pd

from grilse.biology import USUAL_ADULTS, size_names
from grilse.config.fits import Fallback
from grilse.inputs.from_fish import MIN_SEXED


def assume_sexes(series: pd.DataFrame, fallback: Fallback) -> list[str]:
    notes, size = [], fallback.sample_size
    sexed = series.groupby("stage")[["females", "males"]].sum().sum(axis="columns") > 0
    if not sexed["smolt"]:
        notes.append("No smolts were sexed: their sex ratio rests on its prior and on the adults.")
    for age in (age for age in USUAL_ADULTS if not sexed[age]):
        share = getattr(fallback, f"female_share_{age.lower()}")
        assumed = size * share, size * (1 - share), True
        series.loc[series["stage"] == age, ["females", "males", "sexing_assumed"]] = assumed
        notes.append(
            f"No {age} fish were sexed: on average {share:.0%} are assumed to be female, with the "
            f"weight of {size:g} fish a year."
        )
    if fallback.female_share_3sw and not sexed.get("3SW", True):
        series.loc[series["stage"] == "3SW", "female_share"] = fallback.female_share_3sw
        notes.append(
            f"No 3SW fish were sexed: {fallback.female_share_3sw:.0%} are taken to be female."
        )
    return notes


def fix_sexes_by_size(
    series: pd.DataFrame, adults: tuple[str, ...], fallback: Fallback
) -> list[str]:
    """A class has one share of females: that of all its sexed fish, or else the config's."""
    sexed, notes = series.groupby("stage")[["females", "males"]].sum(), []
    series[["females", "males"]] = np.nan
    series["size_class"] = series["stage"].replace(size_names(adults))
    for stage in adults:
        rows, (females, males) = series["stage"] == stage, sexed.loc[stage]
        if females + males >= MIN_SEXED:
            share = (females + 0.5) / (females + males + 1)
            source = f"as in the {females + males:,.0f} that were sexed"
        else:
            share = getattr(fallback, f"female_share_{stage.lower()}") or fallback.female_share_2sw
            series.loc[rows, "sexing_assumed"], source = True, "by the `fallback` settings"
        series.loc[rows, "female_share"] = share
        notes.append(
            f"In every year, {share:.0%} of {stage} fish are taken to be female, {source}."
        )
    return notes

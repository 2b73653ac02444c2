"""The sizes of single fish that the threshold fit reads: as given, or from the scales."""

import numpy as np
import pandas as pd

from grilse.inputs.measured_fish import COLUMNS, ENTRY, OFFSET_SD, SUMMER, is_odd, sizes_on_scales
from grilse.tables.files import Tables


def _levelled(
    lengths: pd.Series, radii: pd.Series, stages: pd.Series, power: float, standard: str
) -> tuple[pd.Series, float]:
    """Lengths whose stages differ as their radii do, and the error of that difference, in mm.

    A back-calculated length is off by an amount that depends on the fish's size at capture, and so
    on its sea age. That would pass for an effect of size. A radius has no such bias. So each
    stage's lengths are scaled to stand to their radii as those of the `standard` stage do.
    """
    ratios = (np.log(lengths) - power * np.log(radii)).dropna()
    means = ratios.groupby(stages).transform("mean")
    is_standard = stages[ratios.index] == standard
    if is_standard.all() or not is_standard.any():
        return lengths, 0.0
    error = (ratios - means).std() * np.sqrt(1 / is_standard.sum() + 1 / (~is_standard).sum())
    return lengths * np.exp(ratios[is_standard].mean() - means), error * lengths.mean()


def _as_lengths(radii: pd.DataFrame, fish: pd.DataFrame) -> pd.DataFrame:
    fish, sizes = fish.loc[radii.index], radii.copy()
    entry = fish["fork_length_mm"].where(fish["stage"] == "smolt", fish["entry_length_mm"])
    summer = fish["summer_length_mm"]
    is_sound = ~(is_odd(entry) | is_odd(summer) | (entry <= 0))
    entry, summer = entry.where(is_sound), summer.where(is_sound)
    # Length grows as this power of radius, through the first summer.
    power = (np.log(summer / entry) / np.log(radii[SUMMER] / radii[ENTRY])).median()
    for column, lengths, standard in ((ENTRY, entry, "smolt"), (SUMMER, summer, "1SW")):
        sizes[column], sizes[OFFSET_SD[column]] = _levelled(
            lengths, radii[column], fish["stage"], power, standard
        )
    return sizes


def sizes_from_scales(fish: pd.DataFrame, measure: str) -> pd.DataFrame:
    """`fish` has its landmarks and back-calculated lengths. `measure` is `body` or `scale`."""
    sizes = sizes_on_scales(fish)
    sizes = sizes[~(is_odd(sizes[ENTRY]) | is_odd(sizes[SUMMER]))]
    if measure == "body":
        sizes = _as_lengths(sizes, fish)
    return sizes.dropna(subset=[ENTRY, SUMMER], how="all")


def chosen_sizes(tables: Tables) -> pd.DataFrame:
    """A `sizes` table comes before the scales, since two measures of size cannot be mixed."""
    return tables["sizes"][COLUMNS] if "sizes" in tables else tables["scale_sizes"]

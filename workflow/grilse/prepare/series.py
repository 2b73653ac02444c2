"""The annual series that a life-cycle fit reads."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from grilse.biology import STAGES, YEARS_SINCE_SMOLT, YEARS_TO_SMOLT
from grilse.files import read_table

COLUMNS = (
    "mean",  # Abundance
    "sd",
    "females",
    "males",
    "aged",
    "age1",
    "growth",  # The anomaly, on smolt rows
    "catch",
    "exploitation",  # Where it is fixed, for want of catches
    "eggs_per_female",
)
ASSUMED = ("sexing_assumed", "ages_assumed")


def stage_years(stage: str, first: int, last: int) -> range:
    """The years in which the model of smolt years `first` to `last` counts a stage."""
    start = first if stage == "smolt" else first - YEARS_TO_SMOLT
    return range(start, last + YEARS_SINCE_SMOLT[stage] + 1)


def log_normal(mean: np.ndarray, sd: np.ndarray, least_cv: float) -> tuple[np.ndarray, np.ndarray]:
    """An abundance's log-normal parameters, by moments. A run of zero is 0.5 ± 0.5 fish."""
    empty = mean == 0
    mean = np.where(empty, 0.5, mean)
    variance = np.log1p(np.maximum(np.where(empty, 1.0, sd / mean), least_cv) ** 2)
    return np.log(mean) - variance / 2, np.sqrt(variance)


@dataclass(frozen=True)
class Series:
    """A row for each stage and year of the model, in that order, with gaps as NaN."""

    table: pd.DataFrame

    @classmethod
    def blank(cls, first: int, last: int) -> "Series":
        rows = [(stage, year) for stage in STAGES for year in stage_years(stage, first, last)]
        table = pd.DataFrame(rows, columns=["stage", "year"])
        return cls(table.assign(**dict.fromkeys(COLUMNS, np.nan), **dict.fromkeys(ASSUMED, False)))

    @classmethod
    def read(cls, path: str | Path) -> "Series":
        return cls(read_table(path).astype(dict.fromkeys(COLUMNS, float)))

    def of(self, stage: str, column: str) -> np.ndarray:
        return self.table[column].to_numpy()[self.table["stage"].to_numpy() == stage]

    @property
    def smolt_years(self) -> np.ndarray:
        return self.of("smolt", "year")

    def until(self, last_smolt_year: int) -> "Series":
        smolt_year = self.table["year"] - self.table["stage"].map(YEARS_SINCE_SMOLT)
        return replace(self, table=self.table[smolt_year <= last_smolt_year].reset_index(drop=True))

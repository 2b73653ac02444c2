"""Which years a river's model covers, and which egg year and smolt year each fish belongs to."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from grilse.arrays import Array, join, stack
from grilse.biology import REPEAT, USUAL_ADULTS, YEARS_SINCE_SMOLT, egg_year

type ByStage = dict[str, Array]  # With each stage's years on the last axis
type Years = Mapping[str, np.ndarray]  # Some years of each of some stages


def split(values: Array, years: Years) -> ByStage:
    """Values for these stages' years, one stage after another, as an array for each."""
    by_stage, start = {}, 0
    for stage, stage_years in years.items():
        by_stage[stage] = values[..., start : start + len(stage_years)]
        start += len(stage_years)
    return by_stage


@dataclass(frozen=True)
class Calendar:
    """A river's series has a row for each stage and year: smolts first, then each adult stage."""

    first: int  # Smolt years
    last: int
    smolt_ages: tuple[int, ...] = (1, 2)
    adults: tuple[str, ...] = USUAL_ADULTS

    @property
    def stages(self) -> tuple[str, ...]:
        return ("smolt", *self.adults)

    @property
    def sea_ages(self) -> tuple[str, ...]:
        return tuple(stage for stage in self.adults if stage != REPEAT)

    @property
    def smolt_years(self) -> np.ndarray:
        return np.arange(self.first, self.last + 1)

    @property
    def egg_years(self) -> np.ndarray:
        """The years whose youngest smolts leave in the smolt years."""
        return egg_year(self.smolt_years, self.smolt_ages[0])

    @property
    def spawning_years(self) -> np.ndarray:
        """The years in which every adult stage is known."""
        return np.arange(self.egg_years[0], self.last + 2)

    def years(self, stage: str) -> np.ndarray:
        if stage in ("smolt", REPEAT):
            return self.smolt_years if stage == "smolt" else self.spawning_years
        return np.arange(self.egg_years[0], self.last + YEARS_SINCE_SMOLT[stage] + 1)

    @property
    def first_smolt_years(self) -> np.ndarray:
        """The years whose older smolts have parents from before the model."""
        return self.smolt_years[: self.smolt_ages[-1] - self.smolt_ages[0]]

    def earlier_years(self, stage: str) -> np.ndarray:
        """An adult stage's years before the one that the first smolt year settles."""
        return self.years(stage)[: -len(self.smolt_years)]

    @property
    def cohorts(self) -> np.ndarray:
        """By smolt age and smolt year, the place of the egg year. A negative one is too early."""
        laid = egg_year(self.smolt_years, np.array(self.smolt_ages)[:, None])
        return laid - self.egg_years[0]

    def rows(self, stage: str, years: ArrayLike | None = None) -> np.ndarray:
        """The rows of a stage's years. A year beyond its ends gets the nearest row."""
        before = sum(
            len(self.years(earlier)) for earlier in self.stages[: self.stages.index(stage)]
        )
        stage_years = self.years(stage)
        return (
            before
            + np.clip(stage_years if years is None else years, stage_years[0], stage_years[-1])
            - stage_years[0]
        )

    def rows_of(self, years: Years) -> np.ndarray:
        return np.concatenate(
            [self.rows(stage, stage_years) for stage, stage_years in years.items()]
        )

    def smolt_years_of(self, stage: str) -> np.ndarray:
        """When each of a stage's runs left the river. For repeat spawners it is a guess."""
        return self.years(stage) - YEARS_SINCE_SMOLT.get(stage, YEARS_SINCE_SMOLT["2SW"])

    def during(self, years: ArrayLike, stage: str, values: Array) -> Array:
        """A stage's yearly values in these years. A year beyond its ends gets the nearest."""
        stage_years = self.years(stage)
        return values[..., np.clip(years, stage_years[0], stage_years[-1]) - stage_years[0]]

    def as_rows(self, values: ByStage) -> Array:
        """Every stage's values, in the order of a series' rows."""
        return join([values[stage] for stage in self.stages])

    def by_stage(self, rows: Array) -> ByStage:
        return split(rows, {stage: self.years(stage) for stage in self.stages})

    def side_by_side(self, values: ByStage) -> Array:
        """By adult stage and year. The last years lack the younger stages, and hold NaN there."""
        years, by_stage = self.years(self.sea_ages[-1]), []
        for stage in self.adults:
            blank = np.where(years > self.years(stage)[-1], np.nan, 0)
            by_stage.append(self.during(years, stage, values[stage]) + blank)
        return stack(by_stage, axis=-2)

    def spawning_rows(self, years: ArrayLike) -> np.ndarray:
        """By sea age, the rows of the first-time spawners of these years."""
        return np.stack([self.rows(age, years) for age in self.sea_ages])

    def return_rows(self, smolt_years: ArrayLike) -> np.ndarray:
        """By sea age, the rows in which these years' smolts come back."""
        return np.stack(
            [self.rows(age, np.add(smolt_years, YEARS_SINCE_SMOLT[age])) for age in self.sea_ages]
        )

"""Genes handed on from year to year, as the threshold model runs forward."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from scipy.special import expit

from grilse.arrays import Numbers
from grilse.biology import egg_year
from grilse.lifecycle import threshold
from grilse.lifecycle.calendar import Calendar
from grilse.lifecycle.threshold import PARR_LAG, Breeding, Genes

_REMEMBERED = 12  # Years. No parent is older.


@dataclass(frozen=True)
class Lineage:
    """A year from before the model has the founders' genes."""

    parr_share: float
    breeding: Breeding
    founders: Genes
    founding_adults: Genes  # By sex and sea age
    eggs: Mapping[int, Genes]  # By egg year
    adults: Mapping[int, Genes]  # By smolt year

    def with_eggs(
        self,
        calendar: Calendar,
        year: int,
        weights: np.ndarray,
        spawners: np.ndarray,
        drift: Numbers,
    ) -> "Lineage":
        """`weights` are those of `threshold.parent_weights`, and `drift` is standard normal."""
        shares = threshold.contributions(weights, self.parr_share)
        parr, classes = (
            self.eggs.get(year - PARR_LAG, self.founders),
            threshold.parent_classes(calendar),
        )

        def mean(part: str) -> np.ndarray:
            by_sex = reduce(
                np.add,
                (
                    share * getattr(self.adults.get(year - lag, self.founding_adults), part)[:, age]
                    for share, age, lag in zip(shares.swapaxes(0, 1), *classes, strict=True)
                ),
            )
            return by_sex.sum(axis=0) + self.parr_share / 2 * getattr(parr, part)

        late = None
        if self.founders.late is not None:
            centre, sd = threshold.drift(mean("late"), spawners, self.breeding)
            late = expit(centre + sd * drift)
        return replace(self, eggs=_recent(self.eggs, year) | {year: Genes(mean("value"), late)})

    def smolts(self, calendar: Calendar, year: int, mix: np.ndarray) -> Genes:
        laid = [self.eggs.get(egg_year(year, age), self.founders) for age in calendar.smolt_ages]

        def mean(part: str) -> np.ndarray:
            return reduce(
                np.add, (share * getattr(eggs, part) for share, eggs in zip(mix, laid, strict=True))
            )

        return Genes(mean("value"), None if self.founders.late is None else mean("late"))

    def with_adults(self, year: int, adults: Genes) -> "Lineage":
        return replace(self, adults=_recent(self.adults, year) | {year: adults})


def _recent(genes: Mapping[int, Genes], year: int) -> dict[int, Genes]:
    return {when: of_year for when, of_year in genes.items() if when >= year - _REMEMBERED}

"""Genes handed on from year to year, as the threshold model runs forward."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from scipy.special import expit

from grilse.arrays import Array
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
        self, calendar: Calendar, year: int, weights: Array, spawners: Array, chance: Array
    ) -> "Lineage":
        """`weights` are those of `threshold.parent_weights`, and `chance` is standard normal."""
        shares = threshold.contributions(weights, self.parr_share)
        parr, classes = (
            self.eggs.get(year - PARR_LAG, self.founders),
            threshold.parent_classes(calendar),
        )

        def mean(part: str) -> Array:
            by_sex: Array = sum(
                share * getattr(self.adults.get(year - lag, self.founding_adults), part)[:, age]
                for share, age, lag in zip(shares.swapaxes(0, 1), *classes, strict=True)
            )
            return by_sex.sum(axis=0) + self.parr_share / 2 * getattr(parr, part)

        late = None
        if self.founders.late is not None:
            centre, sd = threshold.drift(mean("late"), spawners, self.breeding)
            late = expit(centre + sd * chance)
        return replace(self, eggs=_recent(self.eggs, year) | {year: Genes(mean("value"), late)})

    def smolts(self, calendar: Calendar, year: int, mix: Array) -> Genes:
        laid = [self.eggs.get(egg_year(year, age), self.founders) for age in calendar.smolt_ages]

        def mean(part: str) -> Array:
            return sum(share * getattr(eggs, part) for share, eggs in zip(mix, laid, strict=True))

        return Genes(mean("value"), None if self.founders.late is None else mean("late"))

    def with_adults(self, year: int, adults: Genes) -> "Lineage":
        return replace(self, adults=_recent(self.adults, year) | {year: adults})


def _recent(genes: Mapping[int, Genes], year: int) -> dict[int, Genes]:
    return {when: each for when, each in genes.items() if when >= year - _REMEMBERED}

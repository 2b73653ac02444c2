"""The parents' share of 1SW fish before and after selection: Favreau (2022), Appendix II."""

from dataclasses import dataclass

import numpy as np

from grilse.arrays import Array, log, stack
from grilse.biology import SEXES
from grilse.lifecycle.transitions import early_and_late, egg_deposition

type BySex = dict[str, Array]


def _logit_early(fish: Array) -> Array:
    return log(fish[:, 0] / fish[:, 1])


def before_selection(returns: Array, sea_survival: Array) -> Array:
    """A3–A4: the maturation of the smolt year that gave these returns."""
    return _logit_early(early_and_late(returns / sea_survival[:, None]))


@dataclass(frozen=True)
class Spawners:
    """A year's spawners. A repeat spawner keeps the class, 1SW or later, of its first return."""

    first_time: Array  # By sex and sea age
    eggs_per_female: Array  # By sea age
    repeat: Array = None  # By sex and class
    eggs_per_repeat_female: Array = None

    @property
    def total(self) -> Array:
        return self.first_time.sum(axis=(0, 1)) + (
            0 if self.repeat is None else self.repeat.sum(axis=(0, 1))
        )

    def eggs(self) -> Array:
        eggs = egg_deposition(self.first_time, self.eggs_per_female)
        if self.repeat is None:
            return eggs
        return eggs + egg_deposition(self.repeat, self.eggs_per_repeat_female)

    def after_selection(self, male_fecundity_ratio: float) -> Array:
        """A6–A7, with each spawner weighted by its fecundity."""
        eggs = self.eggs_per_female
        offspring = early_and_late(self.first_time * stack([eggs, 0 * eggs + 1]))
        if self.repeat is not None:
            eggs = self.eggs_per_repeat_female
            offspring = offspring + self.repeat * stack([eggs, 0 * eggs + 1])[:, None]
        return _logit_early(offspring) - np.log([1.0, male_fecundity_ratio])[:, None]


@dataclass(frozen=True)
class Parents:
    """The logit shares of 1SW fish among the parents of a smolt year."""

    before: BySex
    after: BySex

    @classmethod
    def of(cls, before: Array, after: Array, smolt_age_shares: Array) -> "Parents":
        """Each smolt age had parents of another year. The traits are by sex and smolt age."""

        def mixed(trait: Array) -> BySex:
            mean = (trait * smolt_age_shares).sum(axis=1)
            return {sex: mean[place] for place, sex in enumerate(SEXES)}

        return cls(mixed(before), mixed(after))


@dataclass(frozen=True)
class Standard:
    """Each sex's mean and standard deviation of the parents' trait, fixed before the fit."""

    mean: BySex
    sd: BySex

    def midparent(self, trait: BySex, sex: str) -> Array:
        """Both parents' departure from their means, on the scale of `sex` (A8–A9)."""
        female, male = ((trait[s] - self.mean[s]) / self.sd[s] for s in SEXES)
        return (female + male) * (self.sd[sex] / 2)


UNSCALED = Standard(dict.fromkeys(SEXES, 0.0), dict.fromkeys(SEXES, 1.0))

"""Sea age as a threshold trait (Falconer and Mackay 1996, ch. 18), with a gene of large effect.

A fish matures as 1SW if its liability, less its genotype's delay, is above zero. The liability is
normal within a smolt year, with a variance of one, of which a share h² is breeding value. Axes are
sex, genotype, sea age and then years or draws, where an array has them.
"""

from dataclasses import dataclass

import numpy as np

from grilse.arrays import Array, at_most, exp, join, log, normal_tail, sqrt, stack
from grilse.biology import REPEAT, SEXES, YEARS_SINCE_SMOLT
from grilse.lifecycle.calendar import Calendar
from grilse.lifecycle.maturation import Parameters
from grilse.lifecycle.parents import Spawners

PARR_LAG = 2  # Mature parr are taken to be in their second autumn.
_FARTHEST = 7.0  # Standard deviations. Beyond them, a sea age would round to no fish at all.
_FEWEST_BREEDERS = 10
_RAREST = 1e-9  # An allele that is lost stays this rare, so that its logit stays finite.


@dataclass(frozen=True)
class Breeding:
    """A year's effective number of breeders: a share of its spawners, levelling off at `most`."""

    share: float
    most: float


@dataclass(frozen=True)
class Genes:
    """The mean breeding value of some fish, and their frequency of the late allele, if known."""

    value: Array
    late: Array = None


def delays(parameters: Parameters) -> Array:
    """By sex and genotype: −a, d and +a. Without a gene there is one genotype, with no delay."""
    if "gene_effect_female" not in parameters:
        return np.zeros((len(SEXES), 1, 1))
    by_sex = (
        (parameters[f"gene_{part}_{sex}"] for part in ("effect", "dominance")) for sex in SEXES
    )
    by_genotype = stack([stack([-a, d, a]) for a, d in by_sex])
    return by_genotype if by_genotype.ndim > 2 else by_genotype[..., None]


def genotype_shares(late: Array) -> Array:
    """Hardy and Weinberg's."""
    if late is None:
        return np.ones((1, 1))
    return stack([(1 - late) ** 2, 2 * late * (1 - late), late**2])


@dataclass(frozen=True)
class SeaAgeShares:
    """How a smolt year divides between the sea ages (docs/model.md, eqs. 30–31)."""

    shares: Array  # Of each sex, by genotype and sea age
    # By sex and sea age, the mean liability less that of the whole year
    selection_differential: Array

    @classmethod
    def of(cls, liability: Array, delay: Array, late: Array, gap: Array | None) -> "SeaAgeShares":
        """`liability` is each sex's mean. A fish that falls short by over `gap` waits twice."""
        first = -at_most(-at_most(liability[:, None] - delay, _FARTHEST), _FARTHEST)
        cuts = [first] if gap is None else [first, first + at_most(gap, _FARTHEST)]
        later = [normal_tail(cut) for cut in cuts]
        height = [exp(-(cut**2) / 2) / np.sqrt(2 * np.pi) for cut in cuts]
        chances, moments = [normal_tail(-first), later[-1]], [height[0], -height[-1]]
        if gap is not None:
            chances.insert(1, later[0] - later[1])
            moments.insert(1, height[1] - height[0])
        genotypes = genotype_shares(late)[:, None]
        shares = genotypes * stack(chances, axis=2)
        return cls(shares, (genotypes * stack(moments, axis=2)).sum(axis=1) / shares.sum(axis=1))

    @property
    def logit_maturation(self) -> Array:
        return log(self.shares[:, :, 0].sum(axis=1) / self.shares[:, :, 1:].sum(axis=(1, 2)))

    @property
    def logit_second_maturation(self) -> Array:
        return log(self.shares[:, :, 1].sum(axis=1) / self.shares[:, :, 2].sum(axis=1))

    @property
    def late(self) -> Array:
        """By sex and sea age, the frequency of the late allele."""
        return (self.shares[:, 1] / 2 + self.shares[:, 2]) / self.shares.sum(axis=1)

    def adults(self, smolts: Genes, h2: Array) -> Genes:
        """By sex and sea age."""
        return Genes(
            smolts.value + h2 * self.selection_differential,
            None if smolts.late is None else self.late,
        )


def parent_classes(calendar: Calendar) -> tuple[np.ndarray, np.ndarray]:
    """Each class of parents: the place of its sea age, and its years since it was a smolt.

    Repeat spawners follow the first-time ones, and are taken to be back for the second time.
    """
    times = 1 + (REPEAT in calendar.adults)
    years = [YEARS_SINCE_SMOLT[age] + again for again in range(times) for age in calendar.sea_ages]
    return np.tile(np.arange(len(calendar.sea_ages)), times), np.array(years)


def parent_weights(
    calendar: Calendar, spawners: Spawners, earlier: Array, male_fecundity_ratio: float
) -> Array:
    """Each class's share of a sex's offspring. `earlier` first spawned in the year before."""
    eggs, first_time = spawners.eggs_per_female, spawners.first_time
    older = np.where(np.arange(len(calendar.sea_ages)) > 0, male_fecundity_ratio, 1.0)[:, None]
    offspring = first_time * stack([eggs, 0 * eggs + older])
    if REPEAT in calendar.adults:
        again = earlier * (spawners.repeat.sum(axis=1) / earlier.sum(axis=1))[:, None]
        eggs = spawners.eggs_per_repeat_female + 0 * eggs
        offspring = join([offspring, again * stack([eggs, 0 * eggs + older])], axis=1)
    return offspring / offspring.sum(axis=1, keepdims=True)


def contributions(weights: Array, parr_share: float) -> Array:
    """Each class's share of the genes in a year's eggs (docs/model.md, eq. 32).

    Mature parr give the rest.
    """
    return weights * np.array([0.5, 0.5 * (1 - parr_share)])[:, None, None]


def drift(late: Array, spawners: Array, breeding: Breeding) -> tuple[Array, Array]:
    """The mean and sd of the eggs' logit frequency, which on average is their parents' `late`."""
    late = _RAREST + (1 - 2 * _RAREST) * late
    breeders = 1 / (1 / (breeding.share * spawners + _FEWEST_BREEDERS) + 1 / breeding.most)
    variance = 1 / (2 * breeders * late * (1 - late) + 1)
    return log(late / (1 - late)) - (1 - 2 * late) * variance / 2, sqrt(variance)

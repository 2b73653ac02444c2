"""From eggs to spawners: Favreau (2022), eqs. 1–17.

Every abundance and fecundity is a logarithm and every rate a logit, so that a stock on its way
to extinction, or a sea age on its way to fixation, never overflows or divides by zero.
"""

from dataclasses import dataclass

from grilse.arrays import Array, log_shares, log_sum
from grilse.biology import SEA_AGES, SEXES

type BySex = dict[str, Array]
type BySeaAge[T] = dict[str, T]


@dataclass(frozen=True)
class Run:
    """The adults of one sea age that come back in a year."""

    returns: BySex
    exploitation: Array
    eggs_per_female: Array

    def spawners(self) -> BySex:
        """Eqs. 16–17."""
        _, escaping = log_shares(self.exploitation)
        return {sex: self.returns[sex] + escaping for sex in SEXES}

    def catch(self) -> Array:
        caught, _ = log_shares(self.exploitation)
        return both_sexes(self.returns) + caught


def both_sexes(fish: BySex) -> Array:
    return log_sum(fish["female"], fish["male"])


def egg_deposition(runs: BySeaAge[Run]) -> Array:
    """Eq. 1."""
    return log_sum(*(runs[a].spawners()["female"] + runs[a].eggs_per_female for a in SEA_AGES))


def beverton_holt(eggs: Array, log_egg_survival: Array, log_capacity: Array) -> Array:
    """The median number of parr, eq. 2."""
    return -log_sum(-log_egg_survival - eggs, -log_capacity)


def divide(fish: Array, share: Array) -> tuple[Array, Array]:
    """Fish in two classes: by smolt age (eqs. 3–4), sex (6–7) or maturation (10–11)."""
    first, second = log_shares(share)
    return fish + first, fish + second


def combine(first: Array, second: Array) -> tuple[Array, Array]:
    """The inverse of `divide`: the total (eq. 5) and the first class's share (eq. 24)."""
    return log_sum(first, second), first - second


def by_sex(fish: Array, female_share: Array) -> BySex:
    return dict(zip(SEXES, divide(fish, female_share), strict=True))


def returning(smolts: BySex, maturation: BySex, sea_survival: BySeaAge[Array]) -> BySeaAge[BySex]:
    """The adults that would come back if every post-smolt survived, eqs. 10–13."""
    divided = {sex: divide(smolts[sex], maturation[sex]) for sex in SEXES}
    return {
        age: {sex: divided[sex][place] + sea_survival[age] for sex in SEXES}
        for place, age in enumerate(SEA_AGES)
    }


def surviving(adults: BySeaAge[BySex], post_smolt_survival: Array) -> BySeaAge[BySex]:
    """Eq. 8. It is the same factor for every fish, so it can be applied last."""
    survival, _ = log_shares(post_smolt_survival)
    return {age: {sex: adults[age][sex] + survival for sex in SEXES} for age in SEA_AGES}


def joint_maturation(returns: BySeaAge[BySex], sea_survival: BySeaAge[Array]) -> Array:
    """Logit maturation of both sexes together, from one smolt year's returns."""
    mature, waiting = (both_sexes(returns[age]) - sea_survival[age] for age in SEA_AGES)
    return mature - waiting

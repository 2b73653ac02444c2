"""The parents' share of 1SW fish before and after selection: Favreau (2022), Appendix II."""

from dataclasses import dataclass
from typing import Self

from grilse.arrays import Array, inverse_logit
from grilse.biology import SEXES
from grilse.lifecycle.transitions import BySeaAge, BySex, Run


@dataclass(frozen=True)
class Parents:
    """Logit shares of 1SW fish, by sex."""

    before: BySex
    after: BySex

    def mixed_with(self, older: Self, age1_share: Array) -> "Parents":
        """The parents of a smolt year: these for its age-1 fish, `older` for its age-2 fish."""
        weight = inverse_logit(age1_share)

        def mix(recent: BySex, earlier: BySex) -> BySex:
            return {sex: earlier[sex] + weight * (recent[sex] - earlier[sex]) for sex in SEXES}

        return Parents(mix(self.before, older.before), mix(self.after, older.after))


def parents_of(
    runs: BySeaAge[Run],
    next_2sw: BySex,
    sea_survival: BySeaAge[Array],
    log_male_fecundity_ratio: Array,
) -> Parents:
    """One year's parents.

    Before selection (A3–A4) is the maturation of the smolt year that gave this year's 1SW fish,
    whose 2SW fish are `next_2sw`. After selection (A6–A7) counts this year's spawners, each
    weighted by its fecundity.
    """
    young, old = runs["1SW"].spawners(), runs["2SW"].spawners()
    at_sea = sea_survival["1SW"] - sea_survival["2SW"]
    fecundity = {
        "female": runs["1SW"].eggs_per_female - runs["2SW"].eggs_per_female,
        "male": -log_male_fecundity_ratio,
    }
    return Parents(
        before={sex: runs["1SW"].returns[sex] - next_2sw[sex] - at_sea for sex in SEXES},
        after={sex: young[sex] - old[sex] + fecundity[sex] for sex in SEXES},
    )


@dataclass(frozen=True)
class Standard:
    """Each sex's mean and spread of the parents' trait, fixed before the fit."""

    mean: BySex
    sd: BySex

    def midparent(self, trait: BySex, sex: str) -> Array:
        """Both parents' departure from their means, on the scale of `sex` (A8–A9)."""
        female, male = ((trait[s] - self.mean[s]) / self.sd[s] for s in SEXES)
        return (female + male) * (self.sd[sex] / 2)


UNSCALED = Standard(dict.fromkeys(SEXES, 0.0), dict.fromkeys(SEXES, 1.0))

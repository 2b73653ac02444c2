"""Which fish survive and mature in the simulated river, whose yearly shares are given.

Each year and sex has a crowd of smolts. Those that are long for their river age survive more often.
The survivors are ranked by size, genotype and a random part, and the first of them mature.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from grilse.biology import SEA_AGES, SEXES
from grilse.simulate.gene_history import gene_in
from grilse.simulate.individuals import like_vgll3
from grilse.simulate.river import SimulatedRiver

# All in mm
SMOLT_SD = 12.0  # Among the smolts of one river age
PER_RIVER_YEAR = 28.0
GROWTH_SD = 26.0  # Among the fish of one year
_LIABILITY_PER_MM = 0.017
_LOGIT_SURVIVAL_PER_MM = 0.028
_CROWD = 20_000


@dataclass(frozen=True)
class FirstSummers:
    """By smolt year and sex, the survivors from the latest to mature to the earliest."""

    river: SimulatedRiver
    ranked: dict[tuple[int, str], pd.DataFrame]

    @classmethod
    def of(cls, river: SimulatedRiver) -> "FirstSummers":
        design, ranked = river.design, {}
        rng, gene = np.random.default_rng([design.seed, 7]), like_vgll3(design.gene_effect)
        for year, late in zip(design.calendar.smolt_years, gene_in(river).late, strict=True):
            for sex in SEXES:
                smolts = rng.normal(0, SMOLT_SD, _CROWD)
                alive = smolts[rng.random(_CROWD) < expit(_LOGIT_SURVIVAL_PER_MM * smolts - 2)]
                growth = rng.normal(0, GROWTH_SD, len(alive))
                liability = _LIABILITY_PER_MM * (alive + growth) + rng.normal(size=len(alive))
                delay = np.take(gene.delay[sex], rng.binomial(2, late, len(alive)))
                fish = pd.DataFrame({"smolt": alive, "growth": growth, "liability": liability})
                ranked[year, sex] = fish.iloc[np.argsort(liability - delay)]
        return cls(river, ranked)

    def sampled(self, fish: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
        """For each of these adults, how far its `smolt` length and `growth` were from the usual."""
        design, samples = self.river.design, []
        for (year, sex, stage), of_run in fish.groupby(["smolt_year", "sex", "stage"]):
            if (crowd := self.ranked.get((year, sex))) is not None and stage in SEA_AGES:
                waiting = (
                    1 - self.river.history.maturation[sex][int(year) - design.first_smolt_year]
                )
                ends = [1, waiting, waiting * design.third_sea_age, 0]
                upper, lower = ends[SEA_AGES.index(stage) :][:2]
                ranks = rng.uniform(lower, upper, len(of_run)) * len(crowd)
                samples.append(crowd.iloc[ranks.astype(int)].set_axis(of_run.index))
        return pd.concat(samples)

    @property
    def truth(self) -> dict[str, float]:
        """Under the names of `size_effects`. River age adds to size, but not to the liability."""
        fish, design = pd.concat(self.ranked.values()), self.river.design
        of_ages = PER_RIVER_YEAR**2 * np.cov(
            design.calendar.smolt_ages, aweights=design.mix, ddof=0
        )
        size = fish["smolt"] + fish["growth"]
        size_sd = np.sqrt(size.var() + of_ages)
        return {
            "maturation_correlation": size.cov(fish["liability"])
            / (size_sd * fish["liability"].std()),
            "size_sd": size_sd,
            "survivors_gain": fish["smolt"].mean(),
        }

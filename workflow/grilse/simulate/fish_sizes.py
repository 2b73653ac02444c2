"""The sizes of a simulated river's individual fish, and a collection of their scales.

Sizes are skewed, survival is logistic in size, and a fish's own size adds to its liability. The fit
assumes none of this, and nothing here knows a correlation or a normal integral.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from grilse.biology import GENOTYPES, SEXES, YEARS_SINCE_SMOLT


@dataclass(frozen=True)
class Sizes:
    """Scale radii in mm. The defaults are of the Scorff's order."""

    entry: float = 1.08
    entry_cv: float = 0.19
    growth: float = 1.7  # In the first summer
    growth_sd: float = 0.19
    male_gain: float = 0.0  # How much more a male grows
    liability_per_mm: float = 1.45  # In standard deviations of all other causes but a gene
    logit_survival_per_mm: float = 1.9

    def drawn(
        self, is_male: np.ndarray, extra_growth: float, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each fish's size on entering the sea, and after its first summer."""
        entry = self.entry * rng.lognormal(-(self.entry_cv**2) / 2, self.entry_cv, len(is_male))
        growth = self.growth + extra_growth + self.male_gain * is_male
        return entry, entry + rng.gamma((growth / self.growth_sd) ** 2, self.growth_sd**2 / growth)

    def liability(self, summer: np.ndarray) -> np.ndarray:
        return self.liability_per_mm * (summer - self.entry - self.growth)

    def survival(self, usual: float, entry: np.ndarray) -> np.ndarray:
        return expit(logit(usual) + self.logit_survival_per_mm * (entry - self.entry))


@dataclass
class ScaleCollection:
    """It takes as many fish of each sea age, however rare one is, and some smolts."""

    rng: np.random.Generator
    of_each: int = 24
    sexed: bool = False
    genotyped: bool = False
    samples: list[pd.DataFrame] = field(default_factory=list)

    def take(self, smolt_year: int, stage: str, fish: np.ndarray) -> None:
        fish = self.rng.choice(fish, min(self.of_each, len(fish)), replace=False)
        sample = {
            "smolt_year": smolt_year,
            "stage": stage,
            "sex": np.take(SEXES, fish["male"].astype(int)) if self.sexed else None,
            "genotype": np.take(GENOTYPES, fish["late_alleles"]) if self.genotyped else None,
            "entry_mm": fish["entry"],
            "summer_mm": np.nan if stage == "smolt" else fish["summer"],
        }
        self.samples.append(pd.DataFrame(sample))

    def table(self, first_year: int, last_year: int) -> pd.DataFrame:
        """The fish caught up to `last_year`, where year 0 is `first_year`."""
        fish = pd.concat(self.samples, ignore_index=True).query("smolt_year >= 0")
        fish["smolt_year"] += first_year
        return fish[fish["smolt_year"] + fish["stage"].map(YEARS_SINCE_SMOLT) <= last_year]

"""A fit's draws as rivers that `lifecycle.forward` can run, all at once."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.special import logit

from grilse.biology import SEA_AGES, SEXES
from grilse.fits.posterior import (
    flat,
    parameter_names,
    runs_of,
    series_of,
    settings_of,
    standard_of,
)
from grilse.fits.states import FIRST_RUNS
from grilse.lifecycle import transitions
from grilse.lifecycle.forward import Conditions, River, Stock
from grilse.lifecycle.transitions import BySeaAge, Run
from grilse.lifecycle.variants import variants

RECENT_YEARS = 5  # Future fecundity is the mean of this many last years.


@dataclass(frozen=True)
class FittedRiver:
    river: River
    runs: BySeaAge[Run]  # By draw and year
    yearly: dict[str, np.ndarray]  # By draw and smolt or egg year, on the scales of `transitions`

    @classmethod
    def of(cls, fit: xr.DataTree, draws: np.ndarray) -> "FittedRiver":
        posterior, settings = fit["posterior"].to_dataset(), settings_of(fit)
        variant = variants()[settings.variant]

        def of(name: str, **at: str) -> np.ndarray:
            return flat(posterior[name].sel(at))[draws]

        shares = ("cohort_age1_share", "age1_share", "female_share", "post_smolt_survival")
        yearly = {name: logit(of(name)) for name in shares}
        yearly |= {name: np.log(of(name)) for name in ("parr", "smolts")}
        yearly |= {sex: of("maturation_deviation", sex=sex) for sex in SEXES}
        yearly["recruitment_deviation"] = of("recruitment_deviation")
        known = np.tile(np.nan_to_num(series_of(fit).of("smolt", "growth")), (len(draws), 1))
        yearly["growth"] = of("growth") if variant.uses_growth else known
        runs = {
            age: Run(
                {s: run.returns[s][draws] for s in SEXES},
                run.exploitation[draws],
                run.eggs_per_female,
            )
            for age, run in runs_of(fit).items()
        }
        river = River(
            variant,
            {name: of(name) for name in parameter_names(variant)},
            standard_of(fit),
            settings.rates.log_sea_survival(),
            settings.rates.male_fecundity_ratio,
            fit["constant_data"]["usual_age1_share"].item(),
        )
        return cls(river, runs, yearly)

    @property
    def years(self) -> int:
        return self.yearly["smolts"].shape[1]

    @property
    def recent_fecundity(self) -> BySeaAge[float]:
        return {age: run.eggs_per_female[-RECENT_YEARS:].mean() for age, run in self.runs.items()}

    def _run(self, age: str, year: int) -> Run:
        run = self.runs[age]
        returns = {sex: run.returns[sex][:, year] for sex in SEXES}
        return Run(returns, run.exploitation[:, year], run.eggs_per_female[year])

    def stock(self, time: int) -> Stock:
        """The fitted state on the eve of a smolt year: 0 is the first, `years` the one after."""
        runs = {a: tuple(self._run(a, time + i) for i in range(FIRST_RUNS[a])) for a in SEA_AGES}
        if time == 0:
            _, age2 = transitions.divide(
                self.yearly["smolts"][:, 0], self.yearly["age1_share"][:, 0]
            )
            return Stock(time, runs, age2, None)
        parr, share = (self.yearly[name][:, time - 1] for name in ("parr", "cohort_age1_share"))
        older = self.river.parents(
            {age: self._run(age, time - 1) for age in SEA_AGES}, runs["2SW"][0]
        )
        return Stock(time, runs, transitions.divide(parr, share)[1], older)

    def past(self, time: int) -> Conditions:
        """The conditions that a fitted smolt year met."""
        year = {name: values[:, time] for name, values in self.yearly.items()}
        runs = {age: self._run(age, time + FIRST_RUNS[age]) for age in SEA_AGES}
        return Conditions(
            year["recruitment_deviation"],
            year["cohort_age1_share"],
            year["female_share"],
            year["post_smolt_survival"],
            {sex: year[sex] for sex in SEXES},
            year["growth"],
            {age: run.exploitation for age, run in runs.items()},
            {age: run.eggs_per_female for age, run in runs.items()},
            # The first smolt year has a direct prior, and does not come from the parr.
            smolts=None if time else year["smolts"],
            age1_share=None if time else year["age1_share"],
        )

    def chance(self, exploitation: BySeaAge[np.ndarray], rng: np.random.Generator) -> Conditions:
        """New conditions for each draw.

        What the model gives a fitted spread is drawn from it. The shares of smolt ages and
        sexes have only a prior, so they are taken, with growth, from a fitted year at random.
        """
        p, draws = self.river.parameters, len(self.yearly["smolts"])
        picked = np.arange(draws), rng.integers(self.years, size=draws)
        recruitment, survival, *maturation = rng.standard_normal((4, draws))
        return Conditions(
            p["recruitment_sd"] * recruitment,
            self.yearly["cohort_age1_share"][picked],
            self.yearly["female_share"][picked],
            p["survival_mean"] + p["survival_sd"] * survival,
            {sex: p[f"maturation_sd_{sex}"] * z for sex, z in zip(SEXES, maturation, strict=True)},
            self.yearly["growth"][picked],
            exploitation,
            self.recent_fecundity,
        )


def spaced_draws(fit: xr.DataTree, number: int) -> np.ndarray:
    """At most `number` draws, evenly through the chains."""
    available = fit["posterior"].sizes["chain"] * fit["posterior"].sizes["draw"]
    return np.linspace(0, available - 1, min(number, available)).astype(int)

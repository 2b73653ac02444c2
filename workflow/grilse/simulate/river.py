"""The true state of a simulated river. The defaults are of the Scorff's order."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import logit

from grilse.biology import SEA_AGES, SEXES
from grilse.config.fits import Rates
from grilse.fits.states import FIRST_RUNS
from grilse.lifecycle import transitions
from grilse.lifecycle.forward import Conditions, River, Stock
from grilse.lifecycle.parents import Standard
from grilse.lifecycle.transitions import Run
from grilse.lifecycle.variants import variants
from grilse.prepare.fecundity import PUBLISHED
from grilse.prepare.series import Series
from grilse.simulate.history import History, live

LENGTH_SD = 32.0  # mm, between adults of one sea age and year
EGG_LOG_SD = 0.17
EGG_INTERCEPT, EGG_SLOPE = PUBLISHED["Brittany"]
_FIRST_LENGTH = {"1SW": 660.0, "2SW": 790.0}  # Total length, mm
_FIRST_RUN = {"1SW": (560, 0.44), "2SW": (90, 0.82)}  # Fish, and their share of females
_EXPLOITATION = {"1SW": 0.07, "2SW": 0.14}


@dataclass(frozen=True)
class Design:
    """The truth of a simulated river."""

    years: int = 26
    first_smolt_year: int = 1996
    size: float = 1.0  # Multiplies every abundance
    h2: float = 0.3
    growth_slope_female: float = 0.3
    growth_slope_male: float = 0.55
    maturation_mean_female: float = 0.9
    maturation_mean_male: float = 2.8
    growth_trend: float = -2.2  # Change over all the years, in units of growth's yearly noise
    fecundity_change: float = -0.15
    fished: bool = True
    seed: int = 1

    @property
    def parameters(self) -> dict[str, float]:
        own = {
            n: v
            for n, v in vars(self).items()
            if n.startswith(("h2", "growth_slope", "maturation"))
        }
        return own | {
            "egg_survival": 0.02,
            "capacity": 14_000 * self.size,
            "recruitment_sd": 0.4,
            "survival_mean": -2.1,
            "survival_sd": 0.45,
            "maturation_sd_female": 0.3,
            "maturation_sd_male": 0.6,
        }


@dataclass(frozen=True)
class SimulatedRiver:
    design: Design
    rows: pd.DataFrame  # The true state of each stage and year
    history: History


def _rows(design: Design, rng: np.random.Generator) -> pd.DataFrame:
    first = design.first_smolt_year
    rows = Series.blank(first, first + design.years - 1).table[["stage", "year"]]
    elapsed = (rows["year"] - rows["year"].min()) / np.ptp(rows["year"])
    shrinkage = (1 + design.fecundity_change) ** (1 / EGG_SLOPE) - 1
    length = rows["stage"].map(_FIRST_LENGTH) * (1 + shrinkage * elapsed)
    spread = np.exp(EGG_LOG_SD**2 / 2) * (
        1 + EGG_SLOPE * (EGG_SLOPE - 1) * (LENGTH_SD / length) ** 2 / 2
    )
    usual = rows["stage"].map(_EXPLOITATION) if design.fished else 1e-12
    growth = design.growth_trend * np.linspace(0, 1, design.years) + rng.normal(size=design.years)
    return rows.assign(
        total_length_mm=length,
        eggs_per_female=np.exp(EGG_INTERCEPT) * length**EGG_SLOPE * spread,
        logit_exploitation=logit(usual) + rng.normal(0, 0.35, len(rows)),
        growth=pd.Series((growth - growth.mean()) / growth.std(ddof=1)),
    )


def simulate_river(design: Design) -> SimulatedRiver:
    rng, p = np.random.default_rng([design.seed, 0]), design.parameters
    rows = _rows(design, rng)
    adults = {age: rows[rows["stage"] == age] for age in SEA_AGES}
    exploitation = {age: run["logit_exploitation"].to_numpy() for age, run in adults.items()}
    eggs = {age: np.log(run["eggs_per_female"].to_numpy()) for age, run in adults.items()}

    def first_run(age: str, year: int) -> Run:
        fish, female_share = _FIRST_RUN[age]
        returns = transitions.by_sex(
            rng.normal(np.log(fish * design.size), 0.3), logit(female_share)
        )
        return Run(returns, exploitation[age][year], eggs[age][year])

    runs = {age: tuple(first_run(age, year) for year in range(FIRST_RUNS[age])) for age in SEA_AGES}
    years = [
        Conditions(
            recruitment_deviation=rng.normal(0, p["recruitment_sd"]),
            cohort_age1_share=logit(rng.beta(12, 3.5)),
            female_share=logit(rng.beta(44, 36)),
            post_smolt_survival=rng.normal(p["survival_mean"], p["survival_sd"]),
            maturation_deviation={sex: rng.normal(0, p[f"maturation_sd_{sex}"]) for sex in SEXES},
            growth=rows["growth"][time],
            exploitation={age: exploitation[age][time + FIRST_RUNS[age]] for age in SEA_AGES},
            eggs_per_female={age: eggs[age][time + FIRST_RUNS[age]] for age in SEA_AGES},
        )
        for time in range(design.years)
    ]
    # About where selection leaves the spawners, and how much they vary.
    means = {"female": p["maturation_mean_female"] - 0.2, "male": p["maturation_mean_male"] + 0.3}
    standard = Standard(means, {"female": 0.85, "male": 1.15})
    river = River(variants()["growth_heritability"], p, standard, Rates().log_sea_survival())
    history = live(river, Stock(0, runs, np.log(1800 * design.size), None), years)
    truth = history.truth
    rows = rows.assign(
        females=np.round(truth.females[0]).astype(int),
        males=np.round(truth.males[0]).astype(int),
        exploitation=truth.exploitation[0],
        age1_share=pd.Series(truth.age1_share[0]),
    )
    return SimulatedRiver(design, rows.assign(run=rows["females"] + rows["males"]), history)

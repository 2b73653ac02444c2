"""The true state of a simulated river. The defaults are of the Scorff's order."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from grilse.biology import REPEAT, SEXES, USUAL_ADULTS, YEARS_SINCE_SMOLT, egg_year
from grilse.config.fits import Rates
from grilse.inputs.egg_counts import PUBLISHED
from grilse.lifecycle import transitions
from grilse.lifecycle.calendar import Calendar
from grilse.lifecycle.forward import Conditions, River, Run
from grilse.lifecycle.known import KnownRuns
from grilse.lifecycle.parents import Standard
from grilse.lifecycle.variants import variant_named
from grilse.prepare.series import Series
from grilse.simulate.history import History, live

LENGTH_SD = 32.0  # mm, between adults of one sea age and year
EGG_LOG_SD = 0.17
EGG_INTERCEPT, EGG_SLOPE = PUBLISHED["Brittany"]
_FIRST_LENGTH = {"1SW": 660.0, "2SW": 790.0, "3SW": 900.0, REPEAT: 780.0}  # Total length, mm
_EXPLOITATION = {"1SW": 0.07, "2SW": 0.14, "3SW": 0.14, REPEAT: 0.1}
_AGE_WEIGHT = 15.5  # Of the Dirichlet that gives each cohort its smolt ages
_FIRST_PARR = 1800 * _AGE_WEIGHT / 3.5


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
    length_year_sd: float = 15.0  # mm, of what a year adds to all its adults
    gene_effect: float = 1.1  # That of vgll3, roughly
    fished: bool = True
    seed: int = 1
    smolt_ages: dict[int, float] = field(default_factory=lambda: {1: 12 / 15.5, 2: 3.5 / 15.5})
    third_sea_age: float = 0.0  # The share of the waiting fish that wait a second time
    repeat_survival: float = 0.0  # The share of spawners that come back the next year

    @property
    def calendar(self) -> Calendar:
        adults: tuple[str, ...] = USUAL_ADULTS
        if self.third_sea_age:
            adults += ("3SW",)
        if self.repeat_survival:
            adults += (REPEAT,)
        first = self.first_smolt_year
        return Calendar(first, first + self.years - 1, tuple(sorted(self.smolt_ages)), adults)

    @property
    def mix(self) -> np.ndarray:
        shares = np.array([self.smolt_ages[age] for age in self.calendar.smolt_ages])
        return shares / shares.sum()

    @property
    def parameters(self) -> dict[str, float]:
        true = {
            n: v
            for n, v in vars(self).items()
            if n.startswith(("h2", "growth_slope", "maturation"))
        }
        if self.third_sea_age:
            true |= {
                "second_maturation_mean": -logit(self.third_sea_age),
                "second_maturation_sd": 0.4,
            }
        if self.repeat_survival:
            true |= {
                "repeat_survival_mean": logit(self.repeat_survival),
                "repeat_survival_sd": 0.35,
            }
        return true | {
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
    rows = Series.blank(design.calendar).table[["stage", "year"]]
    elapsed = (rows["year"] - rows["year"].min()) / np.ptp(rows["year"])
    shrinkage = (1 + design.fecundity_change) ** (1 / EGG_SLOPE) - 1
    length = rows["stage"].map(_FIRST_LENGTH) * (1 + shrinkage * elapsed)
    years = np.random.default_rng([design.seed, 4]).normal(size=np.ptp(rows["year"]) + 1)
    length += design.length_year_sd * years[rows["year"] - rows["year"].min()]
    mean_over_median = np.exp(EGG_LOG_SD**2 / 2) * (
        1 + EGG_SLOPE * (EGG_SLOPE - 1) * (LENGTH_SD / length) ** 2 / 2
    )
    usual = rows["stage"].map(_EXPLOITATION) if design.fished else 1e-12
    growth = design.growth_trend * np.linspace(0, 1, design.years) + rng.normal(size=design.years)
    return rows.assign(
        total_length_mm=length,
        eggs_per_female=np.exp(EGG_INTERCEPT) * length**EGG_SLOPE * mean_over_median,
        exploitation=np.nan_to_num(expit(logit(usual) + rng.normal(0, 0.35, len(rows)))),
        growth=pd.Series((growth - growth.mean()) / growth.std(ddof=1)),
    )


def _first_runs(design: Design, rows: pd.DataFrame, rng: np.random.Generator) -> KnownRuns:
    """The runs that left as smolts before the first smolt year."""
    calendar, runs, repeat = design.calendar, {}, {}
    waiting = expit(-design.maturation_mean_female) / expit(-Design.maturation_mean_female)
    usual = {  # Fish, and their share of females
        "1SW": (560, 0.44),
        "2SW": (90 * waiting * (1 - design.third_sea_age), 0.82),
        "3SW": (63 * waiting * design.third_sea_age, 0.82),
        REPEAT: (650 * design.repeat_survival, 0.5),
    }
    for stage in calendar.adults:
        fish, female_share = usual[stage]
        for year in calendar.earlier_years(stage):
            run, row = (
                rng.lognormal(np.log(fish * design.size), 0.3, 1),
                rows.loc[calendar.rows(stage, [year])],
            )
            returns = transitions.by_sex(run, np.array([female_share]))
            runs[stage, year] = Run(returns, *row[["exploitation", "eggs_per_female"]].to_numpy().T)
    for year in calendar.earlier_years(REPEAT) if design.repeat_survival else ():
        others = np.stack([runs[age, year].returns for age in calendar.sea_ages], axis=1)
        classes = transitions.early_and_late(others)
        repeat[year] = (
            runs[REPEAT, year].returns[:, None] * classes / classes.sum(axis=1, keepdims=True)
        )
    survival = Rates().survival_to(calendar.sea_ages)
    return KnownRuns(calendar, survival, 1.0, runs, repeat)


def _conditions(
    design: Design, rows: pd.DataFrame, year: int, rng: np.random.Generator
) -> Conditions:
    p, calendar = design.parameters, design.calendar
    home = {s: calendar.rows(s, [year + YEARS_SINCE_SMOLT.get(s, 1)]) for s in calendar.adults}
    recruitment, ages = (
        rng.normal(0, p["recruitment_sd"], 1),
        rng.standard_gamma(_AGE_WEIGHT * design.mix),
    )

    def logit_rate(name: str) -> np.ndarray:
        return rng.normal(p[f"{name}_mean"], p[f"{name}_sd"], 1)

    return Conditions(
        recruitment_deviation=recruitment,
        cohort_ages=ages[:, None] / ages.sum(),
        female_share=rng.beta(44, 36, 1),
        survival_deviation=rng.normal(0, p["survival_sd"], 1),
        maturation_deviation=rng.normal(0, [[p[f"maturation_sd_{sex}"]] for sex in SEXES]),
        growth=rows["growth"][year - calendar.first],
        exploitation={s: rows["exploitation"].to_numpy()[row] for s, row in home.items()},
        eggs_per_female={s: rows["eggs_per_female"].to_numpy()[row] for s, row in home.items()},
        logit_second_maturation=logit_rate("second_maturation") if design.third_sea_age else None,
        repeat_survival=expit(logit_rate("repeat_survival")) if design.repeat_survival else None,
    )


def simulate_river(design: Design) -> SimulatedRiver:
    rng, p, calendar = np.random.default_rng([design.seed, 0]), design.parameters, design.calendar
    rows = _rows(design, rng)
    known = _first_runs(design, rows, rng)
    years = [_conditions(design, rows, year, rng) for year in calendar.smolt_years]
    # About where selection leaves the spawners, and how much they vary.
    means = {"female": p["maturation_mean_female"] - 0.2, "male": p["maturation_mean_male"] + 0.3}
    standard = Standard(means, {"female": 0.85, "male": 1.15})
    river = River(
        calendar, variant_named("growth_heritability"), p, standard, known.sea_survival, design.mix
    )
    earlier = range(egg_year(calendar.first, calendar.smolt_ages[-1]), calendar.egg_years[0])
    cohorts = dict.fromkeys(earlier, _FIRST_PARR * design.size * design.mix[:, None])
    history = live(river, known.stock(calendar.first, cohorts), known, years)
    females, males = np.round(history.fish).astype(int)
    ages = pd.DataFrame(history.smolt_ages.T, columns=[f"age{age}" for age in calendar.smolt_ages])
    return SimulatedRiver(
        design, rows.assign(females=females, males=males, run=females + males).join(ages), history
    )

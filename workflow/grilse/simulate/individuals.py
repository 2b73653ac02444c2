"""A river of individual fish, each with its own parents, genes and fate.

It shares no equation with the fitted model, so it can test what that model assumes. Nothing here
knows a cohort's mean breeding value or a normal integral: they come out of who mates with whom.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from grilse.biology import GENOTYPES, REPEAT, SEA_AGES, SEXES
from grilse.simulate.fish_sizes import ScaleCollection, Sizes

_FISH = np.dtype(
    [
        *[("male", bool), ("value", float), ("late_alleles", int), ("smolt_age", int)],
        *[("entry", float), ("summer", float)],  # Its sizes at sea, in a river that has them
    ]
)
_NONE = np.zeros(0, _FISH)


@dataclass(frozen=True)
class Gene:
    frequency: float  # Of the late allele in the founders
    # By sex, how far EE, EL and LL hold a fish back, in standard deviations of all other causes
    delay: Mapping[str, tuple[float, float, float]]


def like_vgll3(effect: float = 1.1, frequency: float = 0.4) -> Gene:
    """The early allele is dominant in males. The defaults explain about 38% of the variance."""
    return Gene(frequency, {"female": (-effect, 0, effect), "male": (-effect, -effect, effect)})


@dataclass(frozen=True)
class Population:
    """The defaults are of the Scorff's order."""

    smolts: float = 7000  # In the founders' years
    egg_survival: float = 0.02
    capacity: float = 14_000
    smolt_ages: Mapping[int, float] = field(default_factory=lambda: {1: 0.8, 2: 0.2})
    female_share: float = 0.55
    maturing: tuple[float, float] = (0.72, 0.94)  # The founders' share of 1SW fish, by sex
    waiting_twice: float = 0.0  # Of the founders that wait
    sea_survival: tuple[float, ...] = (0.763, 0.6, 0.419)  # By sea age, after the first summer
    repeat_survival: float = 0.0
    eggs: Mapping[str, float] = field(default_factory=lambda: {"1SW": 3485, "2SW": 5569})
    release_mortality: float = 0.07
    h2: float = 0.0
    parr_share: float = 0.0
    gene: Gene | None = None
    sizes: Sizes | None = None

    @property
    def founding_years(self) -> int:
        """Until the founders' grandchildren could leave, smolts come from no parents."""
        return max(self.smolt_ages) + len(SEA_AGES) + 2


@dataclass(frozen=True)
class Weather:
    """What each year brings, the founding years first."""

    recruitment: np.ndarray  # Multiplies the survival of that year's eggs
    survival: np.ndarray  # Of that year's smolts, through their first summer
    maturation: np.ndarray  # By sex, what is added to their liability to mature
    exploitation: Mapping[str, np.ndarray]  # The chance of being caught
    released: np.ndarray | None = None  # The chance that a fish caught is put back
    growth: np.ndarray | None = None  # What is added to the smolts' growth, if they have sizes


def _founders(count: int, river: Population, rng: np.random.Generator) -> np.ndarray:
    fish = np.zeros(count, _FISH)
    fish["value"] = rng.normal(0, np.sqrt(river.h2), count)
    fish["late_alleles"] = rng.binomial(2, river.gene.frequency if river.gene else 0, count)
    return _with_sex_and_age(fish, river, rng)


def _with_sex_and_age(fish: np.ndarray, river: Population, rng: np.random.Generator) -> np.ndarray:
    shares = np.array(list(river.smolt_ages.values()))
    fish["male"] = rng.random(len(fish)) > river.female_share
    fish["smolt_age"] = rng.choice(list(river.smolt_ages), len(fish), p=shares / shares.sum())
    return fish


def _delay(fish: np.ndarray, river: Population) -> np.ndarray:
    if not river.gene:
        return np.zeros(len(fish))
    delay = np.array([river.gene.delay[sex] for sex in SEXES])
    return delay[fish["male"].astype(int), fish["late_alleles"]]


def _first_summer(
    fish: np.ndarray, river: Population, extra_growth: float, rng: np.random.Generator
) -> np.ndarray:
    """The fish grow, and each gets its liability to mature."""
    liability = fish["value"] + rng.normal(0, np.sqrt(1 - river.h2), len(fish))
    if river.sizes:
        fish["entry"], fish["summer"] = river.sizes.drawn(fish["male"], extra_growth, rng)
        liability += river.sizes.liability(fish["summer"])
    return liability - _delay(fish, river)


def _true_norm(
    fish: np.ndarray, lead: np.ndarray, survival: np.ndarray, river: Population
) -> dict[str, float]:
    """What the year's survivors would show if there were many. `lead` is over the threshold."""
    assert river.sizes
    size, slope, males = fish["summer"], river.sizes.liability_per_mm, fish["male"]
    pairs = np.stack([size, lead + _delay(fish, river)])
    within_sexes = [
        np.cov(pairs[:, of_sex], aweights=survival[of_sex]) for of_sex in (~males, males)
    ]
    (of_size, of_both), (_, of_liability) = np.mean(within_sexes, axis=0)
    truth = {
        "maturation_correlation": of_both / np.sqrt(of_size * of_liability),
        "maturation_per_mm": slope / np.sqrt(of_liability),
        "survival_per_mm": np.polyfit(fish["entry"], np.log(survival), 1)[0],
        "expected_maturation": np.average(lead > 0, weights=survival),
    }
    for sex, of_sex in zip(SEXES, (~males, males), strict=True):
        if slope:  # The size at which each fish would just have matured
            truth[f"midpoint_{sex}"] = np.median((size - lead / slope)[of_sex])
    return truth


def _thresholds(river: Population, rng: np.random.Generator) -> np.ndarray:
    """By sex, the liabilities below which a fish waits once, and twice."""
    fish = _founders(400_000, river, rng)
    liability, waiting = _first_summer(fish, river, 0, rng), 1 - np.array(river.maturing)
    thresholds = np.array(
        [
            np.quantile(liability[fish["male"] == male], [share, share * river.waiting_twice])
            for male, share in enumerate(waiting)
        ]
    )
    return thresholds if river.waiting_twice else thresholds - [0, np.inf]


def _offspring(
    spawners: Mapping[str, np.ndarray],
    parr: np.ndarray,
    luck: float,
    river: Population,
    rng: np.random.Generator,
) -> np.ndarray:
    """Those that will live to smolt. Each has a mother by her eggs, and a father at random."""
    adults = np.concatenate(list(spawners.values()))
    eggs = np.concatenate([~fish["male"] * river.eggs[stage] for stage, fish in spawners.items()])
    males, parr = adults[adults["male"]], parr[parr["male"]]
    if not (eggs.any() and len(males)):
        return _NONE
    crowding = 1 + river.egg_survival * eggs.sum() / river.capacity
    count = rng.binomial(int(eggs.sum()), min(luck * river.egg_survival / crowding, 1))
    mothers, fathers = rng.choice(adults, count, p=eggs / eggs.sum()), rng.choice(males, count)
    if len(parr):
        sneaked = rng.random(count) < river.parr_share
        fathers[sneaked] = rng.choice(parr, sneaked.sum())
    young = np.zeros(count, _FISH)
    young["value"] = rng.normal((mothers["value"] + fathers["value"]) / 2, np.sqrt(river.h2 / 2))
    young["late_alleles"] = sum(
        rng.random(count) < p["late_alleles"] / 2 for p in (mothers, fathers)
    )
    return _with_sex_and_age(young, river, rng)


def _census(fish: np.ndarray, river: Population) -> dict[str, int]:
    row = {"females": int((~fish["male"]).sum()), "males": int(fish["male"].sum())}
    row |= {f"age{age}": int((fish["smolt_age"] == age).sum()) for age in river.smolt_ages}
    for male, sex in enumerate(SEXES):
        counts = np.bincount(fish["late_alleles"][fish["male"] == male], minlength=3)
        row |= {f"{name}_{sex}": int(n) for name, n in zip(GENOTYPES, counts, strict=True)}
    return row


def lives(
    river: Population,
    weather: Weather,
    rng: np.random.Generator,
    scales: ScaleCollection | None = None,
) -> pd.DataFrame:
    """The true count of each stage in each year. Year 0 is the first after the founding years."""
    thresholds, rows, start = _thresholds(river, rng), [], river.founding_years
    cohorts: dict[int, np.ndarray] = {}  # By egg year
    coming: dict[tuple[str, int], np.ndarray] = defaultdict(lambda: _NONE)
    for year in range(len(weather.survival)):
        if year < start:
            smolts = _founders(rng.poisson(river.smolts * weather.recruitment[year]), river, rng)
        else:
            born = ((age, cohorts[year - age - 1]) for age in river.smolt_ages)
            smolts = np.concatenate([fish[fish["smolt_age"] == age] for age, fish in born])
        sex = smolts["male"].astype(int)
        extra_growth = 0 if weather.growth is None else weather.growth[year]
        liability = _first_summer(smolts, river, extra_growth, rng) + weather.maturation[sex, year]
        waits = (liability[:, None] < thresholds[sex]).sum(axis=1)
        survival = weather.survival[year]
        if river.sizes:
            survival = river.sizes.survival(survival, smolts["entry"])
        fate = rng.random(len(smolts)) / survival
        alive, home = fate < 1, fate < np.take(river.sea_survival, waits)
        for winters, stage in enumerate(SEA_AGES):
            coming[stage, year + winters + 1] = smolts[home & (waits == winters)]
        if scales:
            scales.take(year - start, "smolt", smolts)
            for winters, stage in enumerate(SEA_AGES, start=1):
                scales.take(year - start, stage, coming[stage, year + winters])
        traits = {
            "breeding_value": smolts["value"],
            "late_allele": smolts["late_alleles"] / 2,
            "post_smolt_survival": alive,
            **{f"maturation_{n}": waits[alive & (sex == at)] == 0 for at, n in enumerate(SEXES)},
        }
        means = {name: x.mean() if len(x) else np.nan for name, x in traits.items()}
        if river.sizes:
            means |= _true_norm(smolts, liability - thresholds[sex, 0], survival, river)
        rows.append({"stage": "smolt", "year": year} | _census(smolts, river) | means)

        spawners = {}
        for stage in river.eggs:
            run = coming[stage, year]
            caught = rng.random(len(run)) < weather.exploitation[stage][year]
            released = dying = np.zeros(len(run), bool)
            if weather.released is not None:
                released = caught & (rng.random(len(run)) < weather.released[year])
                dying = released & (rng.random(len(run)) < river.release_mortality)
            killed = caught & ~released
            spawners[stage] = run[~(killed | dying)]
            fates = {"catch": killed.sum(), "released": released.sum(), "dying": dying.sum()}
            rows.append({"stage": stage, "year": year} | fates | _census(run, river))
        kelts = np.concatenate(list(spawners.values()))
        coming[REPEAT, year + 1] = kelts[rng.random(len(kelts)) < river.repeat_survival]
        # Parr old enough to mature that have yet to leave. With one river year, there are none.
        older = [
            fish[fish["smolt_age"] >= year - laid]
            for laid, fish in cohorts.items()
            if laid < year - 1
        ]
        parr = np.concatenate([_NONE, *older])
        cohorts[year] = _offspring(spawners, parr, weather.recruitment[year], river, rng)
        cohorts.pop(year - max(river.smolt_ages) - 1, None)
        coming = defaultdict(lambda: _NONE, {key: x for key, x in coming.items() if key[1] > year})
    table = pd.DataFrame(rows)
    return table.assign(year=table["year"] - start).query("year >= 0").reset_index(drop=True)


def wander(kind: str, years: int, sd: float, rng: np.random.Generator) -> np.ndarray:
    """Departures with about this standard deviation.

    They are `independent`, `autocorrelated`, a `random_walk`, a `steady_change`, which is a rising
    line, or a `step` up at a year in the middle half. Either has half of their variance.
    """
    new = rng.normal(size=years)
    if kind == "steady_change":
        return sd * (np.linspace(-1, 1, years) * np.sqrt(3) + new) / np.sqrt(2)
    if kind == "step":
        after = np.arange(years) >= rng.integers(years // 4, 3 * years // 4) + 1
        return sd * ((after - after.mean()) / after.std() + new) / np.sqrt(2)
    if kind == "random_walk":  # A walk of n steps has a variance of n / 6 around its own mean.
        return sd * (np.cumsum(new) - np.cumsum(new).mean()) / np.sqrt(years / 6)
    carried = {"independent": 0.0, "autocorrelated": 0.7}[kind]
    for year in range(1, years):
        new[year] = carried * new[year - 1] + np.sqrt(1 - carried**2) * new[year]
    return sd * new

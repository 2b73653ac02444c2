"""The life cycle run forward, one smolt year at a time, with draws on the last axis."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from grilse.arrays import Numbers, inverse_logit, stack
from grilse.biology import REPEAT, YEARS_SINCE_SMOLT, egg_year
from grilse.lifecycle import threshold, transitions
from grilse.lifecycle.calendar import Calendar
from grilse.lifecycle.lineage import Lineage
from grilse.lifecycle.maturation import (
    Cohort,
    Parameters,
    Variant,
    over_smolt_ages,
    smolt_age_offsets,
)
from grilse.lifecycle.parents import Parents, Spawners, Standard
from grilse.lifecycle.threshold import Genes, SeaAgeShares

# A sea age that is being lost stays this rare, on the logit scale, so that nothing underflows.
_FIXED = 250


def _stacked(parts: Sequence[Numbers], axis: int = 0) -> np.ndarray:
    if len({np.shape(part) for part in parts}) > 1:
        parts = np.broadcast_arrays(*parts)
    return stack(parts, axis)


@dataclass(frozen=True)
class River:
    """What stays the same from year to year. `parameters` are named as in a fit."""

    calendar: Calendar
    variant: Variant
    parameters: Parameters
    standard: Standard
    sea_survival: np.ndarray
    usual_ages: np.ndarray
    male_fecundity_ratio: float = 1.0
    female_shares: Mapping[str, float] = field(default_factory=dict)  # Where they are fixed

    def by_sea_age(self, returns: np.ndarray) -> dict[str, np.ndarray]:
        return {
            age: transitions.with_female_share(returns[:, place], self.female_shares.get(age))
            for place, age in enumerate(self.calendar.sea_ages)
        }


@dataclass(frozen=True)
class Run:
    """The adults of one stage that come back in a year."""

    returns: np.ndarray  # By sex
    exploitation: Numbers
    eggs_per_female: np.ndarray

    @property
    def catch(self) -> np.ndarray:
        return self.returns.sum(axis=0) * self.exploitation

    def times(self, factor: Numbers) -> "Run":
        return Run(self.returns * factor, self.exploitation, self.eggs_per_female)

    @staticmethod
    def spawners(runs: Sequence["Run"]) -> tuple[np.ndarray, np.ndarray]:
        """Spawners by sex and run, and each run's eggs per female."""
        escaped = [transitions.escaping(run.returns, run.exploitation) for run in runs]
        return _stacked(escaped, axis=1), _stacked([run.eggs_per_female for run in runs])


type Fishery = Callable[[Mapping[str, Run]], Mapping[str, Numbers]]  # From a year's runs to rates


@dataclass(frozen=True)
class Spawning:
    """A year's eggs, and its parents' traits by sex."""

    eggs: np.ndarray
    before: np.ndarray
    after: np.ndarray
    weights: np.ndarray | None  # Of the classes of parents, in the threshold model
    spawners: np.ndarray


@dataclass(frozen=True)
class Stock:
    """The fish alive on the eve of a smolt year."""

    year: int
    spawnings: Mapping[int, Spawning]  # Up to this year's
    cohorts: Mapping[int, np.ndarray]  # Smolts by age, for egg years that have yet to send them all
    at_sea: Mapping[tuple[str, int], Run]  # By sea age and later year of return
    spawners: Spawners  # This year's
    lineage: Lineage | None = None  # In the threshold model


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """The process error that one smolt year meets. Deviations are from the expected logit."""

    recruitment_deviation: np.ndarray
    cohort_ages: np.ndarray
    female_share: np.ndarray
    survival_deviation: np.ndarray
    maturation_deviation: np.ndarray  # By sex
    growth: np.ndarray
    exploitation: Mapping[
        str, Numbers
    ]  # By stage. A `Fishery` replaces it when the runs come home.
    eggs_per_female: Mapping[str, np.ndarray]
    # What the covariates add to the logits
    survival_effect: Numbers = 0.0
    maturation_effect: Numbers = 0.0
    logit_second_maturation: np.ndarray | None = None
    repeat_survival: np.ndarray | None = None  # Of the smolt year's spawners
    return_effect: Numbers | None = None  # On the log of every first run of the next year
    # By stage: what a tally within the season multiplies the next year's runs by
    run_factors: Mapping[str, np.ndarray] = field(default_factory=dict)
    # Where they are known, these replace what the parr would give.
    smolts: np.ndarray | None = None
    smolt_ages: np.ndarray | None = None
    # Where given, this replaces the smolts' ages as the weight of each year's parents.
    parent_mix: np.ndarray | None = None
    # The threshold model: the gap between the thresholds, and the new cohort's drift, in sds
    threshold_gap: np.ndarray | None = None
    drift: Numbers = 0.0
    held: Genes | None = None  # Where given, this replaces what the smolts would inherit.
    later_survival: float = 1.0  # Multiplies the survival of the fish that wait
    fewest_parr: Numbers = 0.0  # A floor on their median
    # The random walks within the deviations
    survival_level: Numbers = 0.0
    recruitment_level: Numbers = 0.0

    def of_draws(self, chosen: np.ndarray) -> "Conditions":
        """It must hold no genes."""
        draws = len(self.recruitment_deviation)

        def taken(value: Any) -> Any:
            if isinstance(value, Mapping):
                return {name: taken(part) for name, part in value.items()}
            return value[..., chosen] if np.shape(value)[-1:] == (draws,) else value

        return Conditions(**taken(vars(self)))


@dataclass(frozen=True)
class Outcome:
    """One smolt year's fish. Its repeat spawners, and its eggs, are those of the next year."""

    smolts: np.ndarray  # By sex
    smolt_ages: np.ndarray
    post_smolt_survival: np.ndarray
    logit_maturation: np.ndarray  # By sex
    runs: dict[str, Run]  # Those of its own fish, before any `Fishery` has set their rates
    eggs: np.ndarray
    home: dict[str, Run]  # Every run of the next calendar year, as it was fished
    genes: Genes | None = None

    @property
    def logit_joint_maturation(self) -> np.ndarray:
        early, late = (
            transitions.joint_maturation(self.smolts, logit)
            for logit in (self.logit_maturation, -self.logit_maturation)
        )
        return np.log(early / late)


def _maturation(
    river: River, stock: Stock, now: Conditions, smolts: np.ndarray, ages: np.ndarray
) -> np.ndarray:
    p, smolt_ages = river.parameters, np.array(river.calendar.smolt_ages)
    parents = None
    if river.variant.uses_parents:
        years = np.maximum(egg_year(stock.year, smolt_ages), min(stock.spawnings))
        before, after = (
            _stacked([getattr(stock.spawnings[year], when) for year in years], axis=1)
            for when in ("before", "after")
        )
        parents = Parents.of(before, after, ages if now.parent_mix is None else now.parent_mix)
    time = np.full(np.shape(smolts), float(stock.year - river.calendar.first))
    cohort = Cohort(time, np.log(smolts), now.growth, parents, river.standard)
    logit = river.variant.expected(p, cohort) + now.maturation_effect + now.maturation_deviation
    logit = logit.clip(-_FIXED, _FIXED)
    if not river.variant.by_smolt_age:
        return logit
    offsets = smolt_age_offsets(p["smolt_age_effect"], smolt_ages, river.usual_ages)
    return over_smolt_ages(logit[:, None] + offsets, ages)


def _inherited(
    river: River, year: int, lineage: Lineage, parents: Spawning, now: Conditions, ages: np.ndarray
) -> tuple[Lineage, Genes]:
    laid = egg_year(year, river.calendar.smolt_ages[0])
    assert parents.weights is not None
    lineage = lineage.with_eggs(river.calendar, laid, parents.weights, parents.spawners, now.drift)
    return lineage, now.held or lineage.smolts(river.calendar, year, ages)


def _homecoming(
    river: River, stock: Stock, now: Conditions, first_time: dict[str, Run], fishery: Fishery | None
) -> tuple[dict[str, Run], Spawners]:
    """Next year's runs, with any repeat spawners, and what the fishery leaves of them."""
    home, repeat = dict(first_time), None
    home |= {s: home[s].times(factor) for s, factor in now.run_factors.items() if s != REPEAT}
    if REPEAT in river.calendar.adults:
        spawned = transitions.early_and_late(stock.spawners.first_time) + stock.spawners.repeat
        repeat = now.repeat_survival * spawned * now.run_factors.get(REPEAT, 1)
        home[REPEAT] = Run(
            repeat.sum(axis=1), now.exploitation[REPEAT], now.eggs_per_female[REPEAT]
        )
    if fishery:
        rates = fishery(home)
        home = {s: Run(run.returns, rates[s], run.eggs_per_female) for s, run in home.items()}
    spawners = Run.spawners([home[age] for age in first_time])
    if repeat is None:
        return home, Spawners(*spawners)
    escaped = transitions.escaping(repeat, home[REPEAT].exploitation)
    return home, Spawners(*spawners, escaped, home[REPEAT].eggs_per_female)


def advance(
    river: River, stock: Stock, now: Conditions, fishery: Fishery | None = None
) -> tuple[Stock, Outcome]:
    """One smolt year, and the fishing and spawning of the calendar year after it."""
    calendar, p, year = river.calendar, river.parameters, stock.year
    laid = egg_year(year, np.array(calendar.smolt_ages)).tolist()
    parr = transitions.beverton_holt(
        stock.spawnings[laid[0]].eggs, p["egg_survival"], p["capacity"]
    )
    parr = np.maximum(parr, now.fewest_parr)
    cohorts = {**stock.cohorts, laid[0]: parr * np.exp(now.recruitment_deviation) * now.cohort_ages}
    ages, total = now.smolt_ages, now.smolts
    if ages is None or total is None:
        by_age = _stacked([cohorts[cohort][place] for place, cohort in enumerate(laid)])
        ages = by_age / by_age.sum(axis=0) if ages is None else ages
        total = by_age.sum(axis=0) if total is None else total

    maturation = _maturation(river, stock, now, total, ages)
    second, lineage, genes = now.logit_second_maturation, stock.lineage, None
    if lineage:  # That was the environment's part of the liability.
        lineage, genes = _inherited(river, year, lineage, stock.spawnings[laid[0]], now, ages)
        choice = SeaAgeShares.of(
            maturation + genes.value, threshold.delays(p), genes.late, now.threshold_gap
        )
        lineage = lineage.with_adults(year, choice.adults(genes, p["h2"]))
        maturation = choice.logit_maturation
        second = None if now.threshold_gap is None else choice.logit_second_maturation
    smolts = transitions.by_sex(total, now.female_share)
    survival = inverse_logit(p["survival_mean"] + now.survival_effect + now.survival_deviation)
    shares = transitions.sea_age_shares(maturation, second)
    waiting = np.where(np.arange(len(calendar.sea_ages)) > 0, now.later_survival, 1)
    returns = transitions.returning(smolts * survival, shares, river.sea_survival * waiting)
    runs = {
        age: Run(fish, now.exploitation[age], now.eggs_per_female[age])
        for age, fish in river.by_sea_age(returns).items()
    }

    at_sea = {**stock.at_sea, **{(a, year + YEARS_SINCE_SMOLT[a]): run for a, run in runs.items()}}
    home = {age: at_sea.pop((age, year + 1)) for age in calendar.sea_ages}
    if now.return_effect is not None:
        home = {age: run.times(np.exp(now.return_effect)) for age, run in home.items()}
    home, spawners = _homecoming(river, stock, now, home, fishery)
    repeat = {REPEAT: home[REPEAT]} if REPEAT in home else {}
    ratio, earlier = river.male_fecundity_ratio, stock.spawners.first_time
    weights = threshold.parent_weights(calendar, spawners, earlier, ratio) if lineage else None
    after = spawners.after_selection(ratio)
    spawning = Spawning(spawners.eggs(), maturation, after, weights, spawners.total)
    spawnings = {**stock.spawnings, year + 1: spawning}
    spawnings.pop(laid[-1], None)
    cohorts.pop(laid[-1], None)
    eggs = spawnings[year + 1].eggs
    outcome = Outcome(smolts, ages, survival, maturation, runs | repeat, eggs, home, genes)
    return Stock(year + 1, spawnings, cohorts, at_sea, spawners, lineage), outcome

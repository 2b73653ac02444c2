"""The life cycle run forward, one smolt year at a time, for many draws at once."""

from dataclasses import dataclass

from grilse.arrays import Array, log
from grilse.biology import SEA_AGES, SEXES
from grilse.lifecycle import transitions
from grilse.lifecycle.maturation import (
    Cohort,
    Parameters,
    Variant,
    expected_maturation,
    over_smolt_ages,
    smolt_age_offsets,
)
from grilse.lifecycle.parents import Parents, Standard, parents_of
from grilse.lifecycle.transitions import BySeaAge, BySex, Run


@dataclass(frozen=True)
class River:
    """What stays the same from year to year. `parameters` are named as in a fit."""

    variant: Variant
    parameters: Parameters
    standard: Standard
    sea_survival: BySeaAge[float]
    male_fecundity_ratio: float = 1.0
    usual_age1_share: float = 0.5

    def parents(self, runs: BySeaAge[Run], next_2sw: Run) -> Parents:
        ratio = log(self.male_fecundity_ratio)
        return parents_of(runs, next_2sw.returns, self.sea_survival, ratio)


@dataclass(frozen=True)
class Stock:
    """The fish alive on the eve of smolt year s, and the runs that have yet to leave smolts."""

    time: int
    runs: BySeaAge[tuple[Run, ...]]  # From year s − 2, to s for 1SW and to s + 1 for 2SW
    age2_smolts: Array
    older_parents: Parents | None  # Those of year s − 3, if they are known


@dataclass(frozen=True)
class Conditions:
    """Chance and fishing as one smolt year meets them, on the scales of `transitions`."""

    recruitment_deviation: Array
    cohort_age1_share: Array
    female_share: Array
    post_smolt_survival: Array
    maturation_deviation: BySex
    growth: Array
    exploitation: BySeaAge[Array]
    eggs_per_female: BySeaAge[Array]
    # Where they are known, these replace what the parr would give.
    smolts: Array | None = None
    age1_share: Array | None = None
    # Where given, this replaces the age-1 share as the weight of the younger parents.
    parent_mix: Array | None = None


@dataclass(frozen=True)
class Outcome:
    """One smolt year, from its parents' eggs to its own returns."""

    eggs: Array
    smolts: Array
    age1_share: Array
    maturation: BySex
    runs: BySeaAge[Run]

    def joint_maturation(self, river: River) -> Array:
        returns = {age: run.returns for age, run in self.runs.items()}
        return transitions.joint_maturation(returns, river.sea_survival)


def _maturation(river: River, cohort: Cohort, age1_share: Array, deviation: BySex) -> BySex:
    variant, parameters = river.variant, river.parameters
    terms = [(1, term) for term in variant.terms]
    maturation = {}
    for sex in SEXES:
        mean = parameters[f"maturation_mean_{sex}"] if variant.has_mean else 0.0
        logit = expected_maturation(mean, terms, parameters, cohort, sex) + deviation[sex]
        if variant.by_smolt_age:
            offsets = smolt_age_offsets(parameters["smolt_age_effect"], river.usual_age1_share)
            logit = over_smolt_ages(logit, age1_share, offsets)
        maturation[sex] = logit
    return maturation


def advance(river: River, stock: Stock, conditions: Conditions) -> tuple[Stock, Outcome]:
    spawning = {age: stock.runs[age][0] for age in SEA_AGES}
    eggs = transitions.egg_deposition(spawning)
    parr = conditions.recruitment_deviation + transitions.beverton_holt(
        eggs, log(river.parameters["egg_survival"]), log(river.parameters["capacity"])
    )
    age1_smolts, waiting = transitions.divide(parr, conditions.cohort_age1_share)
    smolts, age1_share = transitions.combine(age1_smolts, stock.age2_smolts)
    smolts = smolts if conditions.smolts is None else conditions.smolts
    age1_share = age1_share if conditions.age1_share is None else conditions.age1_share

    parents = river.parents(spawning, stock.runs["2SW"][1])
    mix = age1_share if conditions.parent_mix is None else conditions.parent_mix
    mixed = parents.mixed_with(stock.older_parents or parents, mix)
    cohort = Cohort(stock.time, smolts, conditions.growth, mixed, river.standard)
    maturation = _maturation(river, cohort, age1_share, conditions.maturation_deviation)

    by_sex = transitions.by_sex(smolts, conditions.female_share)
    returns = transitions.surviving(
        transitions.returning(by_sex, maturation, river.sea_survival),
        conditions.post_smolt_survival,
    )
    runs = {
        age: Run(returns[age], conditions.exploitation[age], conditions.eggs_per_female[age])
        for age in SEA_AGES
    }
    later = {age: (*stock.runs[age][1:], runs[age]) for age in SEA_AGES}
    outcome = Outcome(eggs, smolts, age1_share, maturation, runs)
    return Stock(stock.time + 1, later, waiting, parents), outcome

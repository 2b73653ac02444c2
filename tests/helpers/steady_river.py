"""A river without process error, to run forward."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logit, ndtr

from grilse.biology import ADULTS
from grilse.lifecycle.calendar import Calendar
from grilse.lifecycle.forward import Conditions, River, Run, advance
from grilse.lifecycle.known import KnownRuns
from grilse.lifecycle.lineage import Lineage
from grilse.lifecycle.parents import UNSCALED, Standard
from grilse.lifecycle.threshold import Breeding, Genes, SeaAgeShares, delays
from grilse.lifecycle.variants import variant_named
from grilse.projection.driver import project
from grilse.projection.managers import AsScheduled

SEXES = ("female", "male")
SURVIVAL = np.exp([-0.27, -0.51, -0.87])
EGGS = {"1SW": 3500, "2SW": 6000, "3SW": 9000, "repeat": 7000}
START = np.array([[0.8], [2.5]])


def steady(h2, h_1sw, h_2sw, ages=(1, 2), adults=("1SW", "2SW")):
    """A river without noise, held at 5000 smolts, and a stock that has always been so."""
    calendar, mix = Calendar(2000, 2009, ages, adults), np.full((len(ages), 1), 1 / len(ages))
    survival, second = SURVIVAL[: len(calendar.sea_ages)], 0.8 if "3SW" in adults else 1
    parameters = {"h2": h2, "egg_survival": 0.02, "capacity": 1e4, "survival_mean": logit(0.1)}
    standard = Standard(dict(zip(SEXES, START, strict=True)), UNSCALED.sd)
    river = River(calendar, variant_named("breeder"), parameters, standard, survival, mix[:, 0])
    rates = dict.fromkeys(adults, h_2sw) | {"1SW": h_1sw}
    eggs, zero = {stage: np.array([n]) for stage, n in EGGS.items()}, np.zeros(1)
    calm = Conditions(
        recruitment_deviation=zero, survival_deviation=zero, maturation_deviation=zero, growth=zero,
        cohort_ages=mix, female_share=zero + 0.5, smolts=zero + 5000, smolt_ages=mix,
        exploitation=rates, eggs_per_female=eggs,
        logit_second_maturation=zero + logit(0.8) if "3SW" in adults else None,
        repeat_survival=0.25,
    )  # fmt: skip
    shares = [expit(START), expit(-START) * second, expit(-START) * (1 - second)]
    returns = {
        age: 250 * n * s for age, n, s in zip(calendar.sea_ages, shares, survival, strict=False)
    }
    spawners = [returns[age] * (1 - rates[age]) for age in calendar.sea_ages]
    repeat = np.stack([spawners[0], sum(spawners[1:])], axis=1) * 0.25 / (1 - 0.25 * (1 - h_2sw))
    returns["repeat"] = repeat.sum(axis=1)
    runs = {(s, y): Run(returns[s], rates[s], eggs[s]) for s in adults for y in calendar.years(s)}
    known = KnownRuns(calendar, survival, 1.0, runs, dict.fromkeys(calendar.spawning_years, repeat))
    return river, known.stock(2000, dict.fromkeys(range(1990, 2000), 5000 * mix)), calm


def outcomes(river, stock, conditions):
    return list(project(river, stock, conditions, AsScheduled()))


def recursion(river, h_1sw, h_2sw, breeding_share=1e9):
    """The fitted model's equations for this population, with equal cohorts and no chance."""
    adults = tuple(stage for stage in ADULTS if stage in river.eggs)
    model, stock, calm = steady(river.h2, h_1sw, h_2sw, tuple(river.smolt_ages), adults)
    p, late = dict(model.parameters), None
    if river.gene:
        late = np.array([river.gene.frequency])
        for sex, (_, d, a) in river.gene.delay.items():
            p |= {f"gene_effect_{sex}": a, f"gene_dominance_{sex}": d}
    delay, weights = delays(p), np.array([0.36, 0.48, 0.16]) if river.gene else np.ones(1)

    def liability_for(shares):
        return np.array(
            [
                [brentq(lambda u, d=d, s=s: weights @ ndtr(u - d[:, 0]) - s, -9, 9)]
                for d, s in zip(delay, shares, strict=True)
            ]
        )

    means, gap = liability_for(river.maturing), None
    if river.waiting_twice:  # One gap serves both sexes, so take the females'.
        gap = liability_for(1 - (1 - np.array(river.maturing)) * river.waiting_twice)[0] - means[0]
    p |= {f"maturation_mean_{sex}": mean for sex, mean in zip(SEXES, means, strict=True)}
    model = replace(model, parameters=p, variant=variant_named("threshold_no_growth"))
    mix = np.array(list(river.smolt_ages.values()))[:, None]
    eggs = {stage: np.array([n]) for stage, n in river.eggs.items()}
    calm = replace(calm, smolt_ages=mix, eggs_per_female=eggs, threshold_gap=gap)
    calm = replace(calm, repeat_survival=river.repeat_survival)
    founders = Genes(np.zeros(1), late)
    founding = SeaAgeShares.of(means, delay, late, gap).adults(founders, river.h2)
    lineage = Lineage(river.parr_share, Breeding(breeding_share, 1e12), founders, founding, {}, {})
    stock = replace(stock, lineage=lineage)
    for _ in range(12):  # Fill the sea with the founders' own mix of ages.
        stock = replace(advance(model, stock, replace(calm, held=founders))[0], lineage=lineage)
    return model, stock, calm

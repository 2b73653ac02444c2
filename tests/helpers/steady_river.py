"""A river without process error, to run forward."""

import numpy as np
from scipy.special import expit, logit

from grilse.lifecycle.calendar import Calendar
from grilse.lifecycle.forward import Conditions, River, Run
from grilse.lifecycle.known import KnownRuns
from grilse.lifecycle.parents import UNSCALED, Standard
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

"""A gene like vgll3 in a simulated river, and samples of it that are stratified by sea age.

The river's yearly shares of 1SW fish are given. The gene decides which fish those are, and its
frequency follows from which of them breed.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from grilse.arrays import normal_tail
from grilse.biology import GENOTYPES, SEXES, YEARS_SINCE_SMOLT, egg_year, smolt_year
from grilse.config.fits import Genetics
from grilse.lifecycle.threshold import PARR_LAG, SeaAgeShares
from grilse.simulate.individuals import like_vgll3
from grilse.simulate.river import SimulatedRiver

_GENOTYPED = 23  # Of each sea age in each year: 1,200 fish in the default river


@dataclass(frozen=True)
class GeneHistory:
    late: np.ndarray  # By smolt year
    choices: list[SeaAgeShares]  # By smolt year
    maturing: np.ndarray  # By sex and genotype, in an average year


def _choice(
    delay: np.ndarray, late: float, shares: list[float], twice: float
) -> tuple[SeaAgeShares, list]:
    """The choice, and the liabilities, that give each sex its share of 1SW fish."""

    def of(liabilities: list[float], gap: float | None) -> SeaAgeShares:
        return SeaAgeShares.of(np.array(liabilities)[:, None], delay, np.array([late]), gap)

    liabilities = [
        brentq(lambda u, s=sex: of([u, u], None).shares[s, :, 0].sum() - share, -15, 15)  # noqa: B023
        for sex, share in enumerate(np.clip(shares, 1e-9, 1 - 1e-9))
    ]

    def too_many_3sw(gap: float) -> float:
        waiting = of(liabilities, gap).shares[:, :, 1:].sum(axis=(0, 1, 3))
        return waiting[1] / waiting.sum() - twice

    return of(liabilities, brentq(too_many_3sw, 1e-6, 7) if twice else None), liabilities


def gene_in(river: SimulatedRiver) -> GeneHistory:
    design, calendar, genetics = river.design, river.design.calendar, Genetics()
    gene, rng = like_vgll3(design.gene_effect), np.random.default_rng([design.seed, 5])
    delay = np.array([gene.delay[sex] for sex in SEXES])[..., None]
    eggs: dict[int, float] = {}
    late, choices, liabilities = [], list[SeaAgeShares](), []
    for time, year in enumerate(calendar.smolt_years):
        if time:
            laid = egg_year(year, calendar.smolt_ages[0])
            rows = river.rows.loc[calendar.spawning_rows(laid)]
            spawners = rows[["females", "males"]].T.to_numpy() * (
                1 - rows["exploitation"].to_numpy()
            )
            weights = spawners * [rows["eggs_per_female"], [1] * len(rows)] + 1e-9
            born = (laid - YEARS_SINCE_SMOLT[age] - calendar.first for age in calendar.sea_ages)
            parents = np.hstack([choices[max(t, 0)].late[:, age] for age, t in enumerate(born)])
            mothers, fathers = np.average(parents, axis=1, weights=weights)
            fathers += genetics.parr_share * (eggs.get(laid - PARR_LAG, gene.frequency) - fathers)
            copies = 20 + int(2 * genetics.breeding_share * spawners.sum())
            eggs[laid] = np.clip(
                rng.binomial(copies, (mothers + fathers) / 2) / copies, 0.001, 0.999
            )
        cohorts = [eggs.get(egg_year(year, age), gene.frequency) for age in calendar.smolt_ages]
        late.append(river.history.smolt_ages[:, time] @ cohorts)
        shares = [river.history.maturation[sex][time] for sex in SEXES]
        choice, liability = _choice(delay, late[-1], shares, design.third_sea_age)
        choices.append(choice)
        liabilities.append(liability)
    usual = np.mean(liabilities, axis=0)[:, None]
    return GeneHistory(np.array(late), choices, normal_tail(delay[..., 0] - usual))


def genotype_table(river: SimulatedRiver) -> pd.DataFrame:
    calendar, choices = river.design.calendar, gene_in(river).choices
    rng, records = np.random.default_rng([river.design.seed, 6]), []
    rows = river.rows.assign(time=smolt_year(river.rows) - calendar.first)
    for row in rows[rows["stage"].isin(calendar.sea_ages) & (rows["time"] >= 0)].itertuples():
        sampled = rng.multivariate_hypergeometric(
            [row.females, row.males], min(row.run, _GENOTYPED)
        )
        shares = choices[int(row.time)].shares[:, :, calendar.sea_ages.index(row.stage), 0]
        for sex, fish, of_sex in zip(SEXES, sampled, shares, strict=True):
            counts = zip(GENOTYPES, rng.multinomial(fish, of_sex / of_sex.sum()), strict=True)
            records += [(row.year, row.stage, sex, genotype, n) for genotype, n in counts if n]
    return pd.DataFrame(records, columns=["year", "stage", "sex", "genotype", "count"])

"""A gene of large effect: what it does, how common its alleles are, and how much it explains."""

import numpy as np
import pandas as pd

from grilse.arrays import normal_tail
from grilse.biology import GENOTYPES, SEXES, smolt_year
from grilse.inheritance.inheritance_verdict import KEPT_VARIANCE
from grilse.lifecycle.threshold import delays, genotype_shares
from grilse.prepare.trends import MIN_YEARS
from grilse.projection.fitted_river import FittedRiver
from grilse.tables.files import Tables
from grilse.tables.intervals import interval


def variance_explained(delay: np.ndarray, late: np.ndarray, chances: np.ndarray) -> dict:
    """Shares of the variance among one sex's fish of a year. Arrays are by genotype and draw."""
    shares, (_, d, a) = genotype_shares(late), delay

    def among_genotypes(values: np.ndarray) -> np.ndarray:
        return (shares * values**2).sum(axis=0) - (shares * values).sum(axis=0) ** 2

    whole, maturing = 1 + among_genotypes(delay), (shares * chances).sum(axis=0)
    return {
        "leaning_variance": among_genotypes(delay) / whole,
        "additive_variance": 2 * late * (1 - late) * (a + d * (1 - 2 * late)) ** 2 / whole,
        "sea_age_variance": among_genotypes(chances) / (maturing * (1 - maturing)),
    }


def gene_tables(fitted: FittedRiver, smolt_years: np.ndarray) -> Tables:
    if "late_allele" not in fitted.yearly:
        return {}
    places, delay = smolt_years - fitted.river.calendar.first, delays(fitted.river.parameters)
    late = fitted.yearly["late_allele"][places]
    chances = normal_tail(delay - fitted.yearly["liability"][:, places].mean(axis=1, keepdims=True))
    series, prior = fitted.draws.series, fitted.draws.settings.priors.gene_effect
    counts = series.table[["stage", "year"]].assign(fish=series.genotypes.sum(axis=(0, 2)))
    counts = counts.query("fish > 0").assign(smolt_year=smolt_year)
    # Beyond the genotyped years, a change would follow from the assumed selection alone.
    ends = counts["smolt_year"].clip(*smolt_years[[0, -1]]).agg(["min", "max"]).to_numpy(int)
    first, last = late[ends - smolt_years[0]]
    span = {"first_year": ends[0], "last_year": ends[1]}
    maturation = []
    gene = [{"sex": "both", "quantity": "late_allele_change", **interval(last - first), **span}]
    sexed = dict(zip(SEXES, series.genotypes.any(axis=(1, 2)), strict=False))
    for sex, own_delay, of_sex in zip(SEXES, delay, chances, strict=True):
        maturation.append(pd.DataFrame({"sex": sex, "genotype": GENOTYPES, **interval(of_sex.T)}))
        effects = {"effect": own_delay[2], "dominance": own_delay[1]}
        effects |= variance_explained(own_delay, late.mean(axis=0), of_sex)
        informed = sexed[sex] and effects["effect"].var() < KEPT_VARIANCE * prior.sd**2
        gene += [
            {"sex": sex, "quantity": quantity, **interval(draws), "from_data": informed}
            for quantity, draws in effects.items()
        ]
    return {
        "genotype_maturation": pd.concat(maturation),
        "allele_frequency": pd.DataFrame({"smolt_year": smolt_years, **interval(late.T)}),
        "gene": pd.DataFrame(gene)
        .fillna({"from_data": np.ptp(ends) + 1 >= MIN_YEARS})
        .astype({"from_data": bool}),
        "genotyped": counts,
    }

"""Maturation in the threshold fit. Its deterministic equations are in `lifecycle.threshold`."""

from dataclasses import dataclass

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from grilse.biology import SEXES
from grilse.fits.parameterisation import threshold_coordinates
from grilse.fits.process.logit_maturation import Maturation
from grilse.fits.process.maturation_environment import environment
from grilse.fits.process.pedigree import Pedigree
from grilse.fits.process.reaction_norm import ReactionNorm, first_summer_sizes
from grilse.fits.setup import Setup
from grilse.lifecycle import threshold
from grilse.lifecycle.calendar import ByStage
from grilse.lifecycle.parents import Spawners
from grilse.lifecycle.threshold import SeaAgeShares
from grilse.sampling.centring import Transformed
from grilse.sampling.distributions import (
    follows,
    normal,
    yearly,
)
from grilse.sampling.tensors import Tensor, TensorLike


@dataclass(frozen=True)
class Gene:
    """The frequency of the late allele at a gene of large effect."""

    founders: Tensor  # Before the first year
    logit_in_eggs: Transformed
    in_eggs: Tensor  # By egg year
    in_smolts: Tensor  # By smolt year


def threshold_maturation(fit: Setup, smolts: Tensor, smolt_ages: Tensor) -> Maturation:
    """Each sex's mean liability is its environment and the year's mean breeding value.

    docs/model.md, eq. 29.
    """
    calendar, years = fit.calendar, len(fit.calendar.smolt_years)
    p = {name: fit.parameter(name, prior) for name, prior in fit.variant.coefficients.items()}
    gap, usual_gap = threshold_gap(fit) if "3SW" in calendar.adults else (None, None)

    # The gene, where fish were genotyped, and the sizes, where they were measured
    p |= _gene_effects(fit) if fit.series.has_genotypes else {}
    delay = threshold.delays(p)
    gene = _gene(fit, delay, smolt_ages) if fit.series.has_genotypes else None
    late, founders = (gene.in_smolts, gene.founders) if gene else (None, None)
    sizes = first_summer_sizes(fit) if fit.variant.uses_sizes else None
    p |= sizes.parameters if sizes else {}
    growth = sizes.growth if sizes else None

    # The liability, whose mean is not known until `inherit`
    coordinates = threshold_coordinates.Liabilities.of(fit, delay, late)
    around = environment(fit, p, smolts, growth, initial_means=coordinates.means(p, growth))
    means = pt.stack([around.parameters[f"maturation_mean_{sex}"] for sex in SEXES])[:, None]
    founding, expected = SeaAgeShares.of(means, delay, founders, usual_gap), around.expected(None)
    parts = coordinates.years(around, expected, founding)
    by_sex = around.residuals.by_sex(parts)
    liability = pm.Deterministic("liability", by_sex, dims=("sex", "smolt_year"))
    sea_ages = SeaAgeShares.of(liability, delay, late, gap)

    def inherit(fish: ByStage, spawners: Spawners) -> None:
        pedigree = Pedigree.of(fit, spawners, smolt_ages)
        mean = expected + breeding_values(pedigree, p["h2"], sea_ages, founding)
        pm.Deterministic("maturation_deviation", liability - mean, dims=("sex", "smolt_year"))
        follows("inheritance", Transformed(parts), around.distribution(mean, years))
        if gene:
            allele_frequencies(pedigree, gene, sea_ages, founding)

    norm = None
    if sizes:
        by_genotype = liability[:, None] - delay, threshold.genotype_shares(late)
        norm = ReactionNorm(sizes.parameters, sizes.mean_size, *by_genotype, gap)
    return Maturation(
        logit=sea_ages.logit_maturation,
        inherit=inherit,
        logit_second=None if gap is None else _logit_second_maturation(sea_ages),
        genotypes=sea_ages.shares if gene else None,
        reaction_norm=norm,
    )


def threshold_gap(fit: Setup) -> tuple[Tensor, Tensor]:
    """How far the second threshold lies below the first, in each year and usually.

    docs/model.md, eq. 30.
    """
    mean, sd = fit.parameter("threshold_gap_mean"), fit.parameter("threshold_gap_sd")
    centring = threshold_coordinates.log_gap(fit)
    log_gap = normal("log_threshold_gap", mean, sd, "smolt_year", centring=centring)
    return pt.exp(log_gap), pt.exp(mean)


def _logit_second_maturation(sea_ages: SeaAgeShares) -> Tensor:
    """It is by sex. The fit stores it for equal numbers of each sex together."""
    waiting = sea_ages.shares[:, :, 1:].sum(axis=(0, 1))
    pm.Deterministic("logit_second_maturation", pt.log(waiting[0] / waiting[1]), dims="smolt_year")
    return sea_ages.logit_second_maturation


def _gene_effects(fit: Setup) -> dict[str, Tensor]:
    return {
        f"gene_{part}_{sex}": fit.parameter(f"gene_{part}_{sex}", f"gene_{part}")
        for part in ("effect", "dominance")
        for sex in SEXES
    }


def _gene(fit: Setup, delay: TensorLike, smolt_ages: Tensor) -> Gene:
    """The eggs' frequencies get their distribution in `allele_frequencies`."""
    founders = fit.parameter("first_late_allele")[None]
    logit_in_eggs = threshold_coordinates.logit_late_allele(fit, delay, founders)
    in_eggs = pm.Deterministic("egg_late_allele", pt.sigmoid(logit_in_eggs.value), dims="egg_year")
    in_smolts = Pedigree.of_smolts(fit.calendar, in_eggs, founders, smolt_ages)
    in_smolts = pm.Deterministic("late_allele", in_smolts, dims="smolt_year")
    return Gene(founders, logit_in_eggs, in_eggs, in_smolts)


def breeding_values(
    pedigree: Pedigree, h2: Tensor, sea_ages: SeaAgeShares, founding: SeaAgeShares
) -> Tensor:
    """Each smolt year's mean, from the selection of all its ancestors (docs/model.md, eq. 33)."""
    selected = pedigree.of_parents(sea_ages.selection_differential, founding.selection_differential)
    eggs = pm.Deterministic(
        "egg_breeding_value", pedigree.handed_on(h2 * selected), dims="egg_year"
    )
    smolts = Pedigree.of_smolts(pedigree.fit.calendar, eggs, np.zeros(1), pedigree.smolt_ages)
    return pm.Deterministic("breeding_value", smolts, dims="smolt_year")


def allele_frequencies(
    pedigree: Pedigree, gene: Gene, sea_ages: SeaAgeShares, founding: SeaAgeShares
) -> None:
    """The eggs have their parents' frequency, with genetic drift (docs/model.md, eq. 34)."""
    parents = pedigree.of_parents(sea_ages.late, founding.late)
    parents += pedigree.of_parr(gene.in_eggs, gene.founders)
    mean, sd = pedigree.drift(parents)
    years = len(pedigree.fit.calendar.egg_years)
    follows("drift", gene.logit_in_eggs, yearly(mean, sd, None, years))
    pm.Deterministic("drift", (gene.logit_in_eggs.value - mean) / sd, dims="egg_year")

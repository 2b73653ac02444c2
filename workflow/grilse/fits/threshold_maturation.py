"""Maturation in the fitted threshold model. Its equations are in `lifecycle.threshold`."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from grilse.arrays import Array
from grilse.biology import SEXES
from grilse.fits import threshold_coordinates
from grilse.fits.logit_maturation import Maturation, environment
from grilse.fits.pedigree import Pedigree
from grilse.fits.reaction_norm import ReactionNorm, reaction_norm
from grilse.fits.setup import Setup
from grilse.lifecycle import threshold
from grilse.lifecycle.calendar import ByStage
from grilse.lifecycle.parents import Spawners
from grilse.lifecycle.threshold import SeaAgeShares
from grilse.lifecycle.variants.threshold_sizes import liability_per_mm
from grilse.sampling.distributions import dimension, follows, normal, yearly


def threshold_maturation(fit: Setup, smolts: Array, smolt_ages: Array) -> Maturation:
    calendar, years = fit.calendar, len(fit.calendar.smolt_years)
    p = {name: fit.parameter(name, prior) for name, prior in fit.variant.coefficients.items()}
    gap, usual_gap = _gap(fit) if "3SW" in calendar.adults else (None, None)

    # The gene, where fish were genotyped
    founders = eggs_late = late = None
    if fit.series.has_genotypes:
        for part in ("effect", "dominance"):
            p |= {
                f"gene_{part}_{s}": fit.parameter(f"gene_{part}_{s}", f"gene_{part}") for s in SEXES
            }
        founders = fit.parameter("first_late_allele")[None]
        logit_late = threshold_coordinates.logit_late_allele(fit, threshold.delays(p), founders)
        eggs_late = pm.Deterministic("egg_late_allele", pt.sigmoid(logit_late), dims="egg_year")
        late = Pedigree.of_smolts(calendar, eggs_late, founders, smolt_ages)
        late = pm.Deterministic("late_allele", late, dims="smolt_year")
    delay = threshold.delays(p)

    # The reaction norm, where fish were measured
    norm = growth = None
    if fit.variant.uses_sizes:
        norm = reaction_norm(fit)
        p, growth = p | norm.parameters, norm.growth

    # Each sex's mean liability is its environment and the year's mean breeding value.
    initial = threshold_coordinates.initial_liability(fit, delay, late)
    usual = (initial - p["h2"] * threshold_coordinates.initial_value(fit)).mean(axis=1)
    if norm:
        usual -= liability_per_mm(p) * norm.growth.mean()
    outside = environment(fit, p, smolts, usual, growth)
    means = pt.stack([outside.parameters[f"maturation_mean_{sex}"] for sex in SEXES])[:, None]
    founding = SeaAgeShares.of(means, delay, founders, usual_gap)
    expected, residuals = outside.expected(None), outside.residuals
    near = threshold_coordinates.near(fit, residuals, initial)
    dims = dimension("residual", residuals.names), "smolt_year"
    centre = residuals.of(expected + p["h2"] * threshold_coordinates.initial_value(fit, founding))
    drawn = normal(
        "liability_coordinate", centre, outside.sd, near, dims, outside.persistence, True
    )
    liability = pm.Deterministic("liability", residuals.by_sex(drawn), dims=("sex", "smolt_year"))
    choice = SeaAgeShares.of(liability, delay, late, gap)

    def inherit(fish: ByStage, spawners: Spawners) -> None:
        pedigree = Pedigree.of(fit, spawners, smolt_ages)
        response = p["h2"] * pedigree.of_parents(
            choice.selection_differential, founding.selection_differential
        )
        eggs = pm.Deterministic("egg_breeding_value", pedigree.handed_on(response), dims="egg_year")
        value = Pedigree.of_smolts(calendar, eggs, np.zeros(1), smolt_ages)
        mean = expected + pm.Deterministic("breeding_value", value, dims="smolt_year")
        pm.Deterministic("maturation_deviation", liability - mean, dims=("sex", "smolt_year"))
        law = yearly(residuals.of(mean), outside.sd, outside.persistence, years)
        follows("inheritance", drawn, law)
        if late is not None:
            parents = pedigree.of_parents(choice.late, founding.late)
            parents += pedigree.of_parr(eggs_late, founders)
            centre, sd = pedigree.drift(parents)
            follows(
                "drift",
                logit_late,
                yearly(centre, sd, None, years),
                threshold_coordinates.drift_jacobian(fit, founders),
            )
            pm.Deterministic("drift", (logit_late - centre) / sd, dims="egg_year")

    second = None
    if gap is not None:
        second = choice.logit_second_maturation
        waiting = choice.shares[:, :, 1:].sum(axis=(0, 1))  # Of equal numbers of each sex
        pm.Deterministic(
            "logit_second_maturation", pt.log(waiting[0] / waiting[1]), dims="smolt_year"
        )
    genotypes = None if late is None else choice.shares
    sizes = norm and ReactionNorm(
        norm.parameters,
        norm.mean_size,
        liability[:, None] - delay,
        threshold.genotype_shares(late),
        gap,
    )
    return Maturation(choice.logit_maturation, None, inherit, second, genotypes, sizes)


def _gap(fit: Setup) -> tuple[Array, Array]:
    """How far the second threshold lies below the first: in each year, and usually."""
    mean, sd = fit.parameter("threshold_gap_mean"), fit.parameter("threshold_gap_sd")
    log_gap = normal(
        "log_threshold_gap", mean, sd, threshold_coordinates.near_log_gap(fit), "smolt_year"
    )
    return pt.exp(log_gap), pt.exp(mean)

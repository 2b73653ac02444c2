"""The maturation reaction norm in the threshold fit: the sizes of fish, given their sea ages.

A fish's size z after its first summer is normal within its smolt year, with mean m and standard
deviation s, and has a correlation ρ with its liability to mature. With w = (z − m)/s and a mean
liability u, the density of a 1SW fish's size is

    φ(w)/s × Φ((u + ρw)/√(1 − ρ²)) / Φ(u).

Since that is given the sea age, it does not matter how many fish of each sea age were measured.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pymc as pm
from scipy.special import expit, ndtri

from grilse.arrays import Array
from grilse.biology import SEXES
from grilse.config.priors import LogNormal, Normal, Uniform
from grilse.fits.observations.size_samples import SizeSamples
from grilse.fits.setup import Setup
from grilse.inputs.measured_fish import SUMMER, offset_sd
from grilse.sampling.distributions import Near, normal, parameter, precision_of_mean
from grilse.sampling.spreads import spread

MOST_CORRELATION = 0.95
_HALF_GAP = np.array([-0.5, 0.5])  # By sex: the gap is the males' mean size less the females'.


@dataclass(frozen=True)
class ReactionNorm:
    parameters: dict[str, Array]
    mean_size: Array
    liability: Array
    genotype_shares: Array
    gap: Array | None


@dataclass(frozen=True)
class Sizes:
    parameters: dict[str, Array]
    mean_size: Array  # By smolt year
    growth: Array  # The same, less that of all the measured fish


def _initial_mean_sizes(fit: Setup, samples: pd.DataFrame, p: dict[str, Array]) -> Near:
    """A year's sample mean, less what its mix of sea ages would add. It only places the sampler."""
    years, places = len(fit.calendar.smolt_years), samples["smolt_year"] - fit.calendar.first
    share = expit(fit.initial.logit_maturation).mean(axis=0)[places].clip(0.01, 0.99)
    height = np.exp(-(ndtri(share) ** 2) / 2) / np.sqrt(2 * np.pi)
    lead = np.where(samples["stage"] == "1SW", height / share, -height / (1 - share))
    fish = np.bincount(places, samples["fish"], years)
    mean, mean_lead = (
        np.bincount(places, samples["fish"] * values, years) / np.maximum(fish, 1)
        for values in (samples["mean"], lead)
    )
    measured = fit.series.sizes
    assert measured is not None
    yearly = measured.groupby("smolt_year")[SUMMER].transform("mean")
    variance = (measured[SUMMER] - yearly).var()
    shift = p["maturation_correlation"] * p["size_sd"] * mean_lead
    return Near(mean - shift, fish / variance)


def reaction_norm(fit: Setup) -> Sizes:
    """Its parameters, and each year's mean size. The priors take their scale from all the fish."""
    fish, years = fit.series.sizes, len(fit.calendar.smolt_years)
    assert fish is not None
    samples = SizeSamples.of(fish, fit.series.has_genotypes)
    usual, scale = np.float64(fish[SUMMER].mean()), np.float64(fish[SUMMER].std())

    # Within a year
    bound = np.float64(MOST_CORRELATION)
    p = {
        "maturation_correlation": pm.Uniform("maturation_correlation", -bound, bound),
        "size_sd": parameter("size_sd", LogNormal(log_mean=np.log(scale), log_sd=1)),
    }
    # A sex that was both larger and earlier would otherwise pass for an effect of size.
    if fish["sex"].nunique() == len(SEXES):
        near = Near(np.float64(0), fish["sex"].count() / (4 * scale**2))
        p["size_sex_gap"] = normal("size_sex_gap", np.float64(0), scale, near)
    if error := offset_sd(fish, SUMMER):
        p["size_offset"] = error * parameter("back_calculation_error", Normal(mean=0, sd=1))

    # Between years, which may run high or low together
    persistence = fit.parameter("size_persistence", "persistence")
    year_sd = spread("size_year_sd", Uniform(lower=scale / 50, upper=2 * scale), persistence, False)
    near = Near(usual, precision_of_mean(year_sd, persistence, years))
    mean = normal("size_mean", usual, 2 * scale, near)
    near = _initial_mean_sizes(fit, samples.samples, p)
    mean_size = normal("mean_size", mean, year_sd, near, "smolt_year", persistence)
    growth = pm.Deterministic("growth", mean_size - usual, dims="smolt_year")
    return Sizes(p, mean_size, growth)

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
import pytensor.tensor as pt
from scipy.special import expit, ndtri

from grilse.arrays import Array, normal_tail
from grilse.biology import GENOTYPES, SEXES
from grilse.config.priors import LogNormal, Normal, Uniform
from grilse.fits.setup import Setup
from grilse.fits.size_samples import ANY, SizeSamples
from grilse.inputs.measured_fish import SUMMER, offset_sd
from grilse.sampling.distributions import Near, normal, observed_terms, parameter, precision_of_mean
from grilse.sampling.spreads import spread

MOST_CORRELATION = 0.95
_HALF_GAP = np.array([-0.5, 0.5])  # By sex: the gap is the males' mean size less the females'.


@dataclass(frozen=True)
class ReactionNorm:
    samples: SizeSamples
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


def reaction_norm(fit: Setup) -> ReactionNorm:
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
    return ReactionNorm(samples, p, mean_size, growth)


def _classes(samples: pd.DataFrame, genotypes: int) -> pd.DataFrame:
    """A row for each sex and genotype that a sample's fish may have."""
    rows = [
        (place, sex, genotype)
        for place, sample in enumerate(samples.itertuples())
        for sex in range(len(SEXES))
        for genotype in range(genotypes)
        if sample.sex in (ANY, SEXES[sex]) and sample.genotype in (ANY, GENOTYPES[genotype])
    ]
    return pd.DataFrame(rows, columns=["sample", "sex", "genotype"])


def _sums(terms: Array, groups: pd.Series) -> Array:
    """The sum of the terms in each group, which are numbered from zero."""
    place = groups.groupby(groups).cumcount().to_numpy()
    grid = np.full((groups.max() + 1, place.max() + 1), len(groups))
    grid[groups, place] = np.arange(len(groups))
    return pt.concatenate([terms, np.zeros(1)])[grid].sum(axis=1)


def _chance_of_sea_age(liability: Array, gap: Array | None, stages: pd.Series) -> Array:
    """For fish whose liabilities have this mean and a variance of one, as does `gap`."""
    is_1sw, is_3sw = ((stages == stage).to_numpy(float) for stage in ("1SW", "3SW"))
    if gap is None:
        return normal_tail((1 - 2 * is_1sw) * liability)
    is_2sw = 1 - is_1sw - is_3sw
    beyond_first = (1 - is_3sw) * normal_tail((1 - 2 * is_1sw) * liability)
    return beyond_first + (is_3sw - is_2sw) * normal_tail(liability + gap)


def observe_sizes(
    fit: Setup, norm: ReactionNorm, liability: Array, smolts: Array, gap: Array | None
) -> None:
    """`liability`, the mean, and `smolts`, the number, are by sex, genotype and smolt year.

    A fish of unknown sex or genotype is a mixture over those that it may have.
    """
    p, samples, nodes = norm.parameters, norm.samples.samples, norm.samples.nodes
    samples = samples.assign(year=samples["smolt_year"] - fit.calendar.first)
    classes = _classes(samples, len(GENOTYPES) if fit.series.has_genotypes else 1)
    classes = classes.join(samples[["year", "stage"]], on="sample")
    pairs = nodes.reset_index(names="node").merge(classes, on="sample")

    def of(rows: pd.DataFrame, values: Array) -> Array:
        return values[tuple(rows[axis].to_numpy() for axis in ("sex", "genotype", "year"))]

    def gap_of(rows: pd.DataFrame, scale: Array) -> Array | None:
        return None if gap is None else (gap * scale)[rows["year"].to_numpy()]

    # The fish of each sample's sea age, whatever their size
    chance = _chance_of_sea_age(of(classes, liability), gap_of(classes, 1), classes["stage"])
    of_any_size = _sums(of(classes, smolts) * chance, classes["sample"])

    # Those of each size
    correlation, sd = p["maturation_correlation"], p["size_sd"]
    scale = 1 / pt.sqrt(1 - correlation**2)
    node_years = samples["year"].to_numpy()[nodes["sample"]]
    is_later = (samples["stage"] != "1SW").to_numpy(float)[nodes["sample"]]
    sizes = nodes["size"].to_numpy() - p.get("size_offset", 0.0) * (is_later - 0.5)
    deviation = (sizes - norm.mean_size[node_years]) / sd
    sex_shift = (_HALF_GAP * p.get("size_sex_gap", 0.0) / sd)[pairs["sex"].to_numpy()]
    own = deviation[pairs["node"].to_numpy()] - sex_shift
    given_size = of(pairs, liability * scale) + (correlation * scale) * own
    chance = _chance_of_sea_age(given_size, gap_of(pairs, scale), pairs["stage"])
    if "size_sex_gap" in p:  # The normal density around a sex's own mean, over that of both
        chance *= pt.exp(sex_shift * (own + sex_shift / 2))
    of_this_size = pt.log(_sums(of(pairs, smolts) * chance, pairs["node"])) - deviation**2 / 2

    log_density = _sums(nodes["fish"].to_numpy() * of_this_size, nodes["sample"])
    log_density -= samples["fish"].to_numpy() * pt.log(of_any_size * sd * np.sqrt(2 * np.pi))
    observed_terms("sizes", log_density, norm.samples.labels)

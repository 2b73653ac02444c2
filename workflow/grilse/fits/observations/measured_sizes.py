"""The sizes of single fish after their first summer at sea, given their sea ages.

A fish's size z is normal within its smolt year, with mean m and standard deviation s, and has a
correlation ρ with its liability to mature. With w = (z − m)/s and a mean liability u, the density
of a 1SW fish's size is

    φ(w)/s × Φ((u + ρw)/√(1 − ρ²)) / Φ(u).

Since that is given the sea age, it does not matter how many fish of each sea age were measured.
"""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from grilse.arrays import exp, join, log, normal_tail, sqrt
from grilse.biology import GENOTYPES, MALES_LESS_FEMALES, SEXES
from grilse.fits.observations.kind import Kind, Sources, no_comparison
from grilse.fits.observations.size_samples import ANY, SizeSamples
from grilse.prepare.series import Series

if TYPE_CHECKING:
    from grilse.fits.observation_model import Likelihood, States
    from grilse.sampling.tensors import Tensor, TensorLike


def add_to_series(series: Series, sources: Sources) -> list[str]:
    """Single fish have no row in the series. `Series.with_sizes` keeps them beside it."""
    return []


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


def _sums(terms: "Tensor", groups: pd.Series) -> "Tensor":
    """The sum of the terms in each group, which are numbered from zero."""
    place = groups.groupby(groups).cumcount().to_numpy()
    grid = np.full((groups.max() + 1, place.max() + 1), len(groups))
    grid[groups, place] = np.arange(len(groups))
    return join([terms, np.zeros(1)])[grid].sum(axis=1)


def _chance_of_sea_age(liability: "Tensor", gap: "Tensor | None", stages: pd.Series) -> "Tensor":
    """For fish whose liabilities have this mean and a variance of one, as does `gap`."""
    is_1sw, is_3sw = ((stages == stage).to_numpy(float) for stage in ("1SW", "3SW"))
    if gap is None:
        return normal_tail((1 - 2 * is_1sw) * liability)
    is_2sw = 1 - is_1sw - is_3sw
    beyond_first = (1 - is_3sw) * normal_tail((1 - 2 * is_1sw) * liability)
    return beyond_first + (is_3sw - is_2sw) * normal_tail(liability + gap)


def likelihood(observe: "Likelihood", states: "States") -> None:
    """docs/model.md, eq. 37.

    A fish of unknown sex or genotype is a mixture over those that it may have.
    """
    series, norm = observe.series, states.reaction_norm
    if norm is None or series.sizes is None:
        return
    measured = SizeSamples.of(series.sizes, series.has_genotypes)
    p, samples, nodes = norm.parameters, measured.samples, measured.nodes
    samples = samples.assign(year=samples["smolt_year"] - series.calendar.first)
    classes = _classes(samples, len(GENOTYPES) if series.has_genotypes else 1)
    classes = classes.join(samples[["year", "stage"]], on="sample")
    pairs = nodes.reset_index(names="node").merge(classes, on="sample")
    smolts = states.smolt_sexes[:, None] * norm.genotype_shares

    def of(rows: pd.DataFrame, values: "Tensor") -> "Tensor":
        return values[tuple(rows[axis].to_numpy() for axis in ("sex", "genotype", "year"))]

    def gap_of(rows: pd.DataFrame, scale: "TensorLike") -> "Tensor | None":
        return None if norm.gap is None else (norm.gap * scale)[rows["year"].to_numpy()]

    # The fish of each sample's sea age, whatever their size
    chance = _chance_of_sea_age(of(classes, norm.liability), gap_of(classes, 1), classes["stage"])
    of_any_size = _sums(of(classes, smolts) * chance, classes["sample"])

    # The fish of that sea age and of each size
    correlation, sd = p["maturation_correlation"], p["size_sd"]
    scale = 1 / sqrt(1 - correlation**2)
    node_years = samples["year"].to_numpy()[nodes["sample"]]
    is_later = (samples["stage"] != "1SW").to_numpy(float)[nodes["sample"]]
    sizes = nodes["size"].to_numpy() - p.get("size_offset", 0.0) * (is_later - 0.5)
    deviation = (sizes - norm.mean_size[node_years]) / sd
    sex_gap = np.array(MALES_LESS_FEMALES) * p.get("size_sex_gap", 0.0)
    sex_shift = (sex_gap / sd)[pairs["sex"].to_numpy()]
    within_sex = deviation[pairs["node"].to_numpy()] - sex_shift
    given_size = of(pairs, norm.liability * scale) + (correlation * scale) * within_sex
    chance = _chance_of_sea_age(given_size, gap_of(pairs, scale), pairs["stage"])
    if "size_sex_gap" in p:  # The normal density around a sex's own mean, over that of both
        chance *= exp(sex_shift * (within_sex + sex_shift / 2))
    of_this_size = log(_sums(of(pairs, smolts) * chance, pairs["node"])) - deviation**2 / 2

    log_density = _sums(nodes["fish"].to_numpy() * of_this_size, nodes["sample"])
    log_density -= samples["fish"].to_numpy() * log(of_any_size * sd * np.sqrt(2 * np.pi))
    observe.log_likelihood("sizes", measured.labels, log_density)


KIND = Kind(
    tables=("sizes",),
    columns=(),
    add_to_series=add_to_series,
    likelihood=likelihood,
    comparison=no_comparison,
    threshold_only=True,
)

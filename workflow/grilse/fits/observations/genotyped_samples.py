"""Fish that were genotyped at a gene of large effect."""

from typing import TYPE_CHECKING

import numpy as np

from grilse.arrays import join
from grilse.biology import GENOTYPES, SEXES, smolt_year
from grilse.fits.observations.kind import Kind, Sources, no_comparison
from grilse.inputs.genotypes import genotyped
from grilse.prepare.series import GENOTYPE_COLUMNS, SAMPLE_SEXES, Series

if TYPE_CHECKING:
    from grilse.fits.observation_model import Likelihood, States


def add_to_series(series: Series, sources: Sources) -> list[str]:
    fish, history = genotyped(sources.tables), sources.history
    if "3SW" not in history.adults:
        fish = fish.replace({"stage": {"3SW": "2SW"}})
    fish = fish[smolt_year(fish).between(history.first, history.last)]
    if len(fish):
        fish = fish.assign(column=fish["genotype"] + "_" + fish["sex"])
        counts = fish.pivot_table("count", ["stage", "year"], "column", "sum")
        counts = counts.reindex(columns=GENOTYPE_COLUMNS).fillna(0).reset_index()
        series.put(counts, GENOTYPE_COLUMNS)
    return []


def likelihood(observe: "Likelihood", states: "States") -> None:
    """docs/model.md, eq. 35: a fish's genotype *given* its sex, sea age and year.

    So it does not matter how many fish of each sex and sea age were genotyped.
    """
    if states.genotypes is None:
        return
    series, fish, counts = observe.series, states.fish, observe.series.genotypes
    # The smolts have all the sea ages together.
    by_stage = join([states.genotypes.sum(axis=2, keepdims=True), states.genotypes], axis=2)
    places = {stage: place for place, stage in enumerate(("smolt", *series.calendar.sea_ages))}
    sex, row = np.nonzero(counts.sum(axis=-1))
    stage = series.table["stage"].map(places).to_numpy()[row].astype(int)
    by_sex = by_stage[:, :, stage, series.smolt_year_places[row]]
    by_sex /= by_sex.sum(axis=1, keepdims=True)
    # A fish of unknown sex is a mixture, by the share of females in its run.
    is_female, is_unsexed = (sex == 0).astype(float), (sex == len(SEXES)).astype(float)
    female = is_female + is_unsexed * (fish[0, row] / fish[:, row].sum(axis=0))
    shares = female * by_sex[0] + (1 - female) * by_sex[1]
    labels = series.labels[row] + " " + np.array(SAMPLE_SEXES, object)[sex]
    classes = observe.dimension("genotype", GENOTYPES)
    observe.multinomial("genotyped", labels, counts[sex, row], shares.T, classes)


KIND = Kind(
    tables=("genotypes", "fish", "sizes"),
    columns=tuple(GENOTYPE_COLUMNS),
    add_to_series=add_to_series,
    likelihood=likelihood,
    comparison=no_comparison,
    threshold_only=True,
)

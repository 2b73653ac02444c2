"""The parts of each year's maturation, and the gene."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from grilse.biology import GENOTYPES, SEXES
from grilse.figures.style import (
    GREY,
    band,
    legend_below,
    line,
    look,
    needs,
    panels,
    rule_at,
    whiskers,
)
from grilse.tables.files import Tables
from grilse.tables.intervals import NINETY
from grilse.tables.labels import label


@needs("maturation_parts")
def maturation_parts(tables: Tables) -> Figure:
    """It ends with the measured years, outside which size is only what the model expects."""
    first, last = tables["maturation_part_changes"].iloc[0][["first_year", "last_year"]]
    rows = tables["maturation_parts"].query("sex == 'both'")
    rows = rows[rows["smolt_year"].between(first, last)]
    parts = dict(list(rows.assign(**100 * rows[list(NINETY)]).groupby("part", sort=False)))
    total = parts.pop("total")
    figure, axes = panels(1, len(parts), height=2.5, sharey=True)
    for ax, (part, years) in zip(axes, parts.items(), strict=True):
        whole = {"color": GREY, "linewidth": 0.7, "label": "All causes together"}
        line(ax, total["smolt_year"], total["median"], whole)
        band(ax, years, "smolt_year", {"color": "#0072B2", "label": "This cause alone"})
        rule_at(ax, 0)
        ax.set(title=label(part), xlabel="Smolt year")
    axes[0].set_ylabel("1SW share, against an\naverage year (points)")
    legend_below(figure)
    return figure


@needs("genotype_maturation", "allele_frequency")
def gene(tables: Tables) -> Figure:
    figure, (left, right) = panels(1, 2)
    places = np.arange(len(GENOTYPES))
    for sex, offset in zip(SEXES, (-0.08, 0.08), strict=True):
        rows = tables["genotype_maturation"][tables["genotype_maturation"]["sex"] == sex]
        whiskers(left, places + offset, rows, look(sex))
    left.set_xticks(places, GENOTYPES)
    left.set(
        xlabel="Genotype", ylabel="Chance of maturing as 1SW", ylim=(0, 1.03), xlim=(-0.5, 2.5)
    )
    band(right, tables["allele_frequency"], "smolt_year", look("") | {"label": None})
    right.set(xlabel="Smolt year", ylabel="Frequency of L in smolts", ylim=(0, 1))
    for ax in (left, right):
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    legend_below(figure)
    return figure

"""Projections of the threshold fit."""

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from grilse.figures.style import (
    GREY,
    band,
    legend_below,
    line,
    look,
    needs,
    nth_look,
    panels,
    rule_at,
)
from grilse.tables.files import Tables
from grilse.tables.intervals import NINETY
from grilse.tables.labels import distinct_scenarios, label


@needs("evolution_reported")
def evolving(tables: Tables) -> Figure:
    shares = distinct_scenarios(tables["evolution_reported"]).query("quantity == 'maturation'")
    seas = list(shares.groupby("environment", sort=False))
    rows = (len(seas) + 1) // 2
    figure, axes = panels(
        rows, min(len(seas), 2), height=1.6 + 1.8 * rows, sharex=True, sharey=True
    )
    for ax, (name, paths) in zip(axes, seas, strict=False):
        for place, (_, path) in enumerate(paths.groupby("scenario", sort=False)):
            line(ax, path["smolt_year"], path["median"], nth_look(place, path["label"].iloc[0]))
        ax.set(title=label(name), ylim=(-0.02, 1.02))
        ax.yaxis.set_major_formatter(PercentFormatter(1))
        ax.tick_params(labelbottom=True)
        ax.set_xlabel("Smolt year")
    for ax in axes[len(seas) :]:
        ax.remove()
    figure.supylabel("Share maturing as 1SW", size="medium")
    legend_below(figure, 3)
    return figure


@needs("evolution_by_fecundity")
def by_fecundity(tables: Tables) -> Figure:
    figure, (ax,) = panels(height=2.5)
    rows = tables["evolution_by_fecundity"]
    band(ax, rows.assign(**100 * rows[list(NINETY)]), "fecundity_ratio", look("") | {"label": None})
    rule_at(ax, 0)
    ratio = tables["evolution_basis"]["fecundity_ratio"][0]
    ax.axvline(ratio, color=GREY, ls="--", lw=1, label="The ratio used")
    ax.set(
        xlabel="Eggs of a 1SW female, as a percentage of those of a 2SW female",
        ylabel="Inherited change in\nthe 1SW share (points)",
    )
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.legend(loc="lower right")
    return figure

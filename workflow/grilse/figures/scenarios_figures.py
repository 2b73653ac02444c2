"""Selection by fishing, and the projections."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from grilse.biology import ADULTS, SEXES
from grilse.figures.style import (
    GREY,
    NAMES,
    band,
    dots,
    legend_below,
    line,
    log_axis,
    look,
    needs,
    nth_look,
    panels,
    tint,
)
from grilse.projection.horizons import SHORT
from grilse.tables.files import Tables
from grilse.tables.labels import distinct_scenarios

_RATE = "Share maturing as 1SW"


def _surface(tables: Tables, column: str) -> tuple[pd.Index, pd.Index, pd.DataFrame]:
    grid = tables["selection_surface"].pivot(index="h_2sw", columns="h_1sw", values=column)
    return grid.columns, grid.index, grid


def _rate_axes(ax: Axes) -> None:
    ax.set(xlabel="1SW exploitation rate", ylabel="2SW exploitation rate", aspect="equal")


@needs("selection_surface")
def selection_surfaces(tables: Tables) -> Figure:
    figure, axes = panels(1, 2, height=3.1, sharey=True)
    for ax, sex in zip(axes, SEXES, strict=True):
        x, y, differential = _surface(tables, f"differential_{sex}")
        mesh = ax.pcolormesh(
            x, y, differential, norm=LogNorm(0.25, 4), cmap="PiYG", shading="gouraud"
        )
        levels = [0.5, 0.75, 1, 1.5, 2]
        ax.clabel(
            ax.contour(
                x, y, differential, levels, colors="black", linewidths=[0.4, 0.4, 1.3, 0.4, 0.4]
            ),
            fmt="%g",
        )
        dots(
            ax, tables["scenarios"]["h_1sw"], tables["scenarios"]["h_2sw"], look(""), clip_on=False
        )
        _rate_axes(ax)
        ax.set_title(NAMES[sex])
    bar = figure.colorbar(
        mesh,
        ax=axes,
        label="Fitness of 1SW / 2SW",
        shrink=0.8,
        ticks=[0.25, 0.5, 1, 2, 4],
        format="%g",
    )
    bar.minorticks_off()
    return figure


@needs("selection_surface")
def selection_zones(tables: Tables) -> Figure:
    figure, (ax,) = panels(height=3.9)
    x, y, female = _surface(tables, "differential_female")
    male = _surface(tables, "differential_male")[2]
    colours = [tint("2SW"), "#f0f0f0", tint("1SW")]
    ax.set_facecolor(colours[1])
    ax.contourf(x, y, np.maximum(female, male), [0, 1], colors=colours[:1])
    ax.contourf(x, y, np.minimum(female, male), [1, 1e9], colors=colours[2:])
    neutral = tables["neutral_line"]
    line(
        ax,
        neutral["h_1sw"],
        neutral["h_2sw"],
        look("Selects for neither age") | {"linestyle": "--"},
    )
    for row in distinct_scenarios(tables["scenarios"]).itertuples():
        if row.h_1sw > x.max() or row.h_2sw > y.max():
            continue
        dots(ax, row.h_1sw, row.h_2sw, look(""), clip_on=False)
        if not row.scenario.isdigit():  # The axes give the rates, which name the others.
            name = row.label.rsplit(": ", 1)[0]
            ax.annotate(name, (row.h_1sw, row.h_2sw), (5, 1), textcoords="offset points")
    _rate_axes(ax)
    ax.set(xlim=(0, x.max()), ylim=(0, y.max()))
    texts = ["Both sexes gain as 2SW", "The sexes disagree", "Both sexes gain as 1SW"]
    zones = [Patch(color=colour, label=text) for colour, text in zip(colours, texts, strict=True)]
    ax.legend(
        handles=[*zones[::-1], *ax.get_legend_handles_labels()[0]],
        loc="center left",
        bbox_to_anchor=(1.03, 0.5),
    )
    return figure


def _paths(
    tables: Tables, quantity: str, horizon: float = math.inf
) -> list[tuple[dict, pd.DataFrame]]:
    paths = tables["projections"]
    paths = paths[(paths["quantity"] == quantity) & (paths["years_ahead"] <= horizon)]
    labels = distinct_scenarios(tables["scenarios"]).set_index("scenario")["label"]
    paths = paths[paths["scenario"].isin(labels.index)]
    return [
        (nth_look(place, labels[name]), rows)
        for place, (name, rows) in enumerate(paths.groupby("scenario", sort=False))
    ]


def _fitted_years(ax: Axes, tables: Tables) -> None:
    past = tables["maturation"].query("fit == 'baseline' and sex == 'both'")
    band(ax, past, "smolt_year", {"color": GREY, "label": "Fitted years"})


@needs("projections")
def short_term(tables: Tables) -> Figure:
    figure, (ax,) = panels(height=3.4)
    _fitted_years(ax, tables)
    for style, rows in _paths(tables, "maturation", SHORT):
        line(ax, rows["smolt_year"], rows["median"], style)
    ax.set(xlabel="Smolt year", ylabel=_RATE)
    legend_below(figure, 3)
    return figure


@needs("projections")
def long_term(tables: Tables) -> Figure:
    figure, (ax,) = panels(height=3.3)
    for style, rows in _paths(tables, "maturation"):
        line(ax, rows["years_ahead"], rows["median"], style)
    ax.set(xlabel="Years ahead", ylabel=_RATE, ylim=(-0.02, 1.02))
    legend_below(figure, 3)
    return figure


def _each_scenario(tables: Tables, horizon: float) -> Figure:
    paths, short = _paths(tables, "maturation", horizon), horizon == SHORT
    rows = math.ceil(len(paths) / 5)
    figure, axes = panels(rows, 5, height=0.6 + 1.4 * rows, sharex=True, sharey=True)
    for ax, (style, path) in zip(axes, paths, strict=False):
        if short:
            _fitted_years(ax, tables)
        band(ax, path, "smolt_year" if short else "years_ahead", look(""))
        ax.set_title(style["label"].replace(": ", ":\n"), size=7)
        ax.set_ylim(0, 1)
    for ax in axes[len(paths) :]:
        ax.remove()
    figure.supxlabel("Smolt year" if short else "Years ahead", size="medium")
    figure.supylabel(_RATE, size="medium")
    return figure


@needs("projections")
def short_term_bands(tables: Tables) -> Figure:
    return _each_scenario(tables, SHORT)


@needs("projections")
def long_term_bands(tables: Tables) -> Figure:
    return _each_scenario(tables, math.inf)


@needs("projections")
def long_term_returns(tables: Tables) -> Figure:
    ages = [age for age in ADULTS if _paths(tables, f"returns_{age.lower()}")]
    figure, axes = panels(1, len(ages), height=3.3, sharey=True)
    for ax, age in zip(axes, ages, strict=True):
        for style, rows in _paths(tables, f"returns_{age.lower()}"):
            line(ax, rows["years_ahead"], rows["median"].clip(lower=1e-3), style)
        log_axis(ax.yaxis)
        ax.set(title=NAMES.get(age, age), xlabel="Years ahead")
    axes[0].set(ylabel="Returns (fish)", ylim=0.5)
    legend_below(figure, 3)
    return figure

"""The reaction norm, the yearly sizes behind it, and size-selective survival."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, PercentFormatter

from grilse.biology import SEXES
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
    panels,
    whiskers,
)
from grilse.inputs.measured_fish import SUMMER
from grilse.tables.files import Tables

_MEASURES = {"length": "Length", "radius": "Scale radius"}
_RUG = 0.05  # The height of a row of fish


def _after_summer(fish: pd.DataFrame) -> str:
    return f"{_MEASURES[fish['measure'].iloc[0]]} after the first summer (mm)"


@needs("reaction_norm")
def maturation_norm(tables: Tables) -> Figure:
    fish, years = tables["norm_fish"], tables["mean_sizes"]
    figure, axes = panels(1, 2, height=3.3, sharey=True)
    scatter = np.random.default_rng(0).uniform(0.02, 0.02 + _RUG, len(fish))
    fish = fish.assign(height=np.where(fish["stage"] == "1SW", 1 + scatter, -scatter))
    for ax, sex in zip(axes, SEXES, strict=True):
        curve = tables["reaction_norm"].query("sex == @sex")
        band(ax, curve, "size_mm", look("") | {"label": "Reaction norm"})
        groups = {
            "Fish of this sex": (fish[fish["sex"] == sex], "#0072B2"),
            "Fish of unknown sex": (fish[fish["sex"].isna()], GREY),
        }
        for label, (of_group, colour) in groups.items():
            if len(of_group):
                style = {"color": colour, "marker": "o", "markersize": 1.6, "alpha": 0.5, "mew": 0}
                dots(ax, of_group[SUMMER], of_group["height"], style, label=label)
        points = ax.scatter(
            years[f"size_{sex}"],
            years[f"maturation_{sex}"],
            c=years["smolt_year"],
            s=14,
            zorder=3,
            label="A year’s mean size and 1SW share",
        )
        ax.set(title=NAMES[sex], xlabel=_after_summer(fish))
    axes[0].set_ylabel("Chance of maturing as 1SW")
    axes[0].yaxis.set_major_formatter(PercentFormatter(1))
    figure.colorbar(points, label="Smolt year", ticks=MaxNLocator(5, integer=True), aspect=30)
    legend_below(figure, markerscale=1.5)
    return figure


@needs("mean_sizes")
def mean_sizes(tables: Tables) -> Figure:
    figure, (ax,) = panels(height=2.6)
    band(ax, tables["mean_sizes"], "smolt_year", look("") | {"label": "All survivors (fitted)"})
    for stage, fish in tables["norm_fish"].groupby("stage"):
        means = fish.groupby("smolt_year")[SUMMER].mean()
        dots(ax, means.index, means, look(stage), label=f"Measured {stage} fish")
    ax.set(
        xlabel="Smolt year", ylabel=_after_summer(tables["norm_fish"]).replace(" after", "\nafter")
    )
    legend_below(figure)
    return figure


@needs("entry_sizes")
def selective_survival(tables: Tables) -> Figure:
    years = tables["entry_sizes"]
    has_survival, measure = "survival_median" in years, _MEASURES[years["measure"].iloc[0]]
    figure, axes = panels(1, 2 if has_survival else 1, height=2.9)
    groups = {
        "smolt": look("smolt"),
        "survivor": look("1SW") | {"label": "Survivors", "marker": "s"},
    }
    for offset, (group, style) in zip((-0.15, 0.15), groups.items(), strict=True):
        mean, margin = years[f"{group}_mean"], years[f"{group}_margin"]
        means = pd.DataFrame({"median": mean, "q05": mean - margin, "q95": mean + margin})
        whiskers(axes[0], years["smolt_year"] + offset, means, style)
    axes[0].set(xlabel="Smolt year", ylabel=f"{measure} at sea entry (mm)")
    axes[0].xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if has_survival:
        known = years.dropna(subset="survival_median")
        survival = known.rename(columns=lambda name: name.removeprefix("survival_"))
        whiskers(axes[1], known["smolt_mean"], survival, look("") | {"label": "A smolt year"})
        slope = tables["size_effects"].set_index("effect")["median"]["survival_per_mm"]
        sizes, usual = np.sort(known["smolt_mean"]), np.exp(np.log(survival["median"]).mean())
        expected = usual * np.exp(slope * (sizes - sizes.mean()))
        line(axes[1], sizes, expected, {"color": "#0072B2", "label": "What size alone would give"})
        log_axis(axes[1].yaxis)
        axes[1].yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes[1].yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:g}%"))
        axes[1].set(xlabel=f"Mean {measure.lower()} of smolts (mm)", ylabel="Post-smolt survival")
    legend_below(figure)
    return figure

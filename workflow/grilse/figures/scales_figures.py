"""Back-calculation from scales, and growth at sea."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from grilse.figures.style import (
    band,
    diagonal,
    dots,
    legend_below,
    line,
    look,
    needs,
    nth_look,
    panels,
    rule_at,
    whiskers,
)
from grilse.tables.files import Tables
from grilse.tables.intervals import Z90, histogram
from grilse.tables.labels import BACK_CALCULATION


def _model_look(model: str) -> dict:
    return nth_look(list(BACK_CALCULATION).index(model) + 1, BACK_CALCULATION[model]) | {
        "linewidth": 0.9
    }


@needs("scale_regressions")
def body_and_scale(tables: Tables) -> Figure:
    figure, (ax,) = panels(height=3)
    for k in tables["scale_regressions"].itertuples():
        fish = (
            tables["scale_fish"]
            .query("river_age == @k.river_age")
            .dropna(subset=["scale_radius_mm", "fork_length_mm"])
        )
        radius, style = fish["scale_radius_mm"], look(f"age {k.river_age}")
        dots(ax, radius, fish["fork_length_mm"], style, alpha=0.35, markeredgewidth=0)
        ends = np.array([radius.min(), radius.max()])
        line(
            ax,
            ends,
            k.intercept + k.slope * ends,
            style | {"label": f"Smolted at age {k.river_age}"},
        )
    ax.set(xlabel="Scale radius (mm)", ylabel="Fork length (mm)")
    legend_below(figure)
    return figure


@needs("smolt_lengths")
def smolt_lengths(tables: Tables) -> Figure:
    lengths = tables["smolt_lengths"]
    ages, limits = list(lengths.groupby("river_age")), lengths["length_mm"].quantile([0.001, 0.999])
    figure, axes = panels(1, len(ages), height=3.2, sharey=True)
    for ax, (age, rows) in zip(axes, ages, strict=True):
        for model, fish in rows.groupby("model", sort=False):
            bins = histogram(fish["length_mm"].to_numpy(), limits.min(), limits.max(), 18)
            if model == "average":
                ax.fill_between(
                    bins["value"], bins["density"], color="0.85", label="Model average", zorder=0
                )
            elif model == "observed":
                ax.plot(
                    bins["value"], bins["density"], color="black", lw=2.2, label="Measured smolts"
                )
            else:
                line(ax, bins["value"], bins["density"], _model_look(model))
        ax.set(title=f"Smolted at age {age:.0f}", xlabel="Fork length (mm)", ylim=0)
    axes[0].set_ylabel("Density (per mm)")
    legend_below(figure)
    return figure


@needs("back_calculated_example")
def one_scale(tables: Tables) -> Figure:
    figure, (left, right) = panels(1, 2, height=3.3, sharey=True)
    example = tables["back_calculated_example"]
    for model in example.columns.intersection(list(BACK_CALCULATION)).drop("average"):
        line(left, example["circulus"], example[model], _model_look(model))
    rows = tables["back_calculated"].merge(example[["fish_id", "circulus"]])
    band(
        right,
        rows.rename(columns={"models_q025": "q025", "models_q975": "q975"}),
        "circulus",
        look("Model average"),
        "length_mm",
    )
    if len(tables["scale_recaptures"]):
        known = tables["scale_recaptures"].merge(example[["fish_id", "circulus"]].head(1)).head(1)
        for ax in (left, right):
            dots(
                ax,
                known["circulus"],
                known["observed_mm"],
                look(""),
                marker="x",
                markersize=7,
                label="Measured as a smolt",
            )
    left.set(title="Each model", xlabel="Circulus", ylabel="Fork length (mm)")
    right.set(title="Their average", xlabel="Circulus")
    legend_below(figure)
    return figure


@needs("scale_recaptures")
def recaptures(tables: Tables) -> Figure:
    figure, axes = panels(3, 3, height=4.6, sharex=True, sharey=True)
    for ax, (model, rows) in zip(
        axes, tables["scale_recaptures"].groupby("model", sort=False), strict=True
    ):
        dots(ax, rows["observed_mm"], rows["length_mm"], look(""))
        diagonal(ax, rows["observed_mm"].mean())
        ax.set_title(BACK_CALCULATION[model])
    axes[7].set_xlabel("Measured smolt length (mm)")
    axes[3].set_ylabel("Back-calculated length (mm)")
    return figure


@needs("growth_anomalies")
def growth_anomalies(tables: Tables) -> Figure:
    figure, (ax,) = panels(height=2.4)
    growth = tables["growth_anomalies"]
    half = Z90 * growth["se"]
    bars = pd.DataFrame(
        {
            "median": growth["anomaly"],
            "q05": growth["anomaly"] - half,
            "q95": growth["anomaly"] + half,
        }
    )
    whiskers(ax, growth["smolt_year"], bars, look(""))
    rule_at(ax, 0)
    ax.set(xlabel="Smolt year", ylabel="Growth anomaly (sd)")
    return figure

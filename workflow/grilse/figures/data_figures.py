"""The river's counts, sex ratios, lengths and eggs."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from grilse.biology import STAGES
from grilse.figures.style import (
    NAMES,
    band,
    dots,
    legend_below,
    line,
    look,
    needs,
    nth_look,
    panels,
    rule_at,
    stage_names,
    whiskers,
)
from grilse.tables.files import Tables, rows_of


@needs("coverage")
def coverage(tables: Tables) -> Figure:
    order = {stage: place for place, stage in enumerate(STAGES)}
    covered = tables["coverage"].sort_values("stage", key=lambda stage: stage.map(order))
    groups = list(
        covered.sort_values("table", kind="stable").groupby(["table", "stage"], sort=False)
    )
    figure, (ax,) = panels(height=0.9 + 0.17 * len(groups))
    fitted = tables["series"].query("stage == 'smolt'")["year"]
    ax.axvspan(fitted.min() - 0.5, fitted.max() + 0.5, color="0.93")
    for place, ((_, stage), rows) in enumerate(groups):
        dots(ax, rows["year"], [place] * len(rows), look(stage), markersize=4.5)
    names = stage_names(tables)
    labels = [f"{table.replace('_', ' ')}: {names[stage]}" for (table, stage), _ in groups]
    ax.set_yticks(range(len(groups)), labels)
    ax.set(xlabel="Year", ylim=(len(groups) - 0.4, -0.6))
    return figure


@needs("trap_abundance")
def trap_abundance(tables: Tables) -> Figure:
    stages = [stage for stage in STAGES if stage in set(tables["trap_abundance"]["stage"])]
    figure, axes = panels(len(stages), height=0.9 + 1.3 * len(stages), sharex=True)
    for ax, stage in zip(axes, stages, strict=True):
        rows = tables["trap_abundance"].query("stage == @stage")
        whiskers(ax, rows["year"], rows, look(stage) | {"label": None})
        if len(tables["trap_comparison"]):
            given = tables["trap_comparison"].query("stage == @stage")
            dots(ax, given["year"], given["given"], look(""), marker="x", label="Abundance table")
        ax.set(title=NAMES.get(stage, stage), ylabel="Fish", ylim=0)
    axes[-1].set_xlabel("Year")
    if len(tables["trap_comparison"]):
        legend_below(figure)
    return figure


@needs("trap_efficiency")
def trap_efficiency(tables: Tables) -> Figure:
    efficiency = tables["trap_efficiency"]
    figure, axes = panels(1, 2, sharey=True)
    for ax, (sample, title) in zip(
        axes, {"first": "The trap", "second": "The later sample"}.items(), strict=True
    ):
        for stage, rows in efficiency[efficiency["sample"] == sample].groupby("stage"):
            band(ax, rows, "year", look(stage) | ({"linestyle": ":"} if stage == "smolt" else {}))
        ax.set(title=title, xlabel="Year", ylim=(0, 1))
    axes[0].set_ylabel("Chance of being caught")
    legend_below(figure)
    return figure


def _constants(ax: Axes, tables: Tables, column: str) -> None:
    """What a stock assessment would assume, as in Figures 3 and 6 of Nevoux et al. (2020)."""
    for row in rows_of(tables, "egg_constants").to_dict("records"):
        style = {"color": look(row["stage"])["color"], "linestyle": ":", "linewidth": 1.2}
        ax.axhline(row[column], **style, label=f"Standard value, {row['stage']}")


@needs("sex_ratio")
def sex_ratio(tables: Tables) -> Figure:
    groups = list(tables["sex_ratio"].groupby("group", sort=False))
    figure, axes = panels(1, len(groups), sharey=True)
    for ax, (group, trends) in zip(axes, groups, strict=True):
        for age, rows in trends.groupby("age"):
            band(ax, rows, "year", look(age))
            dots(ax, rows["year"], rows["observed"], look(age))
        if group == "adult":
            _constants(ax, tables, "male_share")
        else:
            rule_at(ax, 0.5)
        ax.set(title=f"{group.title()}s", xlabel="Year", ylim=(-0.02, 1.02))
    axes[0].set_ylabel("Share of males")
    axes[0].yaxis.set_major_formatter(PercentFormatter(1))
    legend_below(figure)
    return figure


@needs("lengths", "eggs_per_female")
def length_and_fecundity(tables: Tables) -> Figure:
    figure, (left, right) = panels(1, 2)
    for stage, rows in tables["lengths"].groupby("stage"):
        band(left, rows, "year", look(stage))
        dots(left, rows["year"], rows["observed"], look(stage))
    for stage, rows in tables["eggs_per_female"].groupby("stage"):
        band(right, rows, "year", look(stage), "eggs_per_female")
    _constants(right, tables, "eggs_per_female")
    left.set(xlabel="Year", ylabel="Total length (mm)")
    right.set(xlabel="Year", ylabel="Eggs per female", ylim=0)
    legend_below(figure)
    return figure


@needs("fecundity_records", "fecundity_curves")
def fecundity_curves(tables: Tables) -> Figure:
    figure, (ax,) = panels(height=3)
    records = tables["fecundity_records"]
    lengths = np.linspace(records["total_length_mm"].min(), records["total_length_mm"].max())
    for place, curve in enumerate(tables["fecundity_curves"].itertuples()):
        style, of_region = nth_look(place, curve.region), records[records["region"] == curve.region]
        dots(
            ax, of_region["total_length_mm"], of_region["eggs"], style, alpha=0.3, markeredgewidth=0
        )
        line(ax, lengths, np.exp(curve.intercept) * lengths**curve.slope, style)
    ax.set(xlabel="Total length (mm)", ylabel="Eggs")
    ax.legend()
    return figure


@needs("egg_deposition")
def egg_deposition(tables: Tables) -> Figure:
    table = tables["egg_deposition"]
    has_limit = table["limit"].notna().all()
    figure, axes = panels(2, height=4, sharex=True) if has_limit else panels(height=2.6)
    labels = {
        "constants": "With the config’s constants",
        "trends": "With the river’s sex ratios or fecundities",
    }
    for place, (method, rows) in enumerate(table.groupby("method")):
        style = nth_look(place, labels[method])
        band(axes[0], rows.assign(**rows[["median", "q05", "q95"]] / 1e6), "year", style)
        if has_limit:
            axes[1].plot(rows["year"], rows["probability_met"], **style)
    if has_limit:
        rule_at(axes[0], table["limit"].iloc[0] / 1e6)
        axes[1].set(ylabel="Chance limit is met", ylim=(-0.03, 1.03))
    axes[0].set(ylabel="Eggs (millions)", ylim=0)
    axes[-1].set_xlabel("Year")
    legend_below(figure)
    return figure

"""A simulated river's estimates against its truth."""

from matplotlib.figure import Figure

from grilse.biology import SEXES
from grilse.figures.style import (
    NAMES,
    band,
    diagonal,
    dots,
    legend_below,
    log_axis,
    look,
    needs,
    panels,
    whiskers,
)
from grilse.tables.files import Tables


@needs("truth_maturation")
def true_maturation(tables: Tables) -> Figure:
    figure, axes = panels(1, 2)
    for ax, sex in zip(axes, SEXES, strict=True):
        rows = tables["truth_maturation"].query("sex == @sex")
        band(ax, rows, "smolt_year", look(sex))
        dots(ax, rows["smolt_year"], rows["truth"], look(""), marker="x", label="Truth")
        ax.set(title=NAMES[sex], xlabel="Smolt year", ylabel="Share maturing as 1SW")
    legend_below(figure)
    return figure


@needs("truth_runs", "truth_growth")
def true_inputs(tables: Tables) -> Figure:
    figure, (left, right) = panels(1, 2, height=3)
    for stage, rows in tables["truth_runs"].groupby("stage"):
        whiskers(left, rows["truth"], rows, look(stage))
    log_axis(left.xaxis)
    log_axis(left.yaxis)
    diagonal(left, tables["truth_runs"]["truth"].median())
    left.set(xlabel="True run (fish)", ylabel="Estimated run (fish)")
    left.legend()
    dots(right, tables["truth_growth"]["truth"], tables["truth_growth"]["anomaly"], look(""))
    diagonal(right, 0)
    right.set(xlabel="True growth anomaly (sd)", ylabel="Estimated anomaly (sd)")
    return figure


@needs("truth_returns")
def true_returns(tables: Tables) -> Figure:
    figure, (ax,) = panels()
    rows = tables["truth_returns"]
    band(ax, rows, "year", look("") | {"color": "#0072B2", "label": "Estimate"})
    dots(ax, rows["year"], rows["truth"], look(""), marker="x", label="Truth")
    ax.set(xlabel="Year", ylabel="Adults returning", ylim=0)
    legend_below(figure)
    return figure

"""The juvenile reaction norm and trade-offs."""

from matplotlib.figure import Figure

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
from grilse.tables.labels import label


@needs("juvenile_reaction_norm")
def reaction_norm(tables: Tables) -> Figure:
    figure, (ax,) = panels()
    norm, counts = tables["juvenile_reaction_norm"], ax.twinx()
    counts.bar(norm["fork_length_mm"], norm["fish"], width=1, color="0.85")
    counts.set_ylabel("Tagged 0+ parr (fish per mm)")
    counts.spines["right"].set_visible(True)
    ax.set_zorder(1)
    ax.patch.set_visible(False)
    band(ax, norm, "fork_length_mm", look(""))
    rule_at(ax, 0.5)
    half = tables["juveniles"].set_index("parameter").loc["length_at_50", "median"]
    if norm["fork_length_mm"].min() < half < norm["fork_length_mm"].max():
        ax.axvline(half, color=GREY, lw=0.7, ls=":")
    ax.set(
        xlabel="Fork length in the first autumn (mm)",
        ylabel="Chance of smolting at age 1",
        ylim=(0, 1),
    )
    return figure


@needs("juvenile_trade_off_densities")
def trade_offs(tables: Tables) -> Figure:
    figure, axes = panels(1, 2)
    titles = {
        "smolting": "First winter: future smolts − parr",
        "maturing": "Second winter: mature − immature",
    }
    for ax, (name, title) in zip(axes, titles.items(), strict=True):
        table = tables["juvenile_trade_off_densities"]
        for place, (model, rows) in enumerate(table[table["trade_off"] == name].groupby("model")):
            line(ax, rows["value"], rows["density"], nth_look(place, label(model)))
        ax.axvline(0, color=GREY, lw=0.7, ls=":")
        ax.set(title=title, xlabel="Difference in survival", ylabel="Density", ylim=0)
    legend_below(figure)
    return figure

"""Recovery, false positives, power and retrospective fits."""

import math

from matplotlib.figure import Figure

from grilse.figures.style import (
    GREY,
    band,
    diagonal,
    legend_below,
    look,
    needs,
    nth_look,
    panels,
    rule_at,
    whiskers,
)
from grilse.files import Tables
from grilse.labels import label

_RANK_BINS = 5


@needs("validation_replicates")
def ranks(tables: Tables) -> Figure:
    quantities = list(
        tables["validation_replicates"]
        .query("experiment == 'recovery'")
        .groupby("quantity", sort=False)
    )
    rows = math.ceil(len(quantities) / 4)
    figure, axes = panels(rows, 4, height=0.7 + 1.3 * rows, sharex=True, sharey=True)
    for ax, (quantity, found) in zip(axes, quantities, strict=False):
        ax.hist(found["rank"], _RANK_BINS, (0, 1), density=True, color="0.7", edgecolor="white")
        rule_at(ax, 1)
        ax.set_title(label(quantity), size=8)
    for ax in axes[len(quantities) :]:
        ax.remove()
    figure.supxlabel("Share of posterior draws below the truth (simulated rivers)", size="medium")
    figure.supylabel("Density", size="medium")
    return figure


@needs("validation_replicates", "validation_false_positives")
def recovered_h2(tables: Tables) -> Figure:
    figure, (left, right) = panels(1, 2, height=3)
    h2 = tables["validation_replicates"].query("quantity == 'h2'")
    recovery = h2.query("experiment == 'recovery'")
    whiskers(left, recovery["truth"], recovery, look(""))
    diagonal(left, 0.5)
    left.set(
        title="Simulated with a known h²",
        xlabel="True h²",
        ylabel="Estimated h²",
        xlim=(0, 1),
        ylim=(0, 1),
    )
    for place, (truth, text) in enumerate(
        {"growth": "Growth drives maturation", "baseline": "Nothing does"}.items()
    ):
        if len(rows := h2[h2["experiment"] == f"null_{truth}"]):
            right.ecdf(rows["median"], complementary=True, **nth_look(place, text) | {"marker": ""})
    right.axvline(
        tables["validation_false_positives"]["observed_h2"].iloc[0],
        color=GREY,
        ls=":",
        label="This river",
    )
    right.set(
        title="Simulated with h² = 0",
        xlabel="Estimated h²",
        ylabel="Share of rivers at least this high",
        xlim=(0, 1),
    )
    right.legend()
    return figure


@needs("validation_power")
def power(tables: Tables) -> Figure:
    figure, (ax,) = panels()
    for place, (h2, rows) in enumerate(tables["validation_power"].groupby("h2")):
        rows = rows.rename(columns={"share_q025": "q025", "share_q975": "q975"})
        band(ax, rows, "years", nth_look(place, f"True h² = {h2:g}"), "share")
    ax.set(
        xlabel="Years of simulated data",
        ylabel="Share of rivers with h² detected",
        ylim=(-0.02, 1.02),
    )
    legend_below(figure)
    return figure

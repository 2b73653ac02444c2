"""What each harvest rule's catch costs the stock."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from grilse.figures.style import PALETTE, dots, legend_below, needs, panels
from grilse.harvest.harvest_result import NUMBERS
from grilse.tables.files import Tables

_MARKERS = "osD^vP<X>"


@needs("harvest_rules")
def trade_off(tables: Tables) -> Figure:
    rows = tables["harvest_rules"].query("conditions == 'current'")
    rows = rows.assign(value=rows["median"].where(rows["measure"].isin(NUMBERS), rows["mean"]))
    values = rows.pivot(index=["rule", "evolution"], columns="measure", values="value")
    titles = {"years_limit_met": "Years that meet the limit"}
    if "years_limit_met" not in values:
        titles = {"eggs": "Eggs a year, in the last five years"}
    if "older_fish" in values:
        by_size = "assessment" in tables and tables["assessment"]["size_classes"][0]
        titles["older_fish"] = (
            f"Run of {'larger' if by_size else 'older'} fish, in the last five years"
        )
    figure, axes = panels(1, len(titles), height=3.3)
    names = dict(zip(rows["rule"], rows["label"], strict=True))
    for ax, (measure, title) in zip(axes, titles.items(), strict=True):
        for place, (rule, name) in enumerate(names.items()):
            own = pd.DataFrame(values.loc[rule]).sort_index(
                ascending=False
            )  # Evolving comes first.
            colour, marker = PALETTE[place % len(PALETTE)], _MARKERS[place % len(_MARKERS)]
            style = {"color": colour, "marker": marker, "markersize": 6, "clip_on": False}
            ax.plot(own["catch"], own[measure], color=colour, lw=0.8)
            dots(ax, own["catch"][1:], own[measure][1:], style, markerfacecolor="white")
            dots(ax, own["catch"][:1], own[measure][:1], style, label=name)
        ax.set(title=title, xlabel="Catch a year (median)", xlim=(0, None), ylim=(0, None))
        ax.yaxis.set_major_formatter("{x:,g}")
        if measure == "years_limit_met":
            ax.set_ylim(0, 1)
            ax.yaxis.set_major_formatter(PercentFormatter(1))
    legend_below(figure)
    return figure

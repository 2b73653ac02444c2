"""The small panel on the page of advice."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from grilse.figures.style import band, dots, legend_below, look, needs, panels, rule_at, whiskers
from grilse.tables.files import Tables

_FORECAST = {"color": "#0072B2", "marker": "s", "label": "Forecast"}
_LEVELS = ["median", "q05", "q95"]


def _history(ax: Axes, rows: pd.DataFrame, title: str) -> None:
    band(ax, rows, "year", look("") | {"label": "Estimate"})
    if rows["observed"].notna().any():
        dots(ax, rows["year"], rows["observed"], look(""), markersize=2.2, label="Count")
    ax.set_title(title)


@needs("status")
def status(tables: Tables) -> Figure:
    past, limit = dict(list(tables["status"].groupby("quantity"))), tables["assessment"]["limit"][0]
    rows = 1 + ("smolts" in past)
    figure, (returns, eggs, *others) = panels(rows, 2, height=0.5 + 1.3 * rows, sharex=True)
    _history(returns, past["returns"], "Adults returning")
    future = tables["advice"].rename(
        columns={"returns": "median", "returns_q05": "q05", "returns_q95": "q95"}
    )
    whiskers(returns, future["year"], future, _FORECAST)
    laid, future = (
        table.assign(**table[_LEVELS] / 1e6)
        for table in (past["eggs"], tables["forecast"].query("quantity == 'eggs'"))
    )
    _history(eggs, laid, "Eggs laid (millions)")
    whiskers(eggs, future["year"], future, _FORECAST)
    if pd.notna(limit):
        eggs.axhline(limit / 1e6, color="#D55E00", ls="--", lw=1, label="Conservation limit")
    if others:
        smolts, survival = others
        _history(smolts, past["smolts"], "Smolts leaving")
        _history(survival, past["survival"], "Survival at sea, by smolt year")
        usual = tables["status_summary"].set_index("quantity")["long_term"]
        rule_at(survival, usual["survival"], label="Long-term level")
        rule_at(smolts, usual["smolts"])
        survival.yaxis.set_major_formatter(
            PercentFormatter(1, 0 if usual["survival"] > 0.02 else 1)
        )
    for ax in (returns, *others[:1]):
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    for ax in figure.axes:
        ax.set_ylim(0)
    legend_below(figure, 5)
    return figure

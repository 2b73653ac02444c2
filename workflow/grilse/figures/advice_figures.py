"""The small panel on the page of advice."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from grilse.figures.style import band, dots, legend_below, look, needs, panels, rule_at, whiskers
from grilse.tables.files import Tables

FORECAST = {"color": "#0072B2", "marker": "s", "label": "Forecast"}
ONE_YEAR: dict[str, Any] = {
    "color": "#D55E00",
    "marker": "x",
    "ms": 3,
    "mew": 0.7,
    "ls": "",
    "label": "One-year method",
}
_HEADROOM = 1.3
_LEVELS = ["median", "q05", "q95"]


def forecast_beside(
    ax: Axes, past: pd.DataFrame, future: pd.DataFrame, style: dict[str, Any], limit: float = 0
) -> None:
    """An interval that would flatten the history is cut short, and ends in an arrow."""
    shown = [past["median"].max(), past["observed"].max(), future["median"].max(), limit]
    reach = max(past["q95"].max(), future["q95"].max(), np.nan_to_num(limit))
    top = min(reach, _HEADROOM * np.nanmax(shown))
    whiskers(ax, future["year"], future.assign(q95=future["q95"].clip(upper=top)), style)
    if len(cut := future.loc[future["q95"] > top, "year"]):
        arrows = style | {"marker": "^"}
        dots(ax, cut, [top] * len(cut), arrows, fillstyle="none", label="Goes higher")
    ax.set_ylim(0, 1.05 * top)


def _history(ax: Axes, rows: pd.DataFrame, title: str) -> None:
    band(ax, rows, "year", look("") | {"label": "Estimate"})
    if rows["observed"].notna().any():
        dots(ax, rows["year"], rows["observed"], look(""), markersize=2.2, label="Count")
    ax.set_title(title)


def _fishery(caught: Axes, share: Axes, years: pd.DataFrame) -> None:
    caught.bar(years["year"], years["catch"], color="#009E73", label="Killed")
    if years["released"].sum():
        caught.bar(
            years["year"],
            years["released"],
            bottom=years["catch"],
            color="#E69F00",
            label="Released",
        )
    caught.set_title("Fish caught")
    fished = years.assign(**years[_LEVELS].mask(years["closed"]), observed=np.nan)
    _history(share, fished, "Share of the run caught")
    is_closed = years["closed"]
    alone = fished[is_closed.shift(1, fill_value=True) & is_closed.shift(-1, fill_value=True)]
    whiskers(share, alone["year"], alone, look("") | {"label": None, "markersize": 1.5})
    if len(given := years[years["rate"].notna() & ~years["closed"]]):
        share.vlines(
            given["year"],
            given["rate_lower"],
            given["rate_upper"],
            color="#CC79A7",
            lw=1,
            label="Experts’ range",
        )
    share.yaxis.set_major_formatter(PercentFormatter(1, 0))


@needs("status")
def status(tables: Tables) -> Figure:
    past, limit = dict(list(tables["status"].groupby("quantity"))), tables["assessment"]["limit"][0]
    fishery = tables.get("fishery", pd.DataFrame())
    rows = 1 + ("smolts" in past or len(fishery) > 0)
    figure, (returns, eggs, *others) = panels(rows, 2, height=0.45 + 1.15 * rows, sharex=True)
    _history(returns, past["returns"], "Adults returning")
    future = tables["advice"].rename(
        columns={"returns": "median", "returns_q05": "q05", "returns_q95": "q95"}
    )
    forecast_beside(returns, past["returns"], future, FORECAST)
    laid, future = (
        table.assign(**table[_LEVELS] / 1e6)
        for table in (past["eggs"], tables["forecast"].query("quantity == 'eggs'"))
    )
    _history(eggs, laid, "Eggs laid (millions)")
    forecast_beside(eggs, laid, future, FORECAST, limit / 1e6)
    if len(alone := tables.get("one_year", pd.DataFrame())):
        for ax, quantity, unit in ((returns, "returns", 1), (eggs, "eggs", 1e6)):
            rows = alone[alone["quantity"] == quantity]
            ax.plot(rows["year"], rows["median"] / unit, **ONE_YEAR)
            ax.set_ylim(0, np.fmax(ax.get_ylim()[1], 1.05 * rows["median"].max() / unit))
    if pd.notna(limit):
        eggs.axhline(limit / 1e6, color="#D55E00", ls="--", lw=1, label="Conservation limit")
    if len(fishery) and "smolts" not in past:
        _fishery(others[0], others[1], fishery)
    elif others:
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
    legend_below(figure, 4 if len(fishery) else 6, columnspacing=1, handletextpad=0.4)
    return figure

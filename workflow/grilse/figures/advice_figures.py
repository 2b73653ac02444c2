"""The figure on the page of advice, in the reader's language."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from grilse.assessment.stock_advice import YEARS_SHOWN
from grilse.figures.style import (
    band,
    dots,
    legend_below,
    line,
    log_axis,
    look,
    needs,
    panels,
    rule_at,
    whiskers,
)
from grilse.language.speaker import Speaker
from grilse.tables.files import Tables

FORECAST = {"color": "#0072B2", "marker": "s"}
_BEFORE = {"color": "#56B4E9", "marker": "D"}
_EARLIER: dict[str, Any] = {"color": "#882255", "marker": "^"}
_ONE_YEAR: dict[str, Any] = {"color": "#D55E00", "marker": "x", "ms": 3, "mew": 0.7, "ls": ""}
_LEVELS = ["median", "q05", "q95"]
_FLATTENED = 6  # An interval that reaches so many times the highest median calls for a log scale.


def next_returns(advice: pd.DataFrame) -> pd.DataFrame:
    return advice.rename(columns={"returns": "median", "returns_q05": "q05", "returns_q95": "q95"})


def with_gaps(rows: pd.DataFrame) -> pd.DataFrame:
    """A year without data shows no estimate."""
    return rows.assign(**rows[_LEVELS].where(rows["has_data"].astype(bool), axis="index"))


def _history(ax: Axes, rows: pd.DataFrame, title: str, s: Speaker) -> None:
    band(ax, rows, "year", look("") | {"label": s.say("Estimate")})
    is_known = rows["median"].notna()
    is_alone = (
        is_known & ~is_known.shift(1, fill_value=False) & ~is_known.shift(-1, fill_value=False)
    )
    whiskers(
        ax, rows.loc[is_alone, "year"], rows[is_alone], look("") | {"label": None, "marker": "_"}
    )
    if "observed" in rows and rows["observed"].notna().any():
        dots(ax, rows["year"], rows["observed"], look(""), markersize=2.2, label=s.say("Count"))
    ax.set_title(title)


def _earlier(ax: Axes, quantity: str, changes: pd.DataFrame, s: Speaker) -> None:
    rows = changes.rename(
        columns={"previous": "median", "previous_q05": "q05", "previous_q95": "q95"}
    )
    medians = rows[rows["quantity"] == quantity].set_index("year")["median"].dropna()
    if len(medians):
        medians = medians.reindex(range(medians.index[0], medians.index[-1] + 1))
        style = _EARLIER | {"label": s.say("Earlier assessment"), "ls": (0, (2, 1)), "lw": 1.1}
        line(ax, medians.index, medians, style)
    if quantity == "returns" and len(forecast := rows[rows["quantity"] == "forecast"]):
        whiskers(ax, forecast["year"], forecast, _EARLIER | {"label": s.say("Earlier forecast")})


def _with_forecast(ax: Axes, quantity: str, title: str, tables: Tables, s: Speaker) -> bool:
    """No interval is cut off. Says whether that needed a log scale."""
    past = with_gaps(tables["status"].query("quantity == @quantity"))
    future = (
        next_returns(tables["advice"])
        if quantity == "returns"
        else tables["forecast"].query("quantity == 'eggs'")
    )
    future, limit = future.head(YEARS_SHOWN), tables["assessment"]["limit"][0]
    _history(ax, past, title, s)
    whiskers(ax, future["year"], future, FORECAST | {"label": s.say("Forecast")})
    if quantity == "returns" and len(update := tables.get("season_update", ())):
        before = update.query("quantity == 'returns'").filter(like="before_")
        before = before.rename(columns=lambda name: name.removeprefix("before_"))
        style = _BEFORE | {"label": s.say("Before the season")}
        whiskers(ax, future["year"].head(1) - 0.45, before, style)
    if "changes" in tables:
        _earlier(ax, quantity, tables["changes"], s)
    if len(tables["one_year"]):
        alone = tables["one_year"].query("quantity == @quantity")
        ax.plot(alone["year"], alone["median"], label=s.say("One-year method"), **_ONE_YEAR)
    shown = pd.concat([past, future])
    highest = shown["median"].max()
    if quantity == "eggs" and pd.notna(limit):
        ax.axhline(limit, color="#D55E00", ls="--", lw=1, label=s.say("Conservation limit"))
        highest = max(highest, limit)
    if is_logarithmic := shown["q95"].max() > _FLATTENED * highest:
        log_axis(ax.yaxis)
        ax.set_title(s.say("{title}, on a log scale", title=title))
    return bool(is_logarithmic)


def _fishery(caught: Axes, rate: Axes, years: pd.DataFrame, s: Speaker) -> None:
    caught.bar(years["year"], years["catch"], color="#009E73", label=s.say("Killed"))
    if years["released"].sum():
        style = {"color": "#E69F00", "label": s.say("Released")}
        caught.bar(years["year"], years["released"], bottom=years["catch"], **style)  # type: ignore[arg-type]
    caught.set_title(s.say("Fish caught"))
    is_fished = ~years["closed"] & years["catch"].notna()
    _history(
        rate,
        with_gaps(years.assign(has_data=is_fished)),
        s.say("Fitted share of the run caught"),
        s,
    )
    if len(given := years[years["rate"].notna() & is_fished]):
        ends = given["rate_lower"], given["rate_upper"]
        rate.vlines(given["year"], *ends, color="#CC79A7", lw=1, label=s.say("Experts’ range"))


def _smolts(smolts: Axes, survival: Axes, tables: Tables, s: Speaker) -> None:
    past = dict(list(tables["status"].groupby("quantity")))
    _history(smolts, past["smolts"], s.say("Smolts leaving"), s)
    _history(survival, past["survival"], s.say("Survival at sea, by smolt year"), s)
    usual = tables["status_summary"].set_index("quantity")["long_term"]
    rule_at(survival, usual["survival"], label=s.say("Long-term level"))
    rule_at(smolts, usual["smolts"])


@needs("status")
def status(tables: Tables, s: Speaker) -> Figure:
    has_smolts = (tables["status"]["quantity"] == "smolts").any()
    rows = 1 + (has_smolts or len(tables["fishery"]) > 0)
    figure, (returns, eggs, *others) = panels(rows, 2, height=0.7 + 1.4 * rows, sharex=True)
    is_logarithmic = {
        returns: _with_forecast(returns, "returns", s.say("Adults returning"), tables, s),
        eggs: _with_forecast(eggs, "eggs", s.say("Eggs laid (millions)"), tables, s),
    }
    if has_smolts:
        _smolts(others[0], others[1], tables, s)
    elif others:
        _fishery(others[0], others[1], tables["fishery"], s)
    ticks = [s.number, lambda y: s.number(y / 1e6, 6), s.number, s.tick_percent]
    for ax, tick in zip((returns, eggs, *others), ticks, strict=False):
        ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _, tick=tick: tick(np.round(y, 9))))
        if not is_logarithmic.get(ax):
            ax.set_ylim(0)
    legend_below(figure, 4, columnspacing=1, handletextpad=0.4)
    return figure

"""The overview's figures. Most have a panel for each river, in as many parts as need be."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import batched
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator

from grilse.figures.advice_figures import FORECAST, next_returns, with_gaps
from grilse.figures.chapters import save
from grilse.figures.river_map import river_map
from grilse.figures.style import (
    SETTINGS,
    band,
    dots,
    forecast_beside,
    legend_below,
    log_axis,
    look,
    panels,
    rule_at,
    whiskers,
)
from grilse.language.speaker import Speaker
from grilse.tables.files import Tables

_MOST_PANELS = 30  # To a figure, which then fills a page
_MOST_NAMES_ON_MAP = 15
_LONGEST_TITLE = {3: 30, 4: 24, 5: 19}  # By the number of columns

type Panel = Callable[[Axes, pd.DataFrame, Speaker], None]


@cache
def _letters() -> set[int]:
    return set(font_manager.get_font(font_manager.findfont("DejaVu Sans")).get_charmap())


def can_draw(name: str) -> bool:
    """The font that every installation has lacks Chinese and some other scripts."""
    return all(ord(letter) in _letters() for letter in name)


def _grids(
    rows: pd.DataFrame,
    titles: dict[str, str],
    by: str,
    panel: Panel,
    label: str,
    same_y: bool,
    s: Speaker,
) -> Iterator[Figure]:
    groups = dict(list(rows.groupby(by)))
    names = [name for name in titles if name in groups]
    columns = min(len(names), 3) if len(names) <= 9 else 4 if len(names) <= 20 else 5
    columns = 2 if len(names) == 4 else columns
    for part in batched(names, _MOST_PANELS) if names else ():
        lines = math.ceil(len(part) / columns)
        height = 0.55 + lines * (1.75 if columns <= 3 else 1.2)
        figure, axes = panels(lines, columns, height, sharey=same_y)
        years = (rows["year"].min() - 1, rows["year"].max() + 1)
        for ax, name in zip(axes, part, strict=False):
            ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: s.number(y)))
            panel(ax, groups[name], s)
            title, most = titles[name], _LONGEST_TITLE[max(columns, 3)]
            title = title if len(title) <= most else f"{title[: most - 1]}…"
            ax.set_title(title, size=6.5 if columns > 4 else 8)
            ax.set_xlim(years)
            ticks = 3 if columns > 4 else 4
            ax.xaxis.set_major_locator(MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10]))
            ax.tick_params(labelsize=6.5 if columns > 3 else 7.5)
        for ax in axes[len(part) :]:
            ax.remove()
        figure.supylabel(label, size=8.5)
        if any(ax.get_legend_handles_labels()[0] for ax in figure.axes):
            legend_below(figure, 6)
        yield figure


def _returns(ax: Axes, rows: pd.DataFrame, s: Speaker) -> None:
    past, future = with_gaps(rows[~rows["is_forecast"]]), rows[rows["is_forecast"]]
    band(ax, past, "year", look("") | {"label": s.say("Estimate"), "linewidth": 1})
    if past["observed"].notna().any():
        dots(ax, past["year"], past["observed"], look(""), markersize=1.6, label=s.say("Count"))
    style = FORECAST | {"markersize": 2.5, "label": s.say("Forecast")}
    forecast_beside(ax, past, future, style, s.say("Goes higher"))
    ax.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))


def _in_percent(ax: Axes, s: Speaker) -> None:
    ax.yaxis.set_major_formatter(FuncFormatter(lambda share, _: s.tick_percent(share)))


def _limits_met(ax: Axes, rows: pd.DataFrame, s: Speaker) -> None:
    band(ax, rows, "year", look("") | {"label": None}, "mean")
    ax.set_ylim(-0.03, 1.03)
    _in_percent(ax, s)


def _class_name(name: str, s: Speaker) -> str:
    if name.startswith("age "):
        return s.say("Age {age}", age=name.removeprefix("age "))
    names = {"1SW": s.say("1SW"), "2SW": s.say("2SW"), "3SW": s.say("3SW")}
    return (names | {"smolt": s.say("Smolts"), "repeat": s.say("Repeat spawners")}).get(name, name)


def _by_class(column: str, y: str = "median") -> Panel:
    def panel(ax: Axes, rows: pd.DataFrame, s: Speaker) -> None:
        for name, of_class in rows.groupby(column):
            band(ax, of_class, "year", look(name) | {"label": _class_name(name, s)}, y)
            if "observed" in of_class:
                dots(ax, of_class["year"], of_class["observed"], look(name), markersize=2)

    return panel


def _share_of_males(ax: Axes, rows: pd.DataFrame, s: Speaker) -> None:
    _by_class("age")(ax, rows, s)
    rule_at(ax, 0.5)
    ax.set_ylim(-0.02, 1.02)
    _in_percent(ax, s)


def _rate(ax: Axes, rows: pd.DataFrame, s: Speaker) -> None:
    whiskers(ax, rows["year"], rows, look("") | {"label": None, "markersize": 2})
    _in_percent(ax, s)


def _growth(ax: Axes, rows: pd.DataFrame, s: Speaker) -> None:
    ax.plot(rows["year"], rows["growth"], color="black", marker="o", markersize=2)
    rule_at(ax, 0)


def _trend(ax: Axes, rows: pd.DataFrame, s: Speaker) -> None:
    ratios = rows.assign(**np.exp(rows[["median", "q05", "q95"]]))
    band(ax, ratios, "year", look("") | {"label": None})
    rule_at(ax, 1)
    log_axis(ax.yaxis)
    ax.yaxis.set_major_locator(LogLocator(2))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda ratio, _: f"× {s.number(ratio)}"))


def _positions(rivers: pd.DataFrame, titles: dict[str, str], s: Speaker) -> Iterator[Figure]:
    if (placed := rivers.dropna(subset=["latitude", "longitude"])).empty:
        return
    if len(placed) <= _MOST_NAMES_ON_MAP:
        named = placed.assign(name=placed["river"].map(titles))
    else:  # A region's name stands beside its middle river.
        regions = placed.sort_values("latitude").groupby("region_name", group_keys=False)
        named = placed.loc[[rows.index[len(rows) // 2] for _, rows in regions]]
        named = named.assign(name=named["region_name"])[named["region_name"].map(can_draw)]
        named = named.head(_MOST_NAMES_ON_MAP if 1 < len(named) <= _MOST_NAMES_ON_MAP else 0)
    yield river_map(placed, named, s)


def _figures(tables: Tables, s: Speaker) -> dict[str, Iterator[Figure]]:
    rivers = tables["standing"]
    regions = {
        row.region: row.region_name
        if can_draw(row.region_name)
        else s.say("Region {number}", number=place)
        for place, row in enumerate(rivers.drop_duplicates("region").itertuples(), 1)
    }
    titles = {
        row.river: row.river if can_draw(row.river) else row.folder for row in rivers.itertuples()
    }
    unconverged = rivers.loc[rivers["state"] == "unconverged", "river"]
    of_fits = titles | {name: f"* {titles[name]}" for name in unconverged}

    def rows(table: str, **equal: str) -> pd.DataFrame:
        selected = tables.get(table, pd.DataFrame(columns=["river", *equal]))
        for column, value in equal.items():
            selected = selected[selected[column] == value]
        return selected

    def by_river(series: pd.DataFrame, panel: Panel, label: str, same_y: bool = True) -> Iterator:
        return _grids(
            series,
            of_fits if panel in (_returns, _rate) else titles,
            "river",
            panel,
            label,
            same_y,
            s,
        )

    next_year = next_returns(tables["advice"].drop_duplicates("river"))
    past = rows("status", quantity="returns")
    returns = pd.concat([past.assign(is_forecast=False), next_year.assign(is_forecast=True)])
    growth = rows("series_all_data", stage="smolt")
    shared = rows("trend_verdicts", verdict="shared")[["region", "quantity"]]
    trends = tables["shared_trends"].merge(shared)
    selected = {
        "positions": _positions(rivers, titles, s),
        "returns": by_river(returns, _returns, s.say("Adults returning"), same_y=False),
        "limits": _grids(
            tables["limits_met"],
            regions,
            "region",
            _limits_met,
            s.say("Rivers that met their limit"),
            True,
            s,
        ),
        "smolt_sexes": by_river(rows("sex_ratio", group="smolt"), _share_of_males, s.say("Males")),
        "adult_sexes": by_river(rows("sex_ratio", group="adult"), _share_of_males, s.say("Males")),
        "lengths": by_river(rows("lengths"), _by_class("stage"), s.say("Total length (mm)")),
        "fecundity": by_river(
            rows("eggs_per_female"), _by_class("stage", "eggs_per_female"), s.say("Eggs per female")
        ),
        "survival": by_river(
            rows("anomalies", quantity="survival"), _rate, s.say("Survival at sea")
        ),
        "maturation": by_river(
            rows("anomalies", quantity="maturation"), _rate, s.say("Maturing as 1SW")
        ),
        "growth": by_river(growth, _growth, s.say("Growth anomaly (sd)")),
    }
    for quantity, series in trends.groupby("quantity"):
        label = s.say("Returns") if quantity == "returns" else s.say("Odds")
        selected[f"trend_{quantity}"] = _grids(series, regions, "region", _trend, label, True, s)
    return selected


def draw_overview(tables: Tables, folder: Path, s: Speaker) -> dict[str, list[Path]]:
    """The files of each figure's parts. One for which no river has the data has none."""
    simulated = tables["standing"].query("state in ('assessed', 'unconverged')")["simulated"]
    label = s.say("Simulated data") if simulated.all() else s.say("Partly simulated data")
    files: dict[str, list[Path]] = {}
    with matplotlib.rc_context(SETTINGS):
        for name, parts in _figures(tables, s).items():
            for number, figure in enumerate(parts, 1):
                files.setdefault(name, []).append(folder / f"{name}_{number}.png")
                save(figure, files[name][-1], label if simulated.any() else "")
    return files

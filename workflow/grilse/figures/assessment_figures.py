"""Forecasts by sea age, catch options and the stock–recruit curve."""

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from grilse.biology import ADULTS
from grilse.figures import advice_figures
from grilse.figures.style import (
    GREY,
    band,
    dots,
    forecast_beside,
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
from grilse.tables.files import Tables

# The report opens with the page of advice, whose own figure may be in another language.
status = advice_figures.status


@needs("forecast")
def forecast(tables: Tables) -> Figure:
    past, future = (dict(list(tables[name].groupby("quantity"))) for name in ("status", "forecast"))
    stages = [stage for stage in ADULTS if stage in future]
    rows = (len(stages) + 1) // 2
    figure, axes = panels(rows, 2, height=0.5 + 1.9 * rows)
    for ax, stage in zip(axes, stages, strict=False):
        band(ax, past[stage], "year", look(stage))
        dots(ax, past[stage]["year"], past[stage]["observed"], look(""), markersize=2.2)
        forecast_beside(ax, past[stage], future[stage], look(stage))
        ax.set(title=stage_names(tables)[stage], xlabel="Year", ylabel="Returns (fish)")
    for ax in axes[len(stages) :]:
        ax.remove()
    return figure


@needs("catch_options")
def catch_options(tables: Tables) -> Figure | None:
    options = tables["catch_options"].dropna(subset="probability_limit_met")
    if options.empty:
        return None
    figure, (ax,) = panels()
    for place, (year, rows) in enumerate(options.groupby("year")):
        line(ax, rows["exploitation"], rows["probability_limit_met"], nth_look(place, str(year)))
    rule_at(ax, tables["assessment"]["probability"][0], label="Required")
    ax.set(xlabel="Exploitation rate", ylabel="Chance of meeting the limit", ylim=(-0.02, 1.02))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(PercentFormatter(1))
    legend_below(figure, 7)
    return figure


@needs("stock_recruit")
def stock_recruit(tables: Tables) -> Figure:
    figure, (ax,) = panels(height=3.4)
    points, lines = tables["stock_recruit"], tables["stock_recruit_lines"]
    lines = dict(list(lines.assign(eggs=lines["eggs"] / 1e6).groupby("line")))
    eggs, lower, upper = (points[f"eggs_{level}"] / 1e6 for level in ("median", "q05", "q95"))
    band(ax, lines["curve"], "eggs", look("") | {"label": "Median recruitment"})
    ax.hlines(points["median"], lower, upper, color=GREY, lw=0.8, alpha=0.6)
    whiskers(ax, eggs, points, look("") | {"color": GREY, "label": "Egg years"})
    top = ax.get_ylim()[1]
    for place, (name, text) in enumerate(
        {"long_term": "long-term", "recent": "current"}.items(), 5
    ):
        style = nth_look(place, f"Replacement, {text} survival")
        line(ax, lines[name]["eggs"], lines[name]["median"], style)
    if (limit := tables["assessment"]["limit"][0] / 1e6) > 0:
        ax.axvline(limit, color=GREY, ls=":", label="Conservation limit")
    recruits = points["recruits"][0].capitalize()
    ax.set(
        xlabel="Eggs laid (millions)", ylabel=f"{recruits} that they gave", xlim=0, ylim=(0, top)
    )
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    legend_below(figure, 3)
    return figure

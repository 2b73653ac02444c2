"""Past forecasts beside what came back, and past estimates beside today's."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from grilse.biology import ADULTS
from grilse.figures.style import (
    band,
    dots,
    legend_below,
    line,
    log_axis,
    look,
    needs,
    nth_look,
    panels,
    stage_names,
    whiskers,
)
from grilse.tables.files import Tables

_OBSERVED = {"run": "Returns (fish)", "catch": "Fish caught"}
_YEARS_BEFORE = 8  # Shown before the end of the shortest refit


@needs("hindcast")
def hindcast(tables: Tables) -> Figure | None:
    table = tables["hindcast"].query("year == last_year + 1")
    fish = ["observed", "median", "q05", "q95"]
    table = table.assign(**table[fish].clip(lower=0.5))
    by_panel = dict(list(table.groupby(["observation", "stage"])))
    if not (shown := [(kind, s) for kind in _OBSERVED for s in ADULTS if (kind, s) in by_panel]):
        return None
    rows = (len(shown) + 1) // 2
    figure, axes = panels(rows, 2, height=0.7 + 1.9 * rows)
    for ax, (kind, stage) in zip(axes, shown, strict=False):
        forecasts = by_panel[kind, stage]
        whiskers(
            ax, forecasts["year"], forecasts, look("") | {"color": "#0072B2", "label": "Forecast"}
        )
        dots(
            ax,
            forecasts["year"],
            forecasts["observed"],
            look(""),
            marker="x",
            ms=5,
            label="Observed",
        )
        log_axis(ax.yaxis)
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        ax.set(title=stage_names(tables)[stage], xlabel="Year", ylabel=_OBSERVED[kind])
    for ax in axes[len(shown) :]:
        ax.remove()
    legend_below(figure)
    return figure


@needs("retrospective", "mohns_rho")
def assessment_refits(tables: Tables) -> Figure:
    figure, axes = panels(1, 2, height=2.8, sharex=True)
    table = tables["retrospective"]
    years = range(table["last_year"].min() - _YEARS_BEFORE, table["last_year"].max() + 1)
    titles = {"returns": ("Adults returning", 1), "eggs": ("Eggs laid (millions)", 1e6)}
    for ax, (quantity, (title, unit)) in zip(axes, titles.items(), strict=True):
        fits = table[table["quantity"] == quantity].groupby("last_year")
        for place, (last, rows) in enumerate(fits, 1):
            fish = rows.set_index("year")[["median", "q05", "q95"]].reindex(years) / unit
            if last == years[-1]:
                band(ax, fish.reset_index(), "year", look("") | {"label": "All the data"})
            else:
                style = nth_look(place, f"Data to {last}")
                line(ax, years, fish["median"], style)
                dots(ax, [last], [fish["median"][last]], style)
        ax.set(title=title, xlabel="Year", ylim=0)
    legend_below(figure, 3)
    return figure

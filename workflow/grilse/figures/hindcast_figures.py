"""Past forecasts beside what came back."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from grilse.biology import ADULTS
from grilse.figures.style import (
    dots,
    legend_below,
    log_axis,
    look,
    needs,
    panels,
    stage_names,
    whiskers,
)
from grilse.tables.files import Tables

_OBSERVED = {"run": "Returns (fish)", "catch": "Fish caught"}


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

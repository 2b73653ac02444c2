"""Past forecasts beside what came back."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from grilse.biology import ADULTS
from grilse.figures.style import dots, legend_below, log_axis, look, needs, panels, whiskers
from grilse.tables.files import Tables


@needs("hindcast")
def hindcast(tables: Tables) -> Figure | None:
    table = tables["hindcast"].query("year == last_year + 1")
    fish = ["observed", "median", "q05", "q95"]
    table = table.assign(**table[fish].clip(lower=0.5))
    if not (stages := [stage for stage in ADULTS if stage in set(table["stage"])]):
        return None
    rows = (len(stages) + 1) // 2
    figure, axes = panels(rows, 2, height=0.7 + 1.9 * rows)
    for ax, stage in zip(axes, stages, strict=False):
        found = table[table["stage"] == stage]
        whiskers(ax, found["year"], found, look("") | {"color": "#0072B2", "label": "Forecast"})
        dots(ax, found["year"], found["observed"], look(""), marker="x", ms=5, label="Count")
        log_axis(ax.yaxis)
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        ax.set(title=look(stage)["label"], xlabel="Year", ylabel="Returns (fish)")
    for ax in axes[len(stages) :]:
        ax.remove()
    legend_below(figure)
    return figure

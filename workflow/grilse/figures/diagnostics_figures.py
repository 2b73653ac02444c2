"""Convergence, and fit to the data."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from grilse.biology import STAGES
from grilse.config.fits import ASSESSMENT, THRESHOLD
from grilse.figures.style import band, dots, look, needs, panels, stage_names
from grilse.tables.files import Tables
from grilse.tables.labels import label


@needs("mixing")
def convergence(tables: Tables) -> Figure:
    fits = list(tables["mixing"].groupby("fit", sort=False))
    figure, axes = panels(1, 3, height=0.9 + 0.19 * len(fits), sharey=True)
    for ax, (column, title) in zip(
        axes, {"rhat": "R-hat", "ess_bulk": "Bulk ESS", "ess_tail": "Tail ESS"}.items(), strict=True
    ):
        values = [rows[column].dropna() for _, rows in fits]
        ax.boxplot(values, orientation="horizontal", whis=(0, 100), medianprops={"color": "black"})
        ax.set_xlabel(title)
        ax.xaxis.set_major_locator(MaxNLocator(3))
    axes[1].set_xlim(0)
    axes[2].set_xlim(0)
    axes[0].set_yticks(range(1, len(fits) + 1), [label(fit) for fit, _ in fits])
    axes[0].invert_yaxis()
    return figure


def _fit_to_data(tables: Tables, *fits: str) -> Figure | None:
    """The first of `fits` that was run."""
    table = tables["data_fit"]
    fit = next((fit for fit in fits if fit in set(table["fit"])), None)
    if fit is None:
        return None
    table = table[table["fit"] == fit]
    stages = [stage for stage in STAGES if stage in set(table["stage"])]
    ages = next(source for source in table["source"] if source.startswith("age-"))
    sources = ["abundance", "female share", "catch"]
    if "spawners" in set(table["source"]):
        sources.append("spawners")
    if "size_class" in tables["series"]:
        sources.remove("female share")
    if table.query("stage == 'smolt'")["observed"].isna().all() and fit == ASSESSMENT:
        stages.remove("smolt")
    figure, axes = panels(len(stages), len(sources), height=0.5 + 1.6 * len(stages), sharex=True)
    cells = [
        (ages if (source, stage) == ("catch", "smolt") else source, stage)
        for stage in stages
        for source in sources
    ]
    for ax, (source, stage) in zip(axes, cells, strict=True):
        rows = table[(table["source"] == source) & (table["stage"] == stage)]
        if rows.empty or (source == "catch" and rows["q95"].max() == 0):
            ax.set_axis_off()
            continue
        band(ax, rows, "year", look(stage))
        ax.vlines(rows["year"], rows["predicted_q05"], rows["predicted_q95"], color="0.6", lw=0.6)
        dots(ax, rows["year"], rows["observed"], look(""), markersize=2.2)
        unit = "Share" if source.endswith("share") else "Fish"
        ax.set(title=f"{stage_names(tables)[stage]}: {source}", ylabel=unit)
        ax.set_ylim(0, 1.02 if unit == "Share" else max(ax.get_ylim()[1], 1))
    axes[-2].set_xlabel("Year")
    return figure


@needs("data_fit")
def fit_to_data(tables: Tables) -> Figure | None:
    return _fit_to_data(tables, THRESHOLD, ASSESSMENT, "baseline")


@needs("data_fit")
def regression_fit_to_data(tables: Tables) -> Figure | None:
    return _fit_to_data(tables, "growth_heritability", "heritability")


@needs("data_fit")
def breeder_fit_to_data(tables: Tables) -> Figure | None:
    return _fit_to_data(tables, "breeder")

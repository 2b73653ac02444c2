"""One look for every figure. The colours are Okabe and Ito's, safe for colour-blind readers."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from grilse.biology import STAGES, size_names
from grilse.tables.files import Tables

WIDTH = 6.6  # Inches: the text width of the PDF
_HEADROOM = 1.3
GREY = "#6b6b6b"
PALETTE = ("#000000", "#E69F00", "#56B4E9", "#009E73", "#CC79A7", "#0072B2", "#D55E00")
DASHES = ("-", "--", "-.", ":")
# Each class keeps its colour, marker and dashes, so that it survives printing in grey.
_CLASSES = {
    "female": ("#D55E00", "o", "-"),
    "male": ("#0072B2", "s", "--"),
    "1SW": ("#009E73", "o", "-"),
    "2SW": ("#CC79A7", "^", "--"),
    "3SW": ("#0072B2", "s", "-."),
    "repeat": ("#E69F00", "D", ":"),
    "age 1": ("#E69F00", "o", "-"),
    "age 2": ("#56B4E9", "^", "--"),
    "age 3": ("#009E73", "s", "-."),
    "age 4": ("#CC79A7", "D", ":"),
    "age 5": ("#0072B2", "v", "-"),
    "age 6": ("#D55E00", "P", "--"),
    "smolt": (GREY, "o", "-"),
}
NAMES = {
    "female": "Females",
    "male": "Males",
    "both": "Both sexes",
    "smolt": "Smolts",
    "repeat": "Repeat spawners",
}
SETTINGS: dict[Any, Any] = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.2,
    "text.parse_math": False,  # A $ in a user's label is a dollar.
}

type Drawing = Callable[..., Figure | None]  # It takes the tables, and may take a `Speaker` too.


def needs(*names: str) -> Callable[[Drawing], Drawing]:
    """Mark a function as a figure, drawn only if these tables have rows."""

    def mark(drawing: Drawing) -> Drawing:
        drawing.__dict__["needs"] = names
        return drawing

    return mark


def look(name: str) -> dict[str, Any]:
    colour, marker, dashes = _CLASSES.get(name, ("black", "o", "-"))
    return {"color": colour, "marker": marker, "linestyle": dashes, "label": NAMES.get(name, name)}


def stage_names(tables: Tables) -> dict[str, str]:
    """What to call each stage in a title. Any table of the assessment or the series can tell."""
    names = {stage: NAMES.get(stage, stage) for stage in STAGES}
    series = tables.get("series", tables.get("series_all_years", pd.DataFrame()))
    if "size_class" in series or (
        "assessment" in tables and tables["assessment"]["size_classes"][0]
    ):
        stages = series["stage"] if len(series) else tables["forecast"]["quantity"]
        sizes = {"3SW": "large"} | size_names(tuple(stages))
        names |= {stage: f"{size.capitalize()} fish" for stage, size in sizes.items()}
    return names


def tint(name: str) -> str:
    """A class's colour, pale enough to write on."""
    return to_hex(tuple(0.6 + 0.4 * part for part in to_rgb(look(name)["color"])))  # type: ignore[arg-type]


def nth_look(place: int, label: str) -> dict[str, Any]:
    """For series that are not a sex or an age."""
    dashes = DASHES[place % len(DASHES)]
    return {
        "color": PALETTE[place % len(PALETTE)],
        "marker": "o",
        "linestyle": dashes,
        "label": label,
    }


def panels(
    rows: int = 1, columns: int = 1, height: float = 2.7, **options: Any
) -> tuple[Figure, Any]:
    """A figure and its axes, as a flat array."""
    figure = Figure((WIDTH, height), layout="constrained")
    return figure, np.ravel(figure.subplots(rows, columns, **options))


def line(ax: Axes, x: Any, y: Any, style: dict[str, Any]) -> None:
    style = style | {"marker": ""}
    ax.plot(x, y, **style)


def band(ax: Axes, table: pd.DataFrame, x: str, style: dict[str, Any], y: str = "median") -> None:
    """A median and whichever interval the table has."""
    lower, upper = ("q05", "q95") if "q05" in table else ("q025", "q975")
    ax.fill_between(table[x], table[lower], table[upper], color=style["color"], alpha=0.2, lw=0)
    line(ax, table[x], table[y], style)
    if x.endswith("year"):
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def dots(ax: Axes, x: Any, y: Any, style: dict[str, Any], **options: Any) -> None:
    style = style | {"linestyle": "", "label": None} | options
    ax.plot(x, y, **style)


def whiskers(ax: Axes, x: Any, table: pd.DataFrame, style: dict[str, Any]) -> None:
    ax.vlines(x, table["q05"], table["q95"], color=style["color"], lw=0.8, alpha=0.6)
    dots(ax, x, table["median"], style, label=style["label"])


def rule_at(ax: Axes, y: float, label: str | None = None) -> None:
    ax.axhline(y, color=GREY, lw=1, ls=":", zorder=0, label=label)


def diagonal(ax: Axes, through: float) -> None:
    ax.axline((through, through), (1.01 * through + 0.01,) * 2, color=GREY, lw=1, ls=":", zorder=0)


def log_axis(axis: Any) -> None:
    """A log scale with plain numbers."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    axis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:,.0f}" if x >= 1 else f"{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def legend_below(figure: Figure, columns: int = 4, **options: Any) -> None:
    """One legend for all the panels."""
    entries = {
        label: handle
        for ax in figure.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns, **options)


def forecast_beside(
    ax: Axes,
    past: pd.DataFrame,
    future: pd.DataFrame,
    style: dict[str, Any],
    if_cut: str = "Goes higher",
) -> None:
    """An interval that would flatten the history is cut short, and ends in an arrow."""
    shown = [past["median"].max(), past["observed"].max(), future["median"].max()]
    top = min(max(past["q95"].max(), future["q95"].max()), _HEADROOM * np.nanmax(shown))
    whiskers(ax, future["year"], future.assign(q95=future["q95"].clip(upper=top)), style)
    if len(cut := future.loc[future["q95"] > top, "year"]):
        dots(ax, cut, [top] * len(cut), style | {"marker": "^"}, fillstyle="none", label=if_cut)
    ax.set_ylim(0, 1.05 * top)

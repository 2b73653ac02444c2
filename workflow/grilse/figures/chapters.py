"""Drawing a chapter: every function of its module that `style.needs` marks."""

import importlib
from pathlib import Path

import matplotlib

from grilse.figures.style import GREY, SETTINGS
from grilse.tables.files import Tables, atomic


def draw_chapter(chapter: str, tables: Tables, folder: Path, simulated: bool) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    module = importlib.import_module(f"grilse.figures.{chapter}")
    for name, drawing in list(vars(module).items()):
        wanted = getattr(drawing, "__dict__", {}).get("needs")
        if not isinstance(wanted, tuple) or not all(len(tables.get(table, ())) for table in wanted):
            continue
        with matplotlib.rc_context(SETTINGS):
            if (figure := drawing(tables)) is None:
                continue
            if simulated and chapter != "workflow":  # Its diagrams show no data.
                figure.suptitle("Simulated data", x=0.995, ha="right", size=7.5, color=GREY)
            with atomic(folder / f"{name}.png") as scratch:
                figure.savefig(scratch, format="png", dpi=180)

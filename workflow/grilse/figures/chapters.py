"""Drawing a chapter: every function of its module that `style.needs` marks."""

import importlib
import inspect
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from grilse.figures.style import GREY, SETTINGS
from grilse.language.speaker import Speaker
from grilse.tables.files import Tables, atomic


def save(figure: Figure, file: Path, label: str) -> None:
    if label:
        figure.suptitle(label, x=0.995, ha="right", size=7.5, color=GREY)
    with atomic(file) as scratch:
        figure.savefig(scratch, format="png", dpi=180)


def draw_chapter(
    chapter: str, tables: Tables, folder: Path, simulated: bool, language: str = "en"
) -> None:
    speaker = Speaker.of(language)
    folder.mkdir(parents=True, exist_ok=True)
    module = importlib.import_module(f"grilse.figures.{chapter}_figures")
    for name, drawing in list(vars(module).items()):
        wanted = getattr(drawing, "__dict__", {}).get("needs")
        if not isinstance(wanted, tuple) or not all(len(tables.get(table, ())) for table in wanted):
            continue
        with matplotlib.rc_context(SETTINGS):
            speaks = len(inspect.signature(drawing).parameters) > 1
            if (figure := drawing(tables, speaker) if speaks else drawing(tables)) is None:
                continue
            # The workflow's diagrams show no data.
            save(
                figure,
                folder / f"{name}.png",
                speaker.say("Simulated data") if simulated and chapter != "workflow" else "",
            )

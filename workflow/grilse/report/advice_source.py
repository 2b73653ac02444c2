"""Filling the template of the page of advice. It needs none of the report's libraries."""

from functools import partial
from pathlib import Path

from grilse.report import markdown
from grilse.report.advice_page import AdvicePage
from grilse.report.render import render
from grilse.report.templates import filled_in, template_environment

_FIGURE = "advice/status"


def fill_advice(
    page: AdvicePage, results: Path, templates: Path, engine: str, author: str | None = None
) -> tuple[str, dict[str, Path]]:
    """The Quarto source, and the figures that it shows."""
    environment, file = template_environment(templates), results / "figures" / f"{_FIGURE}.png"
    environment.globals |= {
        "page": page,
        "author": author,
        "engine": engine,
        "status_figure": _FIGURE,
        "figure": markdown.figure if file.exists() else lambda *_: "",
    }
    return filled_in(environment, "advice"), {_FIGURE: file} if file.exists() else {}


def write_advice(
    page: AdvicePage, results: Path, templates: Path, engine: str, author: str | None = None
) -> None:
    filled = partial(fill_advice, page, results, templates, author=author)
    render(filled, engine, templates, results / "advice" / "advice.qmd")

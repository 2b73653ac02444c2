"""In an analysis, a file in `report/` replaces grilse's own of the same name."""

import traceback
from pathlib import Path

OWN_TEMPLATES = Path("report")


def template_file(name: str, templates: Path) -> Path:
    return own.resolve() if (own := OWN_TEMPLATES / name).is_file() else templates / name


def place_in_own_template(error: Exception) -> str | None:
    """Jinja puts a template's file and line in the traceback."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename.endswith(".qmd")]
    if frames and Path(frames[-1].filename).is_relative_to(OWN_TEMPLATES):
        return f"{frames[-1].filename}, line {frames[-1].lineno}"
    return None

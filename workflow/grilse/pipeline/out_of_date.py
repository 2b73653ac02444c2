"""Documents whose numbers have been replaced since they were made, by a run for other targets."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import count
from pathlib import Path

from grilse.pipeline.made_from import Records

# The folder of each document, by the script that renders it
DOCUMENTS = {"render_advice": "advice", "render": "report", "overview": "overview"}
_FORMATS = (".html", ".pdf", ".docx")


def _free_place(results: Path, name: str, made: datetime) -> Path:
    stem = results / "out_of_date" / f"{name}_{made:%Y-%m-%d_%H%M}"
    places = (Path(f"{stem}_{n}") if n > 1 else stem for n in count(1))
    return next(place for place in places if not place.exists())


def set_aside_stale_documents(results: Path, scripts: Iterable[str]) -> Iterator[str]:
    """Move each one, since a user may have edited it or may want it, and say so."""
    records = Records()
    for script in scripts:
        folder = results / (name := DOCUMENTS[script])
        files = [file for kind in _FORMATS if (file := folder / f"{name}{kind}").exists()]
        if files and records.is_out_of_date(results, script):
            place = _free_place(results, name, datetime.fromtimestamp(files[0].stat().st_mtime))
            place.parent.mkdir(exist_ok=True)
            folder.rename(place)
            yield (
                f"{folder} was made from results that have since changed, so it has been moved "
                f"to {place}. Ask for it again to have a current one."
            )

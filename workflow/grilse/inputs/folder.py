"""Finding the input tables in a folder, by their names alone."""

from pathlib import Path

from grilse.errors import GrilseError
from grilse.inputs.schemas import SCHEMAS
from grilse.inputs.vocabulary import plain

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
TRUTH = "truth.json"  # The simulator leaves it, and it marks the folder as simulated.

_NAMES = {plain(name): name for name in SCHEMAS}


def files_in(folder: Path) -> list[Path]:
    """The folder's files, without hidden ones and office programs' lock files."""
    if not folder.is_dir():
        raise GrilseError(f"There is no folder {folder}. Set `raw` to the folder of your tables.")
    return sorted(f for f in folder.iterdir() if f.is_file() and not f.name.startswith((".", "~$")))


def table_of(file: Path) -> str | None:
    return _NAMES.get(plain(file.stem))


def find_tables(folder: Path) -> dict[str, list[Path]]:
    """The files that hold each table. More than one is an error that the check reports."""
    found: dict[str, list[Path]] = {}
    for file in files_in(folder):
        if (name := table_of(file)) and file.suffix.lower() in SUFFIXES:
            found.setdefault(name, []).append(file)
    return found

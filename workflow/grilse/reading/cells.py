"""A text file or a worksheet as rows of text cells."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

from grilse.errors import GrilseError
from grilse.tables.vocabulary import MISSING

MAX_BYTES = 200_000_000
MAX_ROWS = 3_000_000

type Row = tuple[int, list[str]]  # Its number as the user's program shows it, and its cells

_INVISIBLE = " \t\n\r\u00a0\u200b\u202f\u2009\u3000\u200e\u200f\u2060"
# Stands in a cell whose formula was never worked out.
UNSAVED = "=(no saved value)"


class Stored(str):
    """A number that a workbook holds as a number, so that its decimal mark is not ambiguous."""


class Percent(Stored):
    """One that its cell shows as a percentage. It is the fraction: 0.4 for 40%."""


@dataclass(frozen=True)
class Merge:
    """Merged cells, of which the first holds the value."""

    rows: range  # Their numbers
    columns: range  # Their places


@dataclass(frozen=True)
class Grid:
    rows: list[Row]
    delimiter: str | None = None  # None in a workbook
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)  # Their numbers
    hidden_columns: set[int] = field(default_factory=set)  # Their places
    footnoted: set[tuple[int, int]] = field(default_factory=set)  # Cells, by number and place
    titles: list[str] = field(default_factory=list)  # What stood above it before it was turned


def tidy(cell: str) -> str:
    """Without invisible characters, and empty if it says that the value is missing."""
    if isinstance(cell, Stored):
        return cell
    cell = unicodedata.normalize("NFC", cell).strip(_INVISIBLE)
    return "" if cell.casefold() in MISSING else cell


def cell_at(cells: list[str], place: int) -> str:
    return tidy(cells[place]) if place < len(cells) else ""


def key_of(text: str) -> str:
    """Without what does not tell two labels apart: case, spacing and a zero after the point."""
    return " ".join(re.sub(r"^(\d+)[.,]0+$", r"\1", tidy(text)).casefold().split())


def values_under(rows: Sequence[Row], place: int) -> dict[str, str]:
    """A column's values as first spelt, by their form without case."""
    distinct = dict.fromkeys(cells[place] for _, cells in rows if place < len(cells))
    found: dict[str, str] = {}
    for cell in distinct:
        found.setdefault(key_of(cell), str(tidy(cell)))
    return found


def without_footnote(runs: Sequence[tuple[str, bool]]) -> str | None:
    """A cell's text less its footnote marks, if it has any.

    A run is some text, and whether it is raised.
    The plus of 1+ and the power in m3 are raised too, but belong to the text.
    """
    kept = ""
    for text, raised in runs:
        is_power = re.search(r"(\b([kc]?m|s|ha)|[x×] ?10)$", kept)
        if not raised or is_power or "+" in text:
            kept += text
    return kept if kept.strip() and kept.strip() != "".join(t for t, _ in runs).strip() else None


def column_letters(place: int) -> str:
    """As a spreadsheet names the column."""
    return (column_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def refuse_many_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        raise GrilseError(
            f"it has more than {MAX_ROWS:,} rows, which is the limit. Take out the years or the "
            "circuli that you do not need."
        )

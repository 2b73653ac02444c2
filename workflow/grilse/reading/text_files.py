"""A text file as a grid, whatever its encoding and its delimiter."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from grilse.errors import GrilseError
from grilse.reading.cells import Grid, Row, refuse_many_rows
from grilse.reading.problems import FileFindings

_DELIMITERS = ",;\t| "  # The first wins a tie.
_OPENING = 60  # Lines in which the delimiter is sought
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def _lines_in(path: Path) -> int:
    feeds = returns = 0
    with path.open("rb") as file:
        while block := file.read(2**20):
            feeds, returns = feeds + block.count(b"\n"), returns + block.count(b"\r")
    return max(feeds, returns)


def decoded(content: bytes, encoding: str | None, report: FileFindings) -> str:
    marked = [name for mark, name in _BOMS.items() if content.startswith(mark)]
    odd, even = content[1:200:2].count(0), content[0:200:2].count(0)
    if not marked and max(odd, even) > len(content[:200]) / 4:
        marked = ["utf-16-le" if odd > even else "utf-16-be"]
    for name in marked[:1] or ["utf-8", encoding or "cp1252"]:
        try:
            text = content.decode(name).replace("\ufeff", "").rstrip("\x1a\0")
        except (UnicodeError, LookupError):
            continue
        if "\0" in text:
            row = text.count("\n", 0, text.index("\0")) + 1
            raise GrilseError(f"row {row} holds a NUL byte, so it is damaged. Save it again.")
        if name == "cp1252" and not encoding:
            report.warn(
                "it was read as Windows-1252. If its accents look wrong, set `reading.encoding`."
            )
        return re.sub(r"\r\n?", "\n", text)
    raise GrilseError("its text cannot be decoded. Save it as UTF-8, or set `reading.encoding`.")


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    # A stray quote in a comment must not swallow the lines after it.
    text = re.sub(r"(?m)^ *#.*$", lambda comment: comment[0].replace('"', ""), text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            yield start, cells
            start = reader.line_num + 1
    except csv.Error:
        raise GrilseError(f"row {start} opens a quote that never closes. Remove it.") from None


def read_text(
    path: Path, score: Callable[[Grid], int], encoding: str | None, report: FileFindings
) -> Grid:
    """The file, parted by the delimiter under which its opening has the highest `score`."""
    refuse_many_rows(_lines_in(path))
    text = decoded(path.read_bytes(), encoding, report)
    opening = "\n".join(text.split("\n", _OPENING)[:_OPENING])
    # Spaces also part the words of a title, so they are tried last and need more to go on.
    scores = {mark: score(Grid(list(_rows(opening, mark)), mark)) for mark in _DELIMITERS}
    if max(scores[mark] for mark in _DELIMITERS[:-1]) > 1 or scores[" "] < 2:
        del scores[" "]
    delimiter = max(
        scores, key=lambda mark: (scores[mark], opening.count(mark) if scores[mark] < 2 else 0)
    )
    return Grid(list(_rows(text, delimiter)), delimiter)

"""A file as rows of text cells, whatever program saved it."""

import codecs
import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from grilse.errors import GrilseError

MAX_BYTES = 200_000_000
MAX_ROWS = 3_000_000
HEADER_WITHIN = 50  # Rows

type Row = tuple[int, list[str]]  # Its number as the user's program shows it, and its cells
type Score = Callable[[list[str]], int]
type Warn = Callable[[str], None]

_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


class Stored(str):
    """A number that a workbook holds as a number, so that its decimal mark is not in doubt."""


@dataclass(frozen=True)
class Sheet:
    header: Row
    rows: list[Row]
    delimiter: str | None  # None in a workbook


def _decode(content: bytes, encoding: str | None, warn: Warn) -> str:
    marked = [name for mark, name in _BOMS.items() if content.startswith(mark)]
    odd, even = content[1:200:2].count(0), content[0:200:2].count(0)
    if not marked and max(odd, even) > len(content[:200]) / 4:
        marked = ["utf-16-le" if odd > even else "utf-16-be"]
    for name in marked[:1] or ["utf-8", encoding or "cp1252"]:
        try:
            text = content.decode(name).replace("\ufeff", "").rstrip("\x1a\0")
        except (UnicodeDecodeError, LookupError):
            continue
        if "\0" in text:
            row = text.count("\n", 0, text.index("\0")) + 1
            raise GrilseError(f"row {row} holds a NUL byte, so it is damaged. Save it again.")
        if name == "cp1252" and not encoding:
            warn("it was read as Windows-1252. If its accents look wrong, set `reading.encoding`.")
        return text
    raise GrilseError("its text cannot be decoded. Save it as UTF-8, or set `reading.encoding`.")


def _text_rows(text: str, delimiter: str) -> Iterator[Row]:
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


def _workbook_rows(path: Path) -> dict[str, list[Row]]:
    import openpyxl

    def text(value: object) -> str:
        if isinstance(value, int | float) and not isinstance(value, bool):
            return Stored(int(value) if value == int(value) else value)
        return "" if value is None else str(value)

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(part.file_size for part in archive.infolist()) > 5 * MAX_BYTES:
                raise GrilseError("it unpacks to more than 1 GB. Save the table alone, as CSV.")
        with path.open("rb") as file:
            sheets = {}
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # Some programs state them wrongly.
                rows = enumerate(sheet.iter_rows(values_only=True), start=1)
                sheets[sheet.title] = [(number, list(map(text, row))) for number, row in rows]
            return sheets
    except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError, OSError):
        raise GrilseError("it is not a readable workbook. Save it again as .xlsx or CSV.") from None


def _is_comment(cells: list[str]) -> bool:
    return bool(cells) and bool(re.match(r"\s*(#(?!N/A)|//)", cells[0], re.IGNORECASE))


def _best_header(rows: Iterable[Row], score: Score) -> tuple[int, Row]:
    scored = [(score(row[1]), row) for row in islice(rows, HEADER_WITHIN)]
    # A comment may describe the columns, so it is the header only if no other row is as good.
    return max(scored, key=lambda s: (s[0], not _is_comment(s[1][1])), default=(0, (0, [])))


def _below(header: Row, rows: Iterable[Row], delimiter: str | None, warn: Warn) -> Sheet:
    body, skipped = [], []
    for number, cells in rows:
        if number > MAX_ROWS:
            raise GrilseError(f"it has more than {MAX_ROWS:,} rows, which is the limit.")
        if number <= header[0] or cells == header[1] or not "".join(cells).strip():
            continue
        if not _is_comment(cells):
            body.append((number, cells))
        elif len(cells) == len(header[1]) and "".join(cells[1:]).strip():
            skipped.append(number)
    if skipped:
        warn(f"rows {skipped[:10]} look like data but start as comments do, so they are skipped.")
    return Sheet(header, body, delimiter)


def read_sheet(path: Path, score: Score, encoding: str | None, warn: Warn) -> Sheet:
    """The rows below the header: the row, delimiter and worksheet with the highest `score`."""
    if path.stat().st_size > MAX_BYTES:
        raise GrilseError(f"it is larger than {MAX_BYTES // 10**6} MB, which is the limit.")
    content = path.read_bytes()
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise GrilseError("it is an old or locked Excel file. Save it as .xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        sheets = _workbook_rows(path)
        headers = {name: _best_header(rows, score) for name, rows in sheets.items()}
        top = max(found for found, _ in headers.values())
        best = [name for name, (found, _) in headers.items() if found == top]
        if len(best) > 1 and top:
            raise GrilseError(f"worksheets {best} all look like this table. Keep only one.")
        return _below(headers[best[0]][1], sheets[best[0]], None, warn)
    text = _decode(content, encoding, warn).replace("\r\n", "\n").replace("\r", "\n")
    opening = "\n".join(text.split("\n", HEADER_WITHIN)[:HEADER_WITHIN])
    headers = {mark: _best_header(_text_rows(opening, mark), score) for mark in ",;\t|"}
    delimiter = max(headers, key=lambda mark: headers[mark][0])
    return _below(headers[delimiter][1], _text_rows(text, delimiter), delimiter, warn)

"""A workbook's sheets as grids: .xlsx and .ods through calamine, and .xls through xlrd."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import xlrd
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from grilse.errors import GrilseError
from grilse.reading.cells import MAX_BYTES, Grid, Merge, Row, Stored, without_footnote
from grilse.reading.markup_tables import grids_of, is_markup
from grilse.reading.problems import FileFindings
from grilse.reading.text_files import decoded
from grilse.reading.workbook_markup import Markup, markup_of, shows_percent

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Sheet:
    name: str
    hidden: bool
    grid: Grid


def _opening(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(2000)


def _is_markup(opening: bytes) -> bool:
    return is_markup(opening.replace(b"\0", b"").decode("ascii", "ignore"))


def is_workbook(path: Path) -> bool:
    return (opening := _opening(path)).startswith((_ZIP, _XLS)) or _is_markup(opening)


def _text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(int(value) if value % 1 == 0 else value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return str(value)


def _rows(values: Iterable[Iterable[object]]) -> list[Row]:
    return [(number, list(map(_text, row))) for number, row in enumerate(values, start=1)]


def _zipped(path: Path) -> Iterator[Sheet]:
    with zipfile.ZipFile(path) as archive:
        if sum(part.file_size for part in archive.infolist()) > 5 * MAX_BYTES:
            raise GrilseError("it unpacks to more than 1 GB. Save the table alone, as CSV.")
        markups = markup_of(archive)
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
        for about in (s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet):
            markup = markups[about.name]
            values = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
            grid = markup.grid(_rows(values))
            yield Sheet(about.name, about.visible != SheetVisibleEnum.Visible, grid)


def _xls(path: Path) -> Iterator[Sheet]:
    book = xlrd.open_workbook(path, io.StringIO(), formatting_info=True, ragged_rows=True)

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[int(cell.value)]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(float(cell.value), book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def footnoted(text: str, runs: list[tuple[int, int]]) -> str | None:
        starts = [0, *(start for start, _ in runs), len(text)]
        raised = [False, *(book.font_list[font].escapement == 1 for _, font in runs)]
        return without_footnote(
            [(text[a:b], up) for (a, b), up in zip(pairwise(starts), raised, strict=True)]
        )

    formats = (book.format_map.get(style.format_key) for style in book.xf_list)
    percent = {n for n, of in enumerate(formats) if of and shows_percent(of.format_str or "")}
    for sheet in book.sheets():
        markup = Markup(
            merges=[Merge(range(a + 1, b + 1), range(c, d)) for a, b, c, d in sheet.merged_cells],
            footnoted={
                (row + 1, place): bare
                for (row, place), runs in sheet.rich_text_runlist_map.items()
                if (bare := footnoted(str(sheet.cell_value(row, place)), runs))
            },
            percent={
                (row + 1, place)
                for row, cells in enumerate(sheet.get_rows())
                for place, cell in enumerate(cells)
                if cell.xf_index in percent
            },
            hidden_rows={row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden},
            hidden_columns={place for place, about in sheet.colinfo_map.items() if about.hidden},
        )
        rows = _rows(map(value, row) for row in sheet.get_rows())
        yield Sheet(sheet.name, bool(sheet.visibility), markup.grid(rows))


def read_workbook(path: Path, encoding: str | None, report: FileFindings) -> list[Sheet]:
    if _is_markup(_opening(path)):
        grids = grids_of(decoded(path.read_bytes(), encoding, report))
        return [Sheet(name, False, grid) for name, grid in grids.items()]
    try:
        with warnings.catch_warnings(action="ignore"):
            return list(_zipped(path) if zipfile.is_zipfile(path) else _xls(path))
    except (GrilseError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # Damage raises errors of any kind, and a panic in Rust is no Exception.
        raise GrilseError(
            "it is not a readable workbook: it may be damaged, or locked by a password. Save it "
            "again as .xlsx or CSV."
        ) from None

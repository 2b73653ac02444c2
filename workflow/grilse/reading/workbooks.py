"""A workbook's sheets as grids: .xlsx and .ods through calamine, and .xls through xlrd."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import xlrd
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from grilse.errors import GrilseError
from grilse.reading.cells import MAX_BYTES, Grid, Merge, Row, Stored
from grilse.reading.workbook_markup import Markup, markup_of

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Sheet:
    name: str
    hidden: bool
    grid: Grid


def is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in (_ZIP, _XLS)


def _text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(int(value) if value % 1 == 0 else value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return str(value)


def _rows(values: Iterable[Iterable[object]]) -> list[Row]:
    return [(number, list(map(_text, row))) for number, row in enumerate(values, start=1)]


def _with_faults(rows: list[Row], markup: Markup) -> list[Row]:
    rows += [(number + 1, []) for number in range(len(rows), markup.height)]
    for (number, place), fault in markup.faults.items():
        cells = rows[number - 1][1]
        cells += [""] * (place + 1 - len(cells))
        cells[place] = fault
    return rows


def _zipped(path: Path) -> Iterator[Sheet]:
    with zipfile.ZipFile(path) as archive:
        if sum(part.file_size for part in archive.infolist()) > 5 * MAX_BYTES:
            raise GrilseError("it unpacks to more than 1 GB. Save the table alone, as CSV.")
        markups = markup_of(archive)
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
        for about in (s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet):
            markup = markups[about.name]
            values = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
            grid = Grid(_with_faults(_rows(values), markup), merges=markup.merges)
            yield Sheet(about.name, about.visible != SheetVisibleEnum.Visible, grid)


def _xls(path: Path) -> Iterator[Sheet]:
    book = xlrd.open_workbook(path, io.StringIO(), formatting_info=True, ragged_rows=True)

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[int(cell.value)]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(float(cell.value), book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for sheet in book.sheets():
        merges = [Merge(range(a + 1, b + 1), range(c, d)) for a, b, c, d in sheet.merged_cells]
        rows = _rows(map(value, row) for row in sheet.get_rows())
        yield Sheet(sheet.name, bool(sheet.visibility), Grid(rows, merges=merges))


def read_workbook(path: Path) -> list[Sheet]:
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

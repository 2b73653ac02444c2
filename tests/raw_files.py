"""Writing raw files as people keep them, and reading them back."""

import datetime
import zipfile
from dataclasses import dataclass
from xml.sax.saxutils import escape, quoteattr

import openpyxl
import pandas as pd
import xlwt

from grilse.config.stages import Reading
from grilse.reading.folder import Folder
from grilse.reading.problems import FileFindings, Findings
from grilse.reading.reader import Reader


@dataclass
class Read:
    table: pd.DataFrame | None
    errors: list
    warnings: list
    said: str

    def rows(self, *columns):
        assert self.table is not None, self.said
        table = (
            self.table[list(columns)]
            if columns
            else self.table.drop(columns="older", errors="ignore")
        )
        return table.astype(object).where(table.notna(), None).to_numpy().tolist()


def read_folder(folder, name, **settings):
    reading, findings = Reading(**settings), Findings()
    sources = Folder(folder, reading, findings).sources().get(name, [])
    report = FileFindings(findings, " and ".join(source.label for source in sources))
    table = Reader(reading).read(name, sources, report)
    notes = [f"{file}: {note}" for file, own in findings.notes_by_file().items() for note in own]
    said = "\n".join([*findings.errors, *findings.warnings, *notes])
    table = None if table is None else table.reset_index(drop=True)
    return Read(table, findings.errors, findings.warnings, said)


def read_table_file(folder, name, content, **settings):
    (folder / f"{name}.csv").write_bytes(
        content if isinstance(content, bytes) else content.encode()
    )
    return read_folder(folder, name, **settings)


@dataclass(frozen=True)
class Formula:
    """One that has no saved value."""

    text: str = "1+1"


def _xlsx(path, sheets, hidden, merges):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append([f"={c.text}" if isinstance(c, Formula) else c for c in row])
        for top, bottom, left, right in merges:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.active = next(n for n, name in enumerate(sheets) if name not in hidden)
    book.save(path)


def _xls(path, sheets, hidden, merges):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for number, row in enumerate(rows):
            for place, cell in enumerate(row):
                if cell == "#DIV/0!":
                    sheet.row(number).set_cell_error(place, cell)
                elif cell is not None:
                    sheet.write(number, place, cell, *[dated] * isinstance(cell, datetime.date))
        sheet.merged_ranges.extend(merges)
    book.save(path)


def _ods_cell(cell, span):
    if cell is None:
        return "<table:table-cell/>"
    if isinstance(cell, Formula):
        return f'<table:table-cell table:formula="of:={cell.text}"/>'
    kind = 'office:value-type="string"'
    if cell == "#DIV/0!":
        kind = f'table:formula="of:=1/0" {kind} office:string-value=""'
    elif isinstance(cell, datetime.date):
        kind = f'office:value-type="date" office:date-value="{cell}"'
    elif not isinstance(cell, str):
        kind = f'office:value-type="float" office:value="{cell}"'
    return (
        f"<table:table-cell {kind} {span}><text:p>{escape(str(cell))}</text:p></table:table-cell>"
    )


def _ods(path, sheets, hidden, merges):
    spans = {
        (
            a,
            c,
        ): f'table:number-rows-spanned="{b - a + 1}" table:number-columns-spanned="{d - c + 1}"'
        for a, b, c, d in merges
    }
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    body = ""
    for name, rows in sheets.items():
        style = 'table:style-name="hidden"' * (name in hidden)
        body += f"<table:table table:name={quoteattr(name)} {style}>"
        for number, row in enumerate(rows):
            cells = (_ods_cell(cell, spans.get((number, n), "")) for n, cell in enumerate(row))
            body += f"<table:table-row>{''.join(cells) or '<table:table-cell/>'}</table:table-row>"
        # LibreOffice pads a sheet to its full size.
        body += (
            '<table:table-row table:number-rows-repeated="1048000"><table:table-cell '
            'table:number-columns-repeated="1024"/></table:table-row></table:table>'
        )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:automatic-styles><style:style style:name="
            '"hidden" style:family="table"><style:table-properties table:display="false"/>'
            f"</style:style></office:automatic-styles><office:body><office:spreadsheet>{body}"
            "</office:spreadsheet></office:body></office:document-content>",
        )


def write_workbook(path, sheets, hidden=(), merges=()):
    """A merge is its first and last row, then column, counted from zero."""
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](path, sheets, hidden, merges)
    return path.parent

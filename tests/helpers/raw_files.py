"""Writing raw files as people keep them, and reading them back."""

import datetime
import re
import zipfile
from dataclasses import dataclass
from xml.sax.saxutils import escape, quoteattr

import openpyxl
import pandas as pd
import xlwt
import yaml
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from grilse.config.stages import Reading
from grilse.reading.folder import Folder
from grilse.reading.opening import OpenFolder
from grilse.reading.problems import FileFindings, Findings
from grilse.reading.reader import Reader
from grilse.reading.river_names import Identity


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


def offers_in(text):
    """The settings of each line of config that the messages offer."""
    return [yaml.safe_load(line)["reading"] for line in re.findall(r"`(reading: .*?)`", text)]


def read_folder(folder, name, river=None, **settings):
    reading, findings = Reading(**settings), Findings()
    sources = Folder(folder, reading, findings).sources().get(name, [])
    report = FileFindings(findings, " and ".join(source.label for source in sources))
    table = Reader(
        OpenFolder.of({name: sources}, reading, findings), reading, Identity(river)
    ).read(name, report)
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


@dataclass(frozen=True)
class Raised:
    """Text that ends in a superscript."""

    text: str
    mark: str


def _xlsx_cell(cell):
    if isinstance(cell, Raised):
        return CellRichText(cell.text, TextBlock(InlineFont(vertAlign="superscript"), cell.mark))
    return f"={cell.text}" if isinstance(cell, Formula) else cell


def _xlsx(path, sheets, hidden, merges, hidden_rows):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(list(map(_xlsx_cell, row)))
        for number in hidden_rows:
            sheet.row_dimensions[number].hidden = True
        for top, bottom, left, right in merges:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.active = next(n for n, name in enumerate(sheets) if name not in hidden)
    book.save(path)


def _xls(path, sheets, hidden, merges, hidden_rows):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for number, row in enumerate(rows):
            for place, cell in enumerate(row):
                if cell == "#DIV/0!":
                    sheet.row(number).set_cell_error(place, cell)
                elif isinstance(cell, Raised):
                    runs = [cell.text, (cell.mark, xlwt.easyfont("escapement superscript"))]
                    sheet.write_rich_text(number, place, runs)
                elif cell is not None:
                    sheet.write(number, place, cell, *[dated] * isinstance(cell, datetime.date))
        for number in hidden_rows:
            sheet.row(number - 1).hidden = True
        sheet.merged_ranges.extend(merges)
    book.save(path)


def _ods_cell(cell, span):
    if cell is None:
        return "<table:table-cell/>"
    if isinstance(cell, Formula):
        return f'<table:table-cell table:formula="of:={cell.text}"/>'
    kind = 'office:value-type="string"'
    if isinstance(cell, Raised):
        text = f'{cell.text}<text:span text:style-name="raised">{cell.mark}</text:span>'
        return f"<table:table-cell {kind}><text:p>{text}</text:p></table:table-cell>"
    if cell == "#DIV/0!":
        kind = f'table:formula="of:=1/0" {kind} office:string-value=""'
    elif isinstance(cell, datetime.date):
        kind = f'office:value-type="date" office:date-value="{cell}"'
    elif not isinstance(cell, str):
        kind = f'office:value-type="float" office:value="{cell}"'
    return (
        f"<table:table-cell {kind} {span}><text:p>{escape(str(cell))}</text:p></table:table-cell>"
    )


def _ods(path, sheets, hidden, merges, hidden_rows):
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
            body += "<table:table-row" + ' table:visibility="filter"' * (number + 1 in hidden_rows)
            body += f">{''.join(cells) or '<table:table-cell/>'}</table:table-row>"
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
            '</style:style><style:style style:name="raised" style:family="text">'
            '<style:text-properties style:text-position="super 58%"/>'
            f"</style:style></office:automatic-styles><office:body><office:spreadsheet>{body}"
            "</office:spreadsheet></office:body></office:document-content>",
        )


def _html(path, sheets, hidden, merges, hidden_rows):
    def text(cell):
        if isinstance(cell, Raised):
            return f"{cell.text}<sup>{cell.mark}</sup>"
        return "&nbsp;" if cell is None else escape(str(cell))

    (rows,) = sheets.values()
    lines = ("<tr>" + "".join(f"<td>{text(cell)}</td>" for cell in row) + "</tr>" for row in rows)
    path.write_text(f"<html><body><table>{''.join(lines)}</table></body></html>", "utf-8")


def _xml(path, sheets, hidden, merges, hidden_rows):
    def data(cell):
        if isinstance(cell, Raised):
            return f'<Data ss:Type="String">{cell.text}<Sup>{cell.mark}</Sup></Data>'
        kind = "Number" if isinstance(cell, int | float) else "String"
        return f'<Data ss:Type="{kind}">{escape(str(cell))}</Data>'

    body, space = "", "urn:schemas-microsoft-com:office:spreadsheet"
    for name, rows in sheets.items():
        body += f"<Worksheet ss:Name={quoteattr(name)}><Table>"
        for number, row in enumerate(rows, start=1):
            cells = (
                f'<Cell ss:Index="{n}">{data(c)}</Cell>'
                for n, c in enumerate(row, 1)
                if c is not None
            )
            body += f'<Row ss:Hidden="{int(number in hidden_rows)}">{"".join(cells)}</Row>'
        body += "</Table></Worksheet>"
    book = f'<Workbook xmlns="{space}" xmlns:ss="{space}">{body}</Workbook>'
    path.write_text(f'<?xml version="1.0"?>\n{book}', "utf-8")


def write_workbook(path, sheets, hidden=(), merges=(), hidden_rows=()):
    """A merge is its first and last row, then column, counted from zero.

    A web page and Excel 2003 XML are named .xls, as databases name them.
    """
    write = {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods, ".html": _html, ".xml": _xml}[path.suffix]
    named = path.with_suffix(".xls") if path.suffix in (".html", ".xml") else path
    write(named, sheets, hidden, merges, hidden_rows)
    return path.parent

"""Web pages and Excel 2003 XML, which databases export under the name .xls, as grids."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from xml.etree import ElementTree

from grilse.errors import GrilseError
from grilse.reading.cells import Grid, Merge, Stored, without_footnote
from grilse.reading.workbook_markup import Markup, local_name

_HTML = re.compile(
    r"\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<(!doctype html|html|table|head|meta|body|style|div)\b",
    re.I | re.S,
)
_EXCEL_XML = "urn:schemas-microsoft-com:office:spreadsheet"


def is_markup(opening: str) -> bool:
    return bool(_HTML.match(opening)) or opening.lstrip().startswith(("<?xml", "<Workbook"))


@dataclass
class _Cells:
    """A table that is filled cell by cell."""

    markup: Markup = field(default_factory=Markup)
    cells: dict[tuple[int, int], str] = field(default_factory=dict)  # By row number and place

    def put(self, row: int, place: int, runs: list[tuple[str, bool]], high: int, wide: int) -> None:
        self.markup.reach(row + high - 1, place + wide - 1)
        rows, places = range(row, row + high), range(place, place + wide)
        self.cells |= {(r, p): "" for r in rows for p in places}
        bare = without_footnote(runs)
        self.cells[row, place] = " ".join((bare or "".join(text for text, _ in runs)).split())
        if bare:
            self.markup.footnoted[row, place] = bare
        if high * wide > 1:
            self.markup.merges.append(Merge(rows, places))

    def grid(self) -> Grid:
        found = self.markup
        rows = [
            (row, [self.cells.get((row, place), "") for place in range(found.width)])
            for row in range(1, found.height + 1)
        ]
        return found.grid(rows)


def _whole_number(text: str | None, default: int) -> int:
    return int(text) if text and text.isdecimal() else default


class _Page(HTMLParser):
    """A page's tables, one under another. A caption or a heading is a row of its own."""

    def __init__(self) -> None:
        super().__init__()
        self.table, self.row, self.place = _Cells(), 0, 0
        self.runs: list[tuple[str, bool]] | None = None
        self.span, self.raised = (1, 1), False

    def _end_cell(self) -> None:
        if self.runs is not None:
            while (self.row, self.place) in self.table.cells:
                self.place += 1
            self.table.put(max(self.row, 1), self.place, self.runs, *self.span)
        self.runs, self.raised = None, False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        is_title = bool(re.fullmatch("caption|h[1-6]|p", tag)) and self.runs is None
        if is_title or tag in ("tr", "td", "th", "table"):
            self._end_cell()
        if is_title or tag == "tr":
            self.row, self.place = self.row + 1, 0
        if is_title or tag in ("td", "th"):
            high, wide = (
                max(1, _whole_number(dict(attrs).get(n), 1)) for n in ("rowspan", "colspan")
            )
            self.runs, self.span = [], (high, wide)
        self.raised |= tag == "sup"
        if tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self.raised &= tag != "sup"
        if re.fullmatch("t[dhr]|table|caption|h[1-6]", tag):
            self._end_cell()

    def handle_data(self, data: str) -> None:
        if self.runs is not None:
            self.runs.append((data, self.raised))


def _runs(element: ElementTree.Element, raised: bool = False) -> list[tuple[str, bool]]:
    raised |= local_name(element.tag) == "Sup"
    found = [(element.text or "", raised)]
    for child in element:
        found += [*_runs(child, raised), (child.tail or "", raised)]
    return found


def _worksheet(sheet: ElementTree.Element) -> Grid:
    table, row = _Cells(), 0
    for cells in sheet.iter(f"{{{_EXCEL_XML}}}Row"):
        given = {local_name(key): value for key, value in cells.items()}
        row, place = max(1, _whole_number(given.get("Index"), row + 1)), 0
        if given.get("Hidden") == "1":
            table.markup.hidden_rows.add(row)
        for cell in cells:
            given = {local_name(key): value for key, value in cell.items()}
            place = max(1, _whole_number(given.get("Index"), place + 1))
            high, wide = (1 + _whole_number(given.get(n), 0) for n in ("MergeDown", "MergeAcross"))
            for data in (data for data in cell if local_name(data.tag) == "Data"):
                table.put(row, place - 1, _runs(data), high, wide)
                if "Number" in data.attrib.values():
                    table.cells[row, place - 1] = Stored(table.cells[row, place - 1])
            place += wide - 1
        row += _whole_number(cells.get(f"{{{_EXCEL_XML}}}Span"), 0)
    return table.grid()


def grids_of(text: str) -> dict[str, Grid]:
    """By the sheets' names."""
    if _HTML.match(text):
        page = _Page()
        page.feed(text + "</table>")
        if page.table.markup.width < 2:
            raise GrilseError(
                "it is a web page without a table. Open it, and save the table as .xlsx or CSV."
            )
        return {"page": page.table.grid()}
    try:  # A workbook has no DOCTYPE, whose entities could fill the memory.
        book = ElementTree.fromstring("" if "<!DOCTYPE" in text else text.lstrip())
        sheets = list(book.iter(f"{{{_EXCEL_XML}}}Worksheet"))
    except ElementTree.ParseError:
        sheets = []
    if not sheets:
        raise GrilseError(
            "it is XML, but no whole Excel 2003 workbook. Save the table as .xlsx or CSV."
        )
    return {sheet.get(f"{{{_EXCEL_XML}}}Name", ""): _worksheet(sheet) for sheet in sheets}

"""What calamine does not tell of .xlsx and .ods sheets: their size, and how they look.

It reads an error and an unsaved formula as an empty cell, a footnote mark as a digit and a hidden
row as any other, and it aborts if a sheet is too large.
"""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from grilse.errors import GrilseError
from grilse.reading.cells import (
    UNSAVED,
    Grid,
    Merge,
    Percent,
    Row,
    Stored,
    cell_at,
    column_letters,
    refuse_many_rows,
    without_footnote,
)

MAX_CELLS = 20_000_000  # From A1 to the furthest filled cell
_MAX_COLUMNS = 16_384
_PERCENT_FORMATS = ("9", "10")  # Those that every .xlsx file has, without listing them
_TRUE = ("1", "true")


@dataclass
class Markup:
    faults: dict[tuple[int, int], str] = field(default_factory=dict)  # By row number and place
    merges: list[Merge] = field(default_factory=list)
    footnoted: dict[tuple[int, int], str] = field(default_factory=dict)  # Without their marks
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    percent: set[tuple[int, int]] = field(default_factory=set)  # Cells that show a percentage
    height: int = 0
    width: int = 0

    def grid(self, rows: list[Row]) -> Grid:
        rows += [(number + 1, []) for number in range(len(rows), self.height)]
        for (number, place), text in (self.footnoted | self.faults).items():
            cells = rows[number - 1][1]
            cells += [""] * (place + 1 - len(cells))
            cells[place] = text
        for number, place in self.percent:
            cells = rows[number - 1][1] if number <= len(rows) else []
            # A larger number was typed as a percentage, or has the format by mistake.
            if isinstance(cell := cell_at(cells, place), Stored) and abs(float(cell)) <= 1:
                cells[place] = Percent(cell)
        hidden = (self.hidden_rows, self.hidden_columns)
        return Grid(rows, None, self.merges, *hidden, set(self.footnoted))

    def reach(self, row: int, place: int) -> None:
        self.height, self.width = max(self.height, row), max(self.width, place + 1)
        refuse_many_rows(self.height)
        if self.height * self.width > MAX_CELLS:
            raise GrilseError(
                f"a sheet reaches to cell {column_letters(self.width - 1)}{self.height}, and the "
                f"limit is {MAX_CELLS:,} cells. Delete any stray cell, or save the table as CSV."
            )


def local_name(name: str) -> str:
    return name.rpartition("}")[2]


def _elements(archive: ZipFile, part: str, *names: str) -> Iterator[tuple[str, dict, Element]]:
    """The elements of these names as each ends, with attributes. None is kept in memory."""
    with archive.open(part) as file:
        parents: list[Element] = []
        for event, element in iterparse(file, ("start", "end")):
            if event == "start":
                parents.append(element)
                continue
            parents.pop()
            if (name := local_name(element.tag)) in names:
                yield name, {local_name(key): value for key, value in element.items()}, element
                parents[-1].remove(element)


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    place = sum((ord(letter) - 64) * 26**n for n, letter in enumerate(letters.upper()[::-1]))
    return int(reference[len(letters) :]), place - 1


def _xlsx_footnoted(text: Element) -> str | None:
    runs = [
        (
            "".join(part.text or "" for part in run if local_name(part.tag) == "t"),
            any(part.get("val") == "superscript" for part in run.iter()),
        )
        for run in text
        if local_name(run.tag) == "r"
    ]
    return without_footnote(runs)


def shows_percent(number_format: str) -> bool:
    """A sign that is quoted or escaped is only text, and scales nothing."""
    return "%" in re.sub(r'"[^"]*"|[\\_].', "", number_format)


def _percent_styles(archive: ZipFile, part: str) -> set[str]:
    formats, styles = set(_PERCENT_FORMATS), []
    for name, given, element in _elements(archive, part, "numFmt", "cellXfs"):
        if name == "cellXfs":
            styles = [style.get("numFmtId") for style in element]
        elif shows_percent(given.get("formatCode", "")):
            formats.add(given.get("numFmtId", ""))
    return {str(number) for number, style in enumerate(styles) if style in formats}


def _xlsx_sheet(
    archive: ZipFile, part: str, uncalculated: bool, footnoted: dict[str, str], percent: set[str]
) -> Markup:
    """`footnoted` has the shared strings that bear a mark, and `percent` styles, by number."""
    markup, results = Markup(), {}
    row = 0
    for name, given, element in _elements(archive, part, "row", "mergeCell", "col"):
        if name == "col":
            if given.get("hidden") in _TRUE:
                last = min(int(given["max"]), _MAX_COLUMNS)
                markup.hidden_columns.update(range(int(given["min"]) - 1, last))
            continue
        if name == "mergeCell":
            corners = [_position(corner) for corner in given["ref"].split(":")]
            (top, left), (bottom, right) = corners[0], corners[-1]
            markup.merges.append(Merge(range(top, bottom + 1), range(left, right + 1)))
            continue
        row, place = int(given.get("r", row + 1)), -1
        if given.get("hidden") in _TRUE:
            markup.hidden_rows.add(row)
        for cell in element:
            row, place = _position(cell.attrib["r"]) if "r" in cell.attrib else (row, place + 1)
            if not len(cell):
                continue
            markup.reach(row, place)
            if cell.get("s") in percent:
                markup.percent.add((row, place))
            parts = {local_name(child.tag): child.text for child in cell}
            if cell.get("t") == "s" and parts.get("v") in footnoted:
                markup.footnoted[row, place] = footnoted[str(parts["v"])]
            elif "is" in parts and (bare := _xlsx_footnoted(cell[-1])):
                markup.footnoted[row, place] = bare
            elif cell.get("t") == "e":
                markup.faults[row, place] = parts.get("v") or "#ERROR"
            elif "f" in parts and (parts.get("v") or cell.get("t") not in ("str", "inlineStr")):
                results[row, place] = parts.get("v")
    # Some programs save a zero for every formula, and leave the sums to whatever opens the file.
    placeholders = uncalculated and set(results.values()) <= {"0", None}
    markup.faults |= {at: UNSAVED for at, value in results.items() if placeholders or not value}
    return markup


def _xlsx(archive: ZipFile) -> dict[str, Markup]:
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    parts = {link["Id"]: posixpath.join("/xl", link["Target"]) for _, link, _ in links}
    found = [
        (name, given) for name, given, _ in _elements(archive, "xl/workbook.xml", "sheet", "calcPr")
    ]
    uncalculated = any(given.get("fullCalcOnLoad") in _TRUE for _, given in found)
    stored = {name.casefold().replace("\\", "/"): name for name in archive.namelist()}
    footnoted = {}
    if shared := stored.get("xl/sharedstrings.xml"):
        strings = enumerate(_elements(archive, shared, "si"))
        footnoted = {str(n): bare for n, (*_, text) in strings if (bare := _xlsx_footnoted(text))}
    styles = stored.get("xl/styles.xml")
    percent = _percent_styles(archive, styles) if styles else set()
    return {
        given["name"]: _xlsx_sheet(
            archive,
            stored[posixpath.normpath(parts[given["id"]])[1:].casefold()],
            uncalculated,
            footnoted,
            percent,
        )
        for name, given in found
        if name == "sheet" and given.get("id") in parts
    }


def _ods_footnoted(cell: Element, raised: set[str]) -> str | None:
    runs = []
    for line in (line for line in cell if local_name(line.tag) == "p"):
        runs.append((line.text or "", False))
        for span in line:
            runs.append(("".join(span.itertext()), not raised.isdisjoint(span.attrib.values())))
            runs.append((span.tail or "", False))
    return without_footnote(runs)


def _ods_row(cells: Element, rows: range, markup: Markup, raised: set[str]) -> None:
    """`raised` has the names of the styles that are superscripts."""
    place = 0
    for cell in cells:
        given = {local_name(key): value for key, value in cell.items()}
        places = range(place, place := place + int(given.get("number-columns-repeated", 1)))
        if not (len(cell) or "value-type" in given or "formula" in given):
            continue
        markup.reach(rows[-1], places[-1])
        text = "".join("".join(p.itertext()) for p in cell if local_name(p.tag) == "p")
        high, wide = (int(given.get(f"number-{axis}-spanned", 1)) for axis in ("rows", "columns"))
        if high * wide > 1:
            markup.merges.append(
                Merge(range(rows[0], rows[0] + high), range(places[0], places[0] + wide))
            )
        if given.get("value-type") == "percentage":
            markup.percent |= {(row, at) for row in rows for at in places}
        if raised and (bare := _ods_footnoted(cell, raised)):
            markup.footnoted |= {(row, at): bare for row in rows for at in places}
        unsaved = not len(cell) and not any(key.endswith("value") for key in given)
        if "formula" in given and (unsaved or re.match("#|Err:", text)):
            markup.faults |= {(row, at): text or UNSAVED for row in rows for at in places}


def _ods(archive: ZipFile) -> dict[str, Markup]:
    sheets, markup, row, place, raised = {}, Markup(), 1, 0, set()
    names = ("style", "table", "table-row", "table-column")
    for name, given, element in _elements(archive, "content.xml", *names):
        hidden = given.get("visibility") in ("collapse", "filter")
        if name == "style":
            looks = {local_name(key): value for part in element for key, value in part.items()}
            if re.match("super|[1-9]", looks.get("text-position", "")):
                raised.add(given["name"])
        elif name == "table":
            sheets[given.get("name", "")], markup, row, place = markup, Markup(), 1, 0
        elif name == "table-column":
            places = range(place, place := place + int(given.get("number-columns-repeated", 1)))
            markup.hidden_columns.update(places[:_MAX_COLUMNS] if hidden else ())
        else:
            rows = range(row, row := row + int(given.get("number-rows-repeated", 1)))
            _ods_row(element, rows, markup, raised)
            if hidden and markup.height >= rows[0]:
                markup.hidden_rows.update(rows)
    return sheets


def markup_of(archive: ZipFile) -> dict[str, Markup]:
    """By the sheets' names."""
    return _ods(archive) if "content.xml" in archive.namelist() else _xlsx(archive)

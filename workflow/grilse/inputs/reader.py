"""The one reader of users' tables. A table's index is its rows' numbers in the file."""

import re
import unicodedata
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from grilse.config.stages import Reading
from grilse.errors import GrilseError
from grilse.inputs import numbers
from grilse.inputs.cells import Sheet, Stored, read_sheet
from grilse.inputs.problems import FileFindings
from grilse.inputs.schemas import SCHEMAS, Column, Schema
from grilse.inputs.vocabulary import HEADINGS, MISSING, OLDER_THAN_3SW, covariate_name, plain

_INVISIBLE = " \t\n\r\u00a0\u200b\u202f\u2009\u3000\u200e\u200f\u2060"


def _places(cells: list[str], schema: Schema, mapping: dict[str, str]) -> dict[str, list[int]]:
    """Where each column is. The config's heading beats its own name, which beats a synonym."""
    headings, places = [plain(cell) for cell in cells], {}
    mapped = {plain(heading) for heading in mapping.values()}
    for column in schema.columns:
        name = column.name
        if column.lowest < 0:  # The user's own, whose heading may be in any script
            places[name] = [
                place for place, cell in enumerate(cells) if covariate_name(cell) == name
            ]
            continue
        choices = [[mapping[name]]] if name in mapping else [[name], HEADINGS.get(name, "").split()]
        for words in choices:
            wanted = set(map(plain, words)) - (set() if name in mapping else mapped)
            if found := [place for place, heading in enumerate(headings) if heading in wanted]:
                places[name] = found
                break
    return places


def _with_own_columns(schema: Schema, sheet: Sheet, mapping: dict[str, str]) -> Schema:
    """The schema, and a column for each other heading that has mostly numbers below it."""
    headings, own = sheet.header[1], {}
    known = {place for found in _places(headings, schema, mapping).values() for place in found}
    for place, name in enumerate(map(covariate_name, headings)):
        cells = (_tidy(row[place]) for _, row in sheet.rows if len(row) > place)
        parsed = [any(np.isfinite(numbers.parse(c, mark)) for mark in ".,") for c in cells if c]
        numeric = any(parsed) and 2 * sum(parsed) >= len(parsed)
        if numeric and place not in known and name not in ("", "year", "stage", *schema.key):
            own[name] = Column(name, "number", lowest=-np.inf)
    return replace(schema, columns=(*schema.columns, *own.values()))


def _swallows_rows(cells: list[str], delimiter: str, width: int) -> bool:
    """Whether a cell holds whole rows, as it does after a stray quote."""
    lines = (line for cell in cells if "\n" in cell for line in cell.split("\n")[1:])
    return any(line.count(delimiter) >= width - 1 for line in lines)


def _text_table(
    sheet: Sheet, table: str, schema: Schema, mapping: dict[str, str], report: FileFindings
) -> pd.DataFrame | None:
    line, headings = sheet.header
    places = _places(headings, schema, mapping)
    absent = [
        c.name
        for c in schema.columns
        if c.name not in places and (not c.optional or c.name in mapping)
    ]
    for name in absent:
        report.error(
            f"not among the headings {[h for h in headings if h.strip()][:20]}. Rename yours, "
            f"or give it in the config under `reading.columns.{table}.{name}`."
            + " The table needs one row for each year and stage."
            * (name == "stage"),
            line,
            name,
        )
    twice = {name: found for name, found in places.items() if len(found) > 1}
    for name, found in twice.items():
        report.error(f"it could be any of {[headings[i] for i in found]}. Keep one.", line, name)
    if absent or twice:
        return None

    used = {place for (place,) in places.values()}
    report.findings.ignored[report.file] = [
        h for i, h in enumerate(headings) if i not in used and h.strip()
    ]
    width, rows = len(headings), []
    for number, cells in sheet.rows:
        if sheet.delimiter and "".join(cells[width:]).strip():
            report.error(
                f"it has {len(cells)} cells under {width} headings. Quote any value that holds "
                f"a {sheet.delimiter!r}, or add the missing heading.",
                number,
            )
        elif sheet.delimiter and _swallows_rows(cells, sheet.delimiter, width):
            report.error("a quote opens here and runs over the next rows. Remove it.", number)
        else:
            rows.append((number, cells + [""] * (width - len(cells))))
    return pd.DataFrame(
        {name: [cells[i] for _, cells in rows] for name, (i,) in places.items()},
        index=[number for number, _ in rows],
        dtype=object,
    )


def _tidy(cell: str) -> str:
    if isinstance(cell, Stored):
        return cell
    cell = unicodedata.normalize("NFC", cell).strip(_INVISIBLE)
    return "" if cell.casefold() in MISSING else cell


def _decimal_mark(text: pd.DataFrame, delimiter: str | None, setting: str | None) -> str | None:
    """The file's decimal mark, or None where only cells such as 1,234 could tell."""
    typed = {cell for name in text for cell in text[name] if not isinstance(cell, Stored)}
    marks = numbers.proven_marks(typed)
    if len(marks) == 1:
        return marks.pop()
    if setting or marks:
        return setting
    # Programs that part cells with commas write decimal points, unless they quote them.
    return "." if delimiter == "," and not any("," in cell for cell in typed) else None


def _number(cell: str, mark: str | None, column: Column) -> float:
    """The cell's value. NaN means not a number, and infinity that it could be either of two."""
    if isinstance(cell, Stored):
        return float(cell)
    readings = {numbers.parse(cell, each) for each in mark or ".,"}
    readings = {value for value in readings if not np.isnan(value)}
    possible = {
        value
        for value in readings
        if column.lowest <= value <= column.highest and (column.kind != "whole" or value % 1 == 0)
    }
    values = possible or readings
    return values.pop() if len(values) == 1 else np.inf if values else np.nan


def _numeric(text: pd.Series, column: Column, mark: str | None, report: FileFindings) -> pd.Series:
    known = {cell: _number(cell, mark, column) for cell in set(text)}
    values = text.map(known).astype(float)
    cells = pd.DataFrame({"text": text, "value": values})
    name, finite = column.name, np.isfinite(values)
    limits = f"from {column.lowest:g} to {column.highest:g}"
    checks = {
        "{text!r} is not a number. Give a plain number, or delete it or its row.": (
            values.isna() & (text != "")
        ),
        "the mark in {text!r} could part decimals or thousands. Set `reading.decimal` in the "
        "config, or write the number without a thousands separator.": np.isinf(values),
        "{text} is negative. Correct it, or leave the cell empty if it is not known.": (
            (values < 0) & (column.lowest >= 0)
        ),
        f"{{text}} is outside the range {limits}. Check the value and its unit.": (
            finite & (values >= 0) & ~values.between(column.lowest, column.highest)
        ),
        "{text} is not a whole number. Correct it.": (
            finite & (values >= 0) & (values % 1 > 0) & (column.kind == "whole")
        ),
    }
    for message, bad in checks.items():
        report.rows(cells[bad], name, message)
    return values.mask(pd.concat(checks, axis="columns").any(axis="columns"))


def _classes(text: pd.Series, column: Column, report: FileFindings) -> pd.Series:
    spellings = column.spellings or {}

    def meaning(cell: str) -> str | None:
        # Signs are dropped from words (1-SW), but must not turn 10 or -1 into 1.
        cell = re.sub(r"^(\d)[.,]0+$", r"\1", cell)
        return None if re.match(r"-\d|\d[.,]?\d", cell) else spellings.get(plain(cell))

    values = text.map({cell: meaning(cell) for cell in set(text)})
    allowed = list(dict.fromkeys(spellings.values()))
    report.rows(
        text[values.isna() & (text != "")].to_frame("text"),
        column.name,
        f"{{text!r}} is not a known value. Use one of: {', '.join(allowed)}.",
    )
    return values.astype(float if allowed[0].isdigit() else "str")


def read_input(
    path: Path, table: str, reading: Reading, report: FileFindings
) -> pd.DataFrame | None:
    """Read one table, adding its problems to `report`. A bad cell is left missing."""
    schema, mapping = SCHEMAS[table], reading.columns.get(table, {})
    try:
        sheet = read_sheet(
            path, lambda row: len(_places(row, schema, mapping)), reading.encoding, report.warn
        )
    except (GrilseError, OSError) as error:
        report.error(str(error))
        return None
    if not sheet.rows:
        report.error("it has no rows of data. Fill it, or take it out of the folder.")
        return None
    if schema.open_ended:
        schema = _with_own_columns(schema, sheet, mapping)
    text = _text_table(sheet, table, schema, mapping, report)
    if text is None:
        return None
    text = pd.DataFrame(
        {name: [_tidy(cell) for cell in text[name]] for name in text}, text.index, dtype=object
    )
    text = text[(text != "").any(axis="columns")]
    numeric = [c.name for c in schema.columns if c.kind in ("number", "whole") and c.name in text]
    mark = _decimal_mark(text[numeric], sheet.delimiter, reading.decimal)

    result = pd.DataFrame(index=text.index)
    for column in schema.columns:
        cells = text.get(column.name, pd.Series("", index=text.index, dtype=object))
        if column.filled:
            report.rows(text[cells == ""], column.name, "it is empty. Fill it, or delete the row.")
        if column.kind == "text":
            result[column.name] = cells.map(str).where(cells != "").astype("str")
        elif column.kind == "class":
            result[column.name] = _classes(cells, column, report)
        else:
            result[column.name] = _numeric(cells, column, mark, report)
    if "stage" in text:
        result["older"] = text["stage"].map(plain).map(OLDER_THAN_3SW).fillna(0).astype(int)
    keys = [column.name for column in schema.columns if column.filled]
    result = result.dropna(subset=keys)
    if result.empty:
        report.error("it has no usable rows. Mend it, or take it out of the folder.")
        return None
    return result.astype({name: int for name in keys if result[name].dtype == float})

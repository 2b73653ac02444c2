"""The `rivers` table: each river's name and place, and the settings that it has of its own."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from grilse.config.base import merged
from grilse.config.stages import Reading
from grilse.errors import GrilseError
from grilse.reading import numbers
from grilse.reading.cells import Grid, Row, Stored, key_of, tidy
from grilse.reading.folder import Folder
from grilse.reading.list_headings import (
    OWN_COLUMNS,
    ListColumn,
    columns_of,
    header_of,
    warn_of_titles,
)
from grilse.reading.problems import FileFindings, Findings, setting
from grilse.reading.records import fault_in
from grilse.reading.river_names import Identity, code_key
from grilse.reading.text_files import read_text
from grilse.tables.schemas import RIVERS, Column
from grilse.tables.vocabulary import plain

_MOST_DEGREES = {"latitude": 90, "longitude": 180}
_TEXT = ("river", "river_code", "region", "config", "raw", "author", "mirror")
_TOTALS = ("total", "totals", "grandtotal", "sum")  # `names_total` would take the River Somme too.


@dataclass
class Entry:
    """One row. Its `problems` refuse this river alone."""

    name: str
    place: str  # The file and row
    river_code: str = ""
    cells: dict[str, str] = field(default_factory=dict)  # The whole row, by plain heading
    region: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    config: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    headings: dict[str, str] = field(default_factory=dict)  # By the key that each one sets
    problems: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class RiverList:
    file: Path
    label: str
    entries: list[Entry]
    warnings: list[str]

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(key_of(entry.name) for entry in self.entries)

    @cached_property
    def codes(self) -> frozenset[str]:
        return frozenset(code_key(entry.river_code) for entry in self.entries) - {""}

    def identity(self, name: str, has_own_folder: bool = False) -> Identity:
        entry = next((entry for entry in self.entries if entry.name == name), Entry(name, ""))
        return Identity(
            name,
            True,
            code_key(entry.river_code),
            entry.cells,
            self.names,
            self.codes,
            has_own_folder,
        )


def _score(reading: Reading, grid: Grid) -> int:
    header = header_of(grid, reading)
    return 1 + len(header[1]) if header else 0


def _as_number(name: str) -> Column:
    """A share or a degree cannot run to thousands, which settles how 0,450 is read."""
    most = _MOST_DEGREES.get(name, 1 if "share" in name else np.inf)
    return Column(name, "number", -most, most)


def _value(cell: str, name: str, mark: str | None) -> Any:
    marks = "." if isinstance(cell, Stored) else mark or ".,"
    values = numbers.could_be(cell, _as_number(name), marks=marks)
    if len(values) > 1:
        raise GrilseError(
            f"the mark in {cell!r} could part decimals or thousands. Write the number without a "
            f"thousands separator, or say which in the config, as in {setting('decimal', to=',')}."
        )
    if name in _MOST_DEGREES and not (values and abs(max(values)) <= _MOST_DEGREES[name]):
        most = _MOST_DEGREES[name]
        raise GrilseError(f"{cell!r} is no {name}. Give decimal degrees, from -{most} to {most}.")
    if values:
        return int(value) if (value := values.pop()) % 1 == 0 else value
    try:
        return yaml.safe_load(str(cell)) if cell[0] in "[{" else str(cell)
    except yaml.YAMLError:
        raise GrilseError(f"{cell!r} cannot be read. Write it as in a config file.") from None


def _entry(
    row: Row, header: Row, columns: dict[int, ListColumn], mark: str | None, label: str
) -> Entry | None:
    number, cells = row
    given = {column.key: (at, cells[at]) for at, column in columns.items() if at < len(cells)}
    if not (name := " ".join(tidy(given.pop("river", (0, ""))[1]).split())):
        return None
    entry, report = Entry(name, f"{label}, row {number}"), FileFindings(Findings(), label)
    for key, (place, cell) in given.items():
        if key == "region":  # NA may be North America.
            entry.region = " ".join(cell.split()) or None
        if key == "region" or not (cell := tidy(cell)):
            continue
        try:
            value: Any = str(cell) if key in _TEXT else _value(cell, key, mark)
        except GrilseError as error:
            report.error(str(error), number, header[1][place])
            continue
        if isinstance(value, int | float) and columns[place].multiple > 1:
            value = round(value * columns[place].multiple)
        if key in OWN_COLUMNS:
            setattr(entry, key, value)
            continue
        for part in reversed(key.split(".")):
            value = {part: value}
        entry.settings, entry.headings[key] = merged(entry.settings, value), header[1][place]
    entry.cells = {
        plain(h): str(tidy(c)) for h, c in zip(header[1], cells, strict=False) if plain(h)
    }
    entry.cells |= dict.fromkeys(map(plain, OWN_COLUMNS["region"].split()), entry.region or "")
    entry.problems = report.findings.errors
    return entry


def _region_key(region: str) -> str:
    return unicodedata.normalize("NFKC", region).casefold().rstrip(".")


def _entries(grid: Grid, header: Row, reading: Reading, report: FileFindings) -> Iterator[Entry]:
    columns = columns_of(header, reading, report)
    warn_of_titles(grid, header, columns, report)
    rows = [
        (number, cells)
        for number, cells in grid.rows
        if number > header[0]
        and "".join(cells).strip()
        and cells != header[1]
        and not cells[0].lstrip().startswith("#")
    ]
    amounts = (
        (number, _as_number(column.key), cell)
        for number, cells in rows
        for place, column in columns.items()
        if column.key not in _TEXT and place < len(cells) and (cell := tidy(cells[place]))
    )
    mark = numbers.decimal_mark(numbers.evidence(amounts), grid.delimiter, reading.decimal, report)
    regions: dict[str, str] = {}
    for row in rows:
        if not (entry := _entry(row, header, columns, mark, report.file)):
            report.warn(f"{report.where([row[0]])} names no river, and is not used.")
            continue
        if plain(entry.name) in _TOTALS:
            report.warn(f"{report.where([row[0]])} is taken for a total, and is not used.")
            continue
        if fault := fault_in(row[1], len(header[1]), grid.delimiter):
            entry = Entry(entry.name, entry.place, problems=[f"{entry.place}: {fault}"])
        if entry.region:  # Case and full stops must not split a region in two.
            entry.region = regions.setdefault(_region_key(entry.region), entry.region)
        yield entry


def _once_each(entries: list[Entry]) -> list[Entry]:
    """Namesakes go by their codes too. Case does not tell rivers apart."""
    by_name, by_code = defaultdict(list), defaultdict(list)
    for entry in entries:
        by_name[key_of(entry.name)].append(entry)
    kept = []
    for first, *others in by_name.values():
        codes = {code_key(entry.river_code) for entry in (first, *others)} - {""}
        if others and len(codes) > len(others):
            kept += [replace(e, name=f"{e.name} ({e.river_code})") for e in (first, *others)]
            continue
        first.problems += [
            f"{other.place}: {other.name!r} is listed twice ({first.place}). Keep one row, or "
            "give the rivers different names in every table, or a `river_code` each."
            for other in others
        ]
        kept.append(first)
    for entry in (entry for entry in kept if entry.river_code):
        by_code[code_key(entry.river_code)].append(entry)
    for entry in (entry for alike in by_code.values() if alike[1:] for entry in alike):
        entry.problems += [
            f"{entry.place}: another river has its code, {entry.river_code!r}. Correct one."
        ]
    return kept


def read_river_list(folder: Path, reading: Reading) -> RiverList | None:
    """None if the folder has no such table. A fault of the whole table is an error."""
    found = Folder(folder, reading, Findings())
    source = found.river_list()
    report = FileFindings(Findings(errors=found.findings.errors), source.label if source else "")
    entries = []
    try:
        if source:
            sheet = source.sheet
            grid = (
                sheet.grid
                if sheet
                else read_text(source.path, partial(_score, reading), reading.encoding, report)
            )
            if not (header := header_of(grid, reading)):
                raise GrilseError(
                    "it has no column `river`. Head the rivers' names so, or give their heading "
                    f"under `reading.columns.{RIVERS}.river`."
                )
            if not (entries := list(_entries(grid, header, reading, report))):
                raise GrilseError("it lists no river. Add some, or take it out of the folder.")
    except (GrilseError, OSError) as error:
        report.error(str(error))
    if report.findings.errors:
        raise GrilseError("\n".join(report.findings.errors))
    if not source:
        return None
    return RiverList(source.path, source.label, _once_each(entries), report.findings.warnings)

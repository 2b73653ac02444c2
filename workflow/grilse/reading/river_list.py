"""The `rivers` table: each river's name and place, and the settings that it has of its own."""

import difflib
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from grilse.config.base import merged
from grilse.config.stages import Reading, as_list
from grilse.config.top_level import Config
from grilse.errors import GrilseError
from grilse.reading import numbers
from grilse.reading.blocks import HEADER_WITHIN
from grilse.reading.cells import Grid, Row, Stored, tidy
from grilse.reading.folder import Folder
from grilse.reading.problems import FileFindings, Findings, setting
from grilse.reading.records import fault_in
from grilse.reading.text_files import read_text
from grilse.tables.schemas import RIVERS, Column
from grilse.tables.vocabulary import HEADINGS, plain

_OWN_COLUMNS = {
    "river": f"river {HEADINGS['river']}",
    "region": "region",
    "latitude": "latitude lat",
    "longitude": "longitude lon long",
    "config": "config",
}
_MOST_DEGREES = {"latitude": 90, "longitude": 180}
_OF_THE_RUN = ("name", "rivers")  # Keys that no single river can set
_TEXT = ("river", "region", "config", "raw", "author", "mirror")
_TOTALS = ("total", "totals", "grandtotal", "sum")  # `names_total` would take the River Somme too.
_ALIKE = 0.75  # A heading so like a key is taken for a slip, which must not pass unseen.


@dataclass
class Entry:
    """One row. Its `problems` refuse this river alone."""

    name: str
    place: str  # The file and row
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


def _meanings() -> dict[str, str]:
    """What each plain heading stands for: a column of this table, or a key of the config."""
    defaults = Config.defaults()
    keys = {plain(name): f"fallback.{name}" for name in defaults["fallback"]}
    for name, value in defaults.items():
        if not isinstance(value, dict) and name not in _OF_THE_RUN:
            keys[plain(name)] = name
    return keys | {plain(w): name for name, words in _OWN_COLUMNS.items() for w in words.split()}


def _header(grid: Grid) -> Row | None:
    meanings = _meanings()
    named = (
        row
        for row in grid.rows[:HEADER_WITHIN]
        if "river" in (meanings.get(plain(cell)) for cell in row[1])
    )
    return max(named, key=lambda row: sum(plain(c) in meanings for c in row[1]), default=None)


def _score(grid: Grid) -> int:
    header = _header(grid)
    return 1 + len(header[1]) if header else 0


def _columns(header: Row, reading: Reading, report: FileFindings) -> dict[int, str]:
    """What each column that is read stands for, by its place."""
    meanings, found = _meanings(), dict[int, str]()
    ignored = as_list(reading.ignore.get(RIVERS, []))
    for place, heading in enumerate(cell.strip() for cell in header[1]):
        if not heading or heading in ignored:
            continue
        is_dotted = "." in heading and isinstance(
            Config.defaults().get(heading.split(".")[0]), dict
        )
        meaning = heading if is_dotted else meanings.get(plain(heading))
        to_ignore = setting("ignore", RIVERS, to=[*ignored, heading])
        if meaning in found.values():
            report.error(f"two columns give `{meaning}`. Keep one.", header[0], heading)
        elif meaning:
            found[place] = meaning
        elif close := difflib.get_close_matches(plain(heading), meanings, 1, _ALIKE):
            remedy = f"Did you mean `{meanings[close[0]]}`? If not, write {to_ignore}."
            report.error(f"no such setting. {remedy}", header[0], heading)
        else:
            report.warn(
                f"the column {heading!r} is not used. Head it with a key of the config if it is a "
                f"setting, or else write {to_ignore}."
            )
    return found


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
    row: Row, header: Row, columns: dict[int, str], mark: str | None, label: str
) -> Entry | None:
    number, cells = row
    given = {name: (at, cells[at]) for at, name in columns.items() if at < len(cells)}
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
        if key in _OWN_COLUMNS:
            setattr(entry, key, value)
            continue
        for part in reversed(key.split(".")):
            value = {part: value}
        entry.settings, entry.headings[key] = merged(entry.settings, value), header[1][place]
    entry.problems = report.findings.errors
    return entry


def _region_key(region: str) -> str:
    return unicodedata.normalize("NFKC", region).casefold().rstrip(".")


def _entries(grid: Grid, header: Row, reading: Reading, report: FileFindings) -> Iterator[Entry]:
    columns = _columns(header, reading, report)
    rows = [
        (number, cells)
        for number, cells in grid.rows
        if number > header[0]
        and "".join(cells).strip()
        and cells != header[1]
        and not cells[0].lstrip().startswith("#")
    ]
    amounts = (
        (number, _as_number(name), cell)
        for number, cells in rows
        for place, name in columns.items()
        if name not in _TEXT and place < len(cells) and (cell := tidy(cells[place]))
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


def read_river_list(folder: Path, reading: Reading) -> RiverList | None:
    """None if the folder has no such table. A fault of the whole table is an error."""
    found = Folder(folder, reading, Findings())
    source = found.river_list()
    report = FileFindings(Findings(errors=found.findings.errors), source.label if source else "")
    entries = []
    try:
        if source:
            sheet = source.sheet
            grid = sheet.grid if sheet else read_text(source.path, _score, reading.encoding, report)
            if not (header := _header(grid)):
                raise GrilseError("it has no column `river`. Head the rivers' names so.")
            if not (entries := list(_entries(grid, header, reading, report))):
                raise GrilseError("it lists no river. Add some, or take it out of the folder.")
    except (GrilseError, OSError) as error:
        report.error(str(error))
    if report.findings.errors:
        raise GrilseError("\n".join(report.findings.errors))
    return (
        RiverList(source.path, source.label, entries, report.findings.warnings) if source else None
    )

"""A file or sheet as blocks of rows under their headings, before any river's are picked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from grilse.config.stages import Reading
from grilse.errors import GrilseError
from grilse.reading import numbers
from grilse.reading.blocks import Block, blocks_of, upright
from grilse.reading.cells import Grid, Row, tidy
from grilse.reading.folder import Folder, Source, layouts
from grilse.reading.layouts import places_of
from grilse.reading.problems import FileFindings, Findings
from grilse.reading.river_list import RiverList, read_river_list
from grilse.tables.schemas import OWN, SCHEMAS, Column, Schema
from grilse.tables.vocabulary import covariate_name


@dataclass(frozen=True)
class Opened:
    source: Source
    grid: Grid
    schema: Schema
    blocks: list[Block]
    titles: list[str]  # The text above the first headings, and the name of the file or sheet
    # By a block's first row: its records, its broken rows, and what was found. Rivers share them.
    records: dict[int, tuple[list[Row], list[Row], Findings]] = field(default_factory=dict)


def _with_own_columns(schema: Schema, blocks: Sequence[Block], picking: Sequence[str]) -> Schema:
    """The schema, and a column for each other heading that has mostly numbers below it."""
    own = {}
    for block in blocks:
        known = block.layout.read | {
            *block.layout.rivers,
            *block.layout.codes,
            *block.layout.ignored,
        }
        known |= {place for heading in picking for place in places_of(block.headings, heading)}
        for place, name in enumerate(map(covariate_name, block.headings)):
            cells = (tidy(row[place]) for _, row in block.rows if len(row) > place)
            parsed = [any(np.isfinite(numbers.parse(c, m)) for m in ".,") for c in cells if c]
            numeric = any(parsed) and 2 * sum(parsed) >= len(parsed)
            if numeric and place not in known and name not in ("", "year", "stage", *schema.key):
                own[name] = Column(name + OWN, "number", lowest=-np.inf)
    return replace(schema, columns=(*schema.columns, *own.values()))


def open_source(source: Source, table: str, reading: Reading, findings: Findings) -> Opened | None:
    schema, report = SCHEMAS[table], FileFindings(findings, source.label)
    try:
        as_kept = source.grid(table, reading, report)
    except (GrilseError, OSError) as error:
        report.error(str(error))
        return None
    if (grid := upright(as_kept, layouts(table, reading))) is not as_kept:
        findings.turned.add(source.label)
    blocks = blocks_of(grid, layouts(table, reading), report)
    if not any(block.rows for block in blocks):
        report.error("it has no rows of data. Fill it, or take it out of the folder.")
        return None
    if schema.open_ended:
        schema = _with_own_columns(schema, blocks, list(reading.where.get(table, {})))
        layout_of = layouts(table, reading, schema)
        blocks = [replace(block, layout=layout_of(block.headings)) for block in blocks]
    above = [cells for number, cells in grid.rows if number < blocks[0].numbers[0]]
    titles = [*grid.titles, *(" ".join(filter(None, cells)) for cells in above), source.name]
    return Opened(source, grid, schema, blocks, titles)


@dataclass(frozen=True)
class OpenFolder:
    """A folder's tables, by name. Many rivers can be read from them."""

    sources: dict[str, list[Source]]
    opened: dict[str, list[Opened]]
    findings: Findings
    files: dict[Path, list[Source]] = field(default_factory=dict)  # All that were looked into

    @classmethod
    def of(
        cls, sources: dict[str, list[Source]], reading: Reading, findings: Findings
    ) -> "OpenFolder":
        opened = {
            name: [each for s in own if (each := open_source(s, name, reading, findings))]
            for name, own in sources.items()
        }
        return cls(sources, opened, findings)

    @classmethod
    def at(cls, path: Path, reading: Reading) -> "OpenFolder":
        folder = Folder(path, reading, Findings())
        return replace(cls.of(folder.sources(), reading, folder.findings), files=folder.opened)

    def again(self, path: Path, reading: Reading, table: str) -> "OpenFolder":
        """With one table opened under other settings. The findings are only those of doing so."""
        folder = Folder(path, reading, Findings(), dict(self.files))
        sources = folder.sources()
        one = self.of({table: sources[table]} if table in sources else {}, reading, folder.findings)
        others = {name: own for name, own in self.opened.items() if name != table}
        return replace(one, opened=others | one.opened)

    def blocks(self) -> Iterator[tuple[Opened, Block]]:
        return ((each, b) for own in self.opened.values() for each in own for b in each.blocks)

    @cached_property
    def river_names(self) -> set[str]:
        """Their keys, in any table."""
        columns = (b.values_under(place) for _, b in self.blocks() for place in b.layout.rivers)
        return set().union(*columns) - {""}


@dataclass
class SharedFolders:
    """Folders, and their lists of rivers. Each is opened once, however many rivers read it."""

    _opened: dict[tuple[Path, str, str], OpenFolder] = field(default_factory=dict)
    _lists: dict[tuple[Path, str], RiverList | None] = field(default_factory=dict)

    def at(self, path: Path, reading: Reading) -> OpenFolder:
        if (key := (path, reading.model_dump_json(), "")) not in self._opened:
            self._opened[key] = OpenFolder.at(path, reading)
        return self._opened[key]

    def again(self, path: Path, before: Reading, reading: Reading, table: str) -> OpenFolder:
        if (key := (path, reading.model_dump_json(), table)) not in self._opened:
            self._opened[key] = self.at(path, before).again(path, reading, table)
        return self._opened[key]

    def river_list(self, path: Path, reading: Reading) -> RiverList | None:
        if (key := (path, reading.model_dump_json())) not in self._lists:
            self._lists[key] = read_river_list(path, reading)
        return self._lists[key]

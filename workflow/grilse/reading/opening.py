"""A file or sheet as blocks of rows under their headings, before any river's are picked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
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
        known = block.layout.read | {*block.layout.rivers, *block.layout.ignored}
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
        findings = Findings()
        return cls.of(Folder(path, reading, findings).sources(), reading, findings)

    def blocks(self) -> Iterator[tuple[Opened, Block]]:
        return ((each, b) for own in self.opened.values() for each in own for b in each.blocks)


@dataclass
class SharedFolders:
    """Those that the rivers of a `rivers` table have in common. Each is opened once."""

    _opened: dict[tuple[Path, str], OpenFolder] = field(default_factory=dict)

    def at(self, path: Path, reading: Reading) -> OpenFolder:
        if (key := (path, reading.model_dump_json())) not in self._opened:
            self._opened[key] = OpenFolder.at(path, reading)
        return self._opened[key]

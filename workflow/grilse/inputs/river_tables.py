"""One river's tables, from its own folder and from the one that its list shares."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from grilse.config.base import merged
from grilse.config.layers import Listed
from grilse.config.stages import Reading
from grilse.inputs.size_names import with_size_names
from grilse.reading.opening import OpenFolder, SharedFolders
from grilse.reading.problems import FileFindings, Findings, Reports
from grilse.reading.reader import Reader
from grilse.reading.river_names import Identity
from grilse.tables.files import Tables


@dataclass
class Read:
    tables: Tables = field(default_factory=dict)
    files: dict[str, list[Path]] = field(default_factory=dict)  # By table
    labels: dict[str, list[str]] = field(default_factory=dict)  # The same, with their sheets
    given: set[str] = field(default_factory=set)  # The river's tables, even if they were refused
    findings: Findings = field(default_factory=Findings)
    reports: Reports = field(default_factory=dict)
    kept_share: dict[str, float] = field(default_factory=dict)
    dated: Tables = field(default_factory=dict)  # The counts by day, before they were added up

    def add(self, folder: OpenFolder, reader: Reader) -> None:
        self.findings.add(folder.findings)
        for name, of_table in folder.sources.items():
            labels = [source.label for source in of_table]
            report = FileFindings(self.findings, " and ".join(labels) or name)
            self.files[name] = list(dict.fromkeys(source.path for source in of_table))
            self.labels[name], self.reports[name] = labels, report
            if (table := reader.read(name, report)) is not None:
                self.tables[name] = table
        self.given |= set(folder.sources) - reader.of_other_rivers
        self.kept_share |= reader.kept_share
        self.dated |= reader.dated
        reader.reconcile(self.tables, self.reports)


@dataclass(frozen=True)
class RiverTables:
    folder: Path
    reading: Reading
    river: str | None = None
    size_classes: bool = False
    listed: Listed | None = None
    shared: SharedFolders = field(default_factory=SharedFolders)
    lines: tuple[dict[str, Any], ...] = ()  # Of config, which are only being tried

    def with_line(self, line: dict[str, Any]) -> "RiverTables":
        return replace(self, lines=(*self.lines, line))

    def _settings(self, reading: Reading, with_lines: bool = True) -> Reading:
        for line in self.lines if with_lines else ():
            reading = Reading.model_validate(merged(reading.model_dump(), line))
        return with_size_names(reading) if self.size_classes else reading

    def _opened(self, folder: Path, reading: Reading, only: str | None) -> OpenFolder:
        before = self._settings(reading, with_lines=False)
        if only is None:
            return self.shared.at(folder, before)
        return self.shared.again(folder, before, self._settings(reading), only)

    def _in_list(self, listed: Listed, has_own_folder: bool) -> Identity:
        listing = self.shared.river_list(Path(listed.folder), self._settings(listed.reading))
        return listing.identity(listed.name, has_own_folder) if listing else Identity(listed.name)

    def _add_shared_tables(self, listed: Listed, found: Read, only: str | None) -> None:
        """Those that the river's own folder lacks. It is told of any that it has too."""
        folder = self._opened(Path(listed.folder), listed.reading, only)
        reader = Reader(folder, self._settings(listed.reading), self._in_list(listed, True))
        for name in sorted(found.given & set(folder.sources)):
            if reader.read(name, FileFindings(Findings(), name)) is not None:
                found.reports[name].warn(
                    f"it is used in place of {folder.sources[name][0].path}, which also serves "
                    "this river. Keep the river's rows in one of them."
                )
        lacking = {name: each for name, each in folder.sources.items() if name not in found.given}
        unheard = Findings(turned=folder.findings.turned)  # The rivers that share it hear of them.
        found.add(replace(folder, sources=lacking, findings=unheard), reader)

    def read(self, only: str | None = None) -> Read:
        """All the tables as the config has them, or `only` one with the lines that are tried."""
        found, who, listed = Read(), Identity(self.river), self.listed
        opened = self._opened(self.folder, self.reading, only)
        if listed and self.folder.samefile(listed.folder):
            who, listed = self._in_list(listed, False), None
        found.add(opened, Reader(opened, self._settings(self.reading), who))
        if listed:
            self._add_shared_tables(listed, found, only)
        return found

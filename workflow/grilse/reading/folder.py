"""Which file or sheet holds each table. Whatever holds none is named."""

import difflib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from pathlib import Path

from grilse.config.stages import Reading, as_list
from grilse.errors import GrilseError
from grilse.reading.blocks import LayoutOf, best_header, upright
from grilse.reading.cells import MAX_BYTES, Grid
from grilse.reading.layouts import Layout, layout_of
from grilse.reading.offers import Offers
from grilse.reading.problems import FileFindings, Findings, setting
from grilse.reading.text_files import read_text
from grilse.reading.workbooks import Sheet, is_workbook, read_workbook
from grilse.tables.schemas import FILES, RIVERS, SCHEMAS, TRUTH, Schema
from grilse.tables.vocabulary import plain

# A table's file of the first kind is read before one of the second.
_SUFFIXES = ((".csv", ".tsv", ".txt", ".xlsx"), (".xlsm", ".xls", ".ods"))
_WORKBOOKS = (".xlsx", *_SUFFIXES[1])
_UNREADABLE = (".numbers", ".xlsb")
_NO_DATA = (".md", ".yaml", ".yml", ".pdf", ".doc", ".docx", ".r", ".py", ".png", ".jpg")
_PROSE = ("about", "readme", "notes", "metadata", "lisezmoi", "license", "licence")
_NAMES = {plain(name): name for name in (*SCHEMAS, RIVERS)}


@dataclass(frozen=True)
class Source:
    path: Path
    file: str  # As the user knows it
    sheet: Sheet | None = None
    alone: bool = True  # Whether it is the only sheet of its workbook

    @property
    def label(self) -> str:
        return self.file if self.alone or not self.sheet else f"{self.file} [{self.sheet.name}]"

    @property
    def name(self) -> str:
        return self.path.stem if self.alone or not self.sheet else self.sheet.name

    def grid(self, table: str, reading: Reading, report: FileFindings) -> Grid:
        if self.sheet:
            return self.sheet.grid
        return read_text(self.path, partial(_score, table, reading), reading.encoding, report)


def layouts(table: str, reading: Reading, schema: Schema | None = None) -> LayoutOf:
    schema = schema or SCHEMAS[table]
    ignored = as_list(reading.ignore.get(table, []))
    return partial(
        layout_of,
        schema=schema,
        mapping=reading.columns.get(table, {}),
        ignored=ignored,
        has_stage="stage" in reading.constants.get(table, {}),
    )


def _layout(table: str, reading: Reading, grid: Grid) -> Layout:
    layout_of = layouts(table, reading)
    header = best_header(upright(grid, layout_of).rows, layout_of)
    return header.layout if header else Layout({})


def _score(table: str, reading: Reading, grid: Grid) -> int:
    return _layout(table, reading, grid).score


def entries_in(folder: Path) -> list[Path]:
    """The folder's files and folders, without hidden ones and office programs' lock files."""
    if not folder.is_dir():
        raise GrilseError(f"There is no folder {folder}. Set `raw` to the folder of your tables.")
    return sorted(entry for entry in folder.iterdir() if not entry.name.startswith((".", "~$")))


def named_files(folder: Path, name: str) -> list[Path]:
    """The files that an entry of `reading.files` stands for."""
    path = folder / Path(name).expanduser()
    found = [path] if path.exists() or not path.name else path.parent.glob(path.name)
    return sorted(file for file in found if file.is_file() and not file.name.startswith("~$"))


@dataclass
class Folder:
    path: Path
    reading: Reading
    findings: Findings
    opened: dict[Path, list[Source]] = field(default_factory=dict)
    found: dict[str, list[Source]] = field(default_factory=dict)  # By table

    def report(self, label: str) -> FileFindings:
        return FileFindings(self.findings, label)

    def open(self, path: Path, needed: bool = True) -> list[Source]:
        """A text file, or each sheet of a workbook. Nothing, if it cannot be read."""
        if path not in self.opened:
            inside = path.is_relative_to(self.path)
            file = str(path.relative_to(self.path)) if inside else path.name
            try:
                if path.stat().st_size > MAX_BYTES:
                    raise GrilseError(
                        f"it is larger than {MAX_BYTES // 10**6} MB, which is the limit."
                    )
                if is_workbook(path):
                    sheets = read_workbook(path, self.reading.encoding, self.report(file))
                    sheets = [s for s in sheets if any(any(c) for _, c in s.grid.rows)] or sheets[
                        :1
                    ]
                    self.opened[path] = [Source(path, file, s, len(sheets) == 1) for s in sheets]
                else:
                    self.opened[path] = [Source(path, file)]
            except (GrilseError, OSError) as error:
                (self.report(file).error if needed else self.report(file).warn)(str(error))
                self.opened[path] = []
        return self.opened[path]

    def _best(self, table: str, path: Path) -> list[Source]:
        """A file's sheet of the table's name, or else the one that looks most like the table."""
        sources = self.open(path)
        if not any(source.sheet for source in sources):
            return sources
        shown = [(s, s.sheet) for s in sources if s.sheet and not s.sheet.hidden]
        if not shown:
            line = setting("sheets", table, to=next(s.sheet.name for s in sources if s.sheet))
            self.report(sources[0].file).error(
                f"its data are hidden. Show the sheet, or write {line}."
            )
            return []
        scores = [_score(table, self.reading, sheet.grid) for _, sheet in shown]
        merits = [
            (
                score > 1 and _NAMES.get(plain(sheet.name)) == table,
                score,
                plain(sheet.name) not in _NAMES,
            )
            for (_, sheet), score in zip(shown, scores, strict=True)
        ]
        best = [pair for pair, merit in zip(shown, merits, strict=True) if merit == max(merits)]
        if len(best) > 1 and max(scores):
            names = [sheet.name for _, sheet in best]
            self.report(sources[0].file).error(
                f"worksheets {names} all look like this table. Name those to read, as in "
                f"{setting('sheets', table, to=names)}."
            )
        return [best[0][0]]

    def _sheets(self, files: list[Path], name: str, hidden: bool) -> Iterator[Source]:
        for source in (s for file in files for s in self.open(file, needed=False)):
            sheet = source.sheet
            same = sheet and (sheet.name == name or plain(sheet.name) == (plain(name) or None))
            if sheet and same and (hidden or not sheet.hidden):
                yield source

    def _files(self, table: str, entries: list[Path]) -> list[Path]:
        """Those that the config gives, or else the one of the table's name."""
        if table in self.reading.files:
            found = {n: named_files(self.path, n) for n in as_list(self.reading.files[table])}
            for name in (name for name, files in found.items() if not files):
                self.report(f"reading.files.{table}").error(f"{self.path} has no file {name!r}.")
            return list(dict.fromkeys(file for files in found.values() for file in files))
        own = [entry for entry in entries if _NAMES.get(plain(entry.stem)) == table]
        for suffixes in _SUFFIXES:
            if files := [file for file in own if file.suffix.lower() in suffixes]:
                for rival in files[1:]:
                    message = f"{rival.name} holds the same table. Keep only one of them."
                    self.report(files[0].name).error(message)
                return files[:1]
        for file in (file for file in own if file.suffix.lower() in _UNREADABLE):
            self.report(file.name).error("this format cannot be read. Save it as .xlsx or CSV.")
        return []

    def river_list(self) -> Source | None:
        """The `rivers` table, which lists the rivers of a region."""
        entries = [entry for entry in entries_in(self.path) if entry.is_file()]
        files = self._files(RIVERS, entries)
        books = files or [entry for entry in entries if entry.suffix.lower() in _WORKBOOKS]
        whole = [source for file in files for source in self.open(file)]
        sheets = filter(self._has_rows, self._sheets(books, RIVERS, hidden=False))
        return next(chain(sheets, whole), None)

    def sources(self) -> dict[str, list[Source]]:
        """By table. One that has a file, but none that can be read, has an empty list."""
        entries = [entry for entry in entries_in(self.path) if entry.is_file()]
        files = {table: self._files(table, entries) for table in SCHEMAS}
        for file in (file for own in files.values() for file in own):
            self.open(file)
        books = [entry for entry in entries if entry.suffix.lower() in _WORKBOOKS]
        found = self.found
        for table, own in files.items():
            for name in as_list(self.reading.sheets.get(table, [])):
                if not (sheets := list(self._sheets(own or books, name, hidden=True))):
                    self.report(f"reading.sheets.{table}").error(
                        f"no workbook has a sheet {name!r}."
                    )
                found.setdefault(table, []).extend(sheets)
            if own and table not in found:
                found[table] = [source for file in own for source in self._best(table, file)]
        taken = {source.label for own in found.values() for source in own}
        for table in (t for t in SCHEMAS if t not in found and t not in self.reading.sheets):
            sheets = [s for s in self._sheets(books, table, hidden=False) if s.label not in taken]
            least = 1 if SCHEMAS[table].open_ended else 2
            sheets = [
                source
                for source in sheets
                if self._has_rows(source)
                and source.sheet
                and _score(table, self.reading, source.sheet.grid) >= least
            ]
            for rival in sheets[1:]:
                self.report(sheets[0].label).error(
                    f"{rival.label} holds the same table. Keep one, or name its file, as in "
                    f"{setting('files', table, to=sheets[0].file)}."
                )
            found |= {table: sheets[:1]} if sheets else {}
        used = {source.label for own in found.values() for source in own}
        for table in [table for table in found if self._holds_something_else(table)]:
            del found[table]
        if listing := self.river_list():
            used.add(listing.label)
        self._name_unused(used, has_list=bool(listing))
        return {table: found[table] for table in SCHEMAS if table in found}

    def _holds_something_else(self, table: str) -> bool:
        """Folders from before a table was added may have another file of its name."""
        known_by, reading = set(SCHEMAS[table].known_by), self.reading
        if not known_by or table in {*reading.files, *reading.sheets, *reading.columns}:
            return False
        unheard = FileFindings(Findings(), table)
        try:
            grids = [source.grid(table, reading, unheard) for source in self.found[table]]
        except GrilseError:  # It is reported when the table is read.
            return False
        names = set().union(*(_layout(table, reading, grid).names for grid in grids))
        if known_by & names:
            return False
        lacking = ", ".join([*SCHEMAS[table].lacking(names), " or ".join(sorted(known_by))])
        for source in (s for s in self.found[table] if not self._is_ignored(s.label, s.name)):
            self.report(source.label).warn(
                f"it is not used, since it lacks the columns {lacking}. If it holds the table "
                f"`{table}`, give their headings under `reading.columns.{table}`. "
                + self._to_ignore(source.label)
            )
        return True

    def _is_ignored(self, *names: str) -> bool:
        return not set(as_list(self.reading.ignore.get(FILES, []))).isdisjoint(names)

    def _to_ignore(self, name: str) -> str:
        return f"To leave it out, write {Offers(FILES, self.reading).ignore(name)}."

    def _has_rows(self, source: Source) -> bool:
        """A sheet of the empty workbook has only its headings."""
        return sum(any(cells) for _, cells in (source.sheet.grid.rows if source.sheet else [])) > 1

    def _name_unused(self, used: set[str], has_list: bool) -> None:
        """Beside a list of rivers, a folder is likely to be one river's own."""
        for entry in entries_in(self.path):
            inside = [file for file in self.opened if file.is_relative_to(entry)]
            if entry.is_dir() and inside:
                for other in (e for e in entries_in(entry) if e not in inside):
                    self._unused_file(other)
            elif not inside and entry.name != TRUTH and not (has_list and entry.is_dir()):
                self._unused_file(entry)
        for sources in self.opened.values():
            for source in (source for source in sources if source.label not in used):
                self._unused_sheet(source)

    def _unused_file(self, file: Path) -> None:
        name = str(file.relative_to(self.path) if file.is_relative_to(self.path) else file)
        report = self.report(name + ("/" if file.is_dir() else ""))
        is_prose = plain(file.stem) in _PROSE and not _is_table(_first_lines(file))
        if file.suffix.lower() in _NO_DATA or is_prose or self._is_ignored(name):
            report.note("not used.")
        elif file.is_dir():
            inside = {
                _resembled(f.stem): f"{name}/{f.name}" for f in entries_in(file) if f.is_file()
            }
            table = next(filter(None, inside), None)
            to_read = self._to_read(table, inside.get(table, ""))
            report.warn(f"this folder is not used. {to_read} {self._to_ignore(name)}")
        else:
            to_read = self._to_read(_resembled(file.stem), name)
            report.warn(f"the file is not used. {to_read} {self._to_ignore(name)}")

    def _to_read(self, table: str | None, name: str) -> str:
        if not table:
            return "To read it, give its name under `reading.files`, with its table's."
        others = [source.file for source in self.found.get(table, [])]
        line = setting("files", table, to=list(dict.fromkeys([*others, name])) if others else name)
        return f"If it holds the table `{table}`, write {line}."

    def _unused_sheet(self, source: Source) -> None:
        report, sheet = self.report(source.label), source.sheet
        if not sheet or (source.alone and not sheet.hidden):
            self._unused_file(source.path)
        elif (
            (plain(sheet.name) in _PROSE and not _is_table(cells for _, cells in sheet.grid.rows))
            or not self._has_rows(source)
            or self._is_ignored(source.label, source.file, sheet.name)
        ):
            report.note("not used.")
        else:
            own = _NAMES.get(plain(source.path.stem))
            scores = {table: _score(table, self.reading, sheet.grid) for table in SCHEMAS}
            likeliest = max(scores, key=lambda table: (scores[table], table in self.found))
            table = _NAMES.get(plain(sheet.name)) or own or _resembled(sheet.name) or likeliest
            said = f"this {'hidden ' if sheet.hidden else ''}sheet, {sheet.name!r}, is not used."
            beside = [
                s.sheet.name for s in self.found.get(table, []) if s.sheet and s.path == source.path
            ]
            if scores.get(table, 0) < 2 or (table in self.found and not beside):
                to_read = "To read it, list it under `reading.sheets`, with its table's."
            else:
                line = setting("sheets", table, to=[*beside, sheet.name])
                to_read = f"If it holds the table `{table}`, write {line}."
            report.warn(f"{said} {to_read} {self._to_ignore(source.label)}")


def _first_lines(file: Path) -> list[list[str]]:
    try:
        with file.open("rb") as opened:
            lines = opened.read(20_000).replace(b"\0", b"").decode("latin-1").splitlines()
    except OSError:
        return []
    return [re.split("[,;\t|]", line) for line in lines]


def _is_table(rows: Iterable[list[str]]) -> bool:
    """Whether what is named as prose has rows of numbers after all."""
    numbers = (sum(bool(re.fullmatch(r" *[\d.,]+ *", cell)) for cell in cells) for cells in rows)
    return sum(count > 1 for count in numbers) > 2


def _resembled(name: str) -> str | None:
    within = [table for table in SCHEMAS if plain(table) in plain(name)]
    return next(iter(within or difflib.get_close_matches(name.lower(), SCHEMAS, 1)), None)

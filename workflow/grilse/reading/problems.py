"""What is wrong with a user's files, collected so that it can all be said at once."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import yaml

from grilse.reading.cells import column_letters
from grilse.tables.vocabulary import plain

_SHOWN = 10  # Rows listed for one kind of problem in one column
# A table's index is its part's number times this, plus the row's number in the file.
PART = 10**7


def spans(numbers: Iterable[int], most: int = 30) -> str:
    """Years or rows as runs: 1995–2019, 2021."""
    runs: list[list[int]] = []
    for number in sorted(set(map(int, numbers))):
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return some((f"{a}–{b}" if b > a else f"{a}" for a, b in runs), most)


def some(items: Iterable[object], most: int = _SHOWN) -> str:
    words = list(map(str, items))
    more = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more


def rows_named(numbers: Iterable[int], turned: bool = False) -> str:
    """In a table that was `turned`, a row is one of the file's columns."""
    distinct = set(numbers)
    if turned:
        letters = some(column_letters(number - 1) for number in sorted(distinct))
        return f"column{'s' if len(distinct) > 1 else ''} {letters}"
    return f"row{'s' if len(distinct) > 1 else ''} {spans(distinct, _SHOWN)}"


def setting(*path: str, to: Any) -> str:
    """A line for the `reading` section of the config."""
    for name in reversed(path):
        to = {name: to}
    line = yaml.safe_dump(
        to, default_flow_style=True, allow_unicode=True, width=9999, sort_keys=False
    )
    return f"`reading: {line.strip()}`"


def braced(text: str) -> str:
    """So that it passes unchanged through the message of `FileFindings.rows`."""
    return text.replace("{", "{{").replace("}", "}}")


@dataclass
class Findings:
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # These go into the report too.
    notes: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))  # By file
    unused: dict[tuple[str, int], list[str]] = field(default_factory=dict)  # By file and header
    turned: set[str] = field(default_factory=set)  # Files whose years run along a row
    doubts: set[str] = field(
        default_factory=set
    )  # Warnings that numbers cannot be as they are read

    def add(self, other: "Findings") -> None:
        self.errors += [error for error in other.errors if error not in self.errors]
        self.warnings += [warning for warning in other.warnings if warning not in self.warnings]
        for file, notes in other.notes.items():
            self.notes[file] += [note for note in notes if note not in self.notes[file]]
        self.turned |= other.turned

    def notes_by_file(self) -> dict[str, list[str]]:
        found = defaultdict(list, {file: list(notes) for file, notes in self.notes.items()})
        for (file, _), headings in self.unused.items():
            if headings:
                found[file].append(f"columns not used: {headings}")
        return found


@dataclass(frozen=True)
class FileFindings:
    """Adds to `findings` in the name of a file, or of the parts that one table was read from."""

    findings: Findings
    file: str
    parts: list[tuple[str, dict[str, str]]] = field(default_factory=list)  # File, and headings
    refused: set[tuple[int, str]] = field(default_factory=set)  # Cells, by index and column

    def _part(self, index: int) -> tuple[str, dict[str, str]]:
        return self.parts[index // PART] if self.parts else (self.file, {})

    def place(self, index: int, beside: int | None = None) -> str:
        """A row, with its file if that is not the file of the row `beside`."""
        file = self._part(index)[0]
        same = beside is not None and self._part(beside)[0] == file
        return rows_named([index % PART], file in self.findings.turned) + (
            "" if same else f" of {file}"
        )

    def where(self, indices: Iterable[int]) -> str:
        by_file = defaultdict(list)
        for index in indices:
            by_file[self._part(index)[0]].append(index % PART)
        return " and ".join(
            rows_named(rows, file in self.findings.turned)
            + (f" of {file}" if file != self.file else "")
            for file, rows in by_file.items()
        )

    def error(self, message: str, row: int | None = None, column: str | None = None) -> None:
        file, headings = self._part(row) if row else (self.file, {})
        if column:
            heading = headings.get(column, column)
            column = column.strip() + (f" ({heading!r})" if plain(heading) != plain(column) else "")
        place, turned = [file], file in self.findings.turned
        if row:
            place.append(rows_named([row % PART], turned))
        if column:
            place.append(f"{'row' if turned else 'column'} {column}")
        if (error := f"{', '.join(place)}: {message}") not in self.findings.errors:
            self.findings.errors.append(error)

    def warn(self, message: str) -> None:
        if (warning := f"{self.file}: {message}") not in self.findings.warnings:
            self.findings.warnings.append(warning)

    def doubt(self, message: str) -> None:
        """A warning that also rules out any line of config that would lead to it."""
        self.warn(message)
        self.findings.doubts.add(f"{self.file}: {message}")

    def note(self, message: str) -> None:
        if message not in self.findings.notes[self.file]:
            self.findings.notes[self.file].append(message)

    def unused(self, header: int, headings: list[str]) -> None:
        """A file that holds two tables has unused columns only where neither reads them."""
        before = self.findings.unused.get((self.file, header), headings)
        self.findings.unused[self.file, header] = [h for h in headings if h in before]

    def rows(self, bad: pd.DataFrame, column: str, message: str) -> None:
        """An error for each row of `bad`, whose cells fill the message's braces.

        A cell is refused once, so that one slip does not give several errors.
        """
        bad = bad.loc[[(index, column) not in self.refused for index in bad.index]]
        self.refused.update((index, column) for index in bad.index)
        for row, cells in bad.head(_SHOWN).iterrows():
            self.error(message.format_map(cells), row, column)
        if len(bad) > _SHOWN:
            more = (
                f"the same in {len(bad) - _SHOWN:,} more rows, down to row {bad.index[-1] % PART}."
            )
            self.error(more, None, column)


type Reports = dict[str, FileFindings]  # By table

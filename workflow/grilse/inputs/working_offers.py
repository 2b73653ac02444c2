"""A message may offer a line of config only if that line works. Each is applied to find out."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import yaml
from pydantic import ValidationError

from grilse.config.stages import as_list
from grilse.errors import GrilseError
from grilse.inputs.data_warnings import warn_of_slips
from grilse.inputs.plausibility import check_plausibility
from grilse.inputs.river_tables import Read, RiverTables
from grilse.tables.extra_words import is_of_other_side
from grilse.tables.schemas import SCHEMAS

_LINE = re.compile(r"`reading: (\{.*?\})`")
_QUOTED = re.compile(r"`reading: \{.*?\}`|(?<!\w)'[^']*'|\"[^\"]*\"")
_MOST_STEPS = 3  # One line may uncover the next problem, whose own line then mends it.
_NO_LINE = "Correct the file, or see docs/reading.md for the settings."

type Line = dict[str, Any]


def _lines_in(message: str) -> Iterator[tuple[str, Line]]:
    for found in _LINE.finditer(message):
        try:
            yield found[0], yaml.safe_load(found[1])
        except yaml.YAMLError:  # Some heading of the user's only looks like a line.
            continue


def _without_sentence(message: str, line: str) -> str:
    masked = _QUOTED.sub(lambda quoted: "x" * len(quoted[0]), message)
    starts = [0, *(gap.end() for gap in re.finditer(r"[.?] (?=[A-Z])", masked)), len(message)]
    place = message.index(line)
    start, end = max(s for s in starts if s <= place), min(s for s in starts if s > place)
    if not start:
        return message.replace(line, "the setting for it, under `reading`")
    rest = (message[:start] + message[end:]).strip()
    return rest if len(starts) > 3 else f"{rest} {_NO_LINE}"


def with_working_offers(message: str, works: Callable[[Line], bool]) -> str:
    for text, line in list(_lines_in(message)):
        if text in message and not works(line):
            message = _without_sentence(message, text)
    return message


def _swaps_run_and_spawners(line: Line) -> bool:
    for key in ("columns", "files", "sheets"):
        for table, given in line.get(key, {}).items():
            names = given.values() if isinstance(given, dict) else as_list(given)[-1:]
            if any(is_of_other_side(str(name), table) for name in names):
                return True
    return False


@dataclass
class _Trials:
    tables: RiverTables
    before: Read
    reads: dict[str, Read] = field(default_factory=dict)

    def _table_of(self, line: Line, message: str) -> str | None:
        named = (n for given in line.values() if isinstance(given, dict | list) for n in given)
        if in_line := [name for name in named if name in SCHEMAS]:
            return in_line[-1]
        labels = self.before.labels
        return next((name for name in labels if message.startswith(tuple(labels[name]))), None)

    def _read(self, tables: RiverTables, table: str) -> Read:
        if (key := f"{table} {tables.lines}") not in self.reads:
            found = self.reads[key] = tables.read(table)
            check_plausibility(found.tables, found.reports)
            warn_of_slips(found.tables, found.reports)
        return self.reads[key]

    def _mends(self, tables: RiverTables, line: Line, message: str, table: str) -> bool:
        if _swaps_run_and_spawners(line):
            return False
        try:
            found = self._read(tables := tables.with_line(line), table)
        except (GrilseError, ValidationError):
            return False
        findings, before = found.findings, self.before.findings
        if message in findings.errors + findings.warnings:
            return False
        # What was wrong before, and is no fault of this line, does not count against it.
        is_read = table in found.tables
        errors = [error for error in findings.errors if not is_read or error not in before.errors]
        if errors:
            return len(tables.lines) < _MOST_STEPS and any(
                self._mends(tables, further, errors[0], table)
                for _, further in list(_lines_in(errors[0]))[:2]
            )
        if not is_read:  # The line may be meant to leave a file out.
            return table not in found.given and "ignore" in line
        return found.kept_share[table] > 0.5 and findings.doubts <= before.doubts

    def works(self, line: Line, message: str) -> bool:
        if table := self._table_of(line, message):
            return self._mends(self.tables, line, message, table)
        said = self.tables.with_line(line).read(only="").findings  # It is about no table.
        return message not in said.errors + said.warnings


def keep_working_offers(tables: RiverTables, found: Read) -> None:
    """Take every line that does not work out of the messages, with its sentence."""
    trials, findings = _Trials(tables, found), found.findings

    def checked(messages: list[str]) -> list[str]:
        said = (with_working_offers(m, partial(trials.works, message=m)) for m in messages)
        return list(dict.fromkeys(said))

    findings.errors[:], findings.warnings[:] = checked(findings.errors), checked(findings.warnings)

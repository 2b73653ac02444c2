"""Numbers as people write them: 1234.5, 1 234,5, 1,234.5 or 1.234,5."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from grilse.reading.cells import Stored
from grilse.reading.problems import FileFindings, setting
from grilse.tables.schemas import Column

type Cell = tuple[int, str, str]

_SPACES = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}(\{thousands}\d{{3}})+)"
    return re.compile(rf"[+-]?({whole}(\{decimal}\d*)?|\{decimal}\d+)([eE][+-]?\d+)?", re.ASCII)


_THOUSANDS = {".": ",", ",": "."}
_PATTERNS = {decimal: _pattern(decimal, thousands) for decimal, thousands in _THOUSANDS.items()}


def parse(text: str, decimal: str) -> float:
    """The number that `text` spells with this decimal mark, or NaN."""
    text = _SPACES.sub("", text).replace("−", "-").removeprefix("'")
    if not _PATTERNS[decimal].fullmatch(text):
        return np.nan
    value = float(text.replace(_THOUSANDS[decimal], "").replace(decimal, "."))
    return value if np.isfinite(value) else np.nan


@dataclass(frozen=True)
class Evidence:
    """What a file's cells say of its decimal mark. Each cell is its index, column and text."""

    proofs: dict[str, list[Cell]]  # By mark: cells that are no number under the other
    ambiguous: list[Cell]  # Such as 1,470


def could_be(text: str, column: Column, factor: float = 1, marks: str = ".,") -> set[float]:
    """The cell's readings: those that the column can hold, or failing those, all."""
    values = {value for mark in marks if not np.isnan(value := parse(text, mark))}
    values = values if factor == 1 else {round(value * factor, 9) for value in values}
    possible = {
        value
        for value in values
        if column.lowest <= value <= column.highest and (column.kind == "number" or value % 1 == 0)
    }
    return possible or values


def evidence(cells: Iterable[tuple[int, Column, str]]) -> Evidence:
    found = Evidence({".": [], ",": []}, [])

    @cache
    def proved(text: str) -> list[str]:
        return [mark for mark in _PATTERNS if not np.isnan(parse(text, mark))]

    is_ambiguous: dict[tuple[str, str], bool] = {}
    for index, column, text in cells:
        if ("." in text or "," in text) and not isinstance(text, Stored):
            if len(marks := proved(text)) == 1:
                found.proofs[marks[0]].append((index, column.name, text))
                continue
            if (key := (column.name, text)) not in is_ambiguous:
                is_ambiguous[key] = len(could_be(text, column)) > 1
            if is_ambiguous[key]:
                found.ambiguous.append((index, column.name, text))
    return found


def decimal_mark(
    found: Evidence, delimiter: str | None, given: str | None, report: FileFindings
) -> str | None:
    """The file's decimal mark, or None if each cell must speak for itself.

    A cell or two could be typos, so they cannot decide how the ambiguous cells are read.
    """
    proofs, ambiguous = found.proofs, len(found.ambiguous)
    mark = max(proofs, key=lambda each: len(proofs[each]))
    count, against = len(proofs[mark]), proofs[_THOUSANDS[mark]]
    # Programs that part cells with commas write decimal points, unless they quote them.
    usual = "." if delimiter == "," else None
    if given:
        plain = count > max(ambiguous, 2) or (not ambiguous and (count > 1 or mark == usual))
        if mark == given or not count or against or not plain:
            return given
        report.warn(f"its decimal mark is plainly {mark!r}, so `reading.decimal` is not used here.")
        return mark
    if against or (count == 1 and usual and mark != usual and not ambiguous):
        index, column, text = (against or proofs[mark])[0]
        report.warn(
            f"{text!r} in {report.where([index])}, column {column}, is read as a decimal, but the "
            "file has another decimal mark. Correct it if it is a typo."
        )
        return None
    if count and (mark == usual or count > ambiguous or count >= max(3, ambiguous / 20)):
        return mark
    if commas := [text for *_, text in found.ambiguous if "," in text] if usual else []:
        report.warn(
            f"{commas[0]!r} is read as {commas[0].replace(',', '')}, and the like. If that is "
            f"right, write {setting('decimal', to='.')}. If not, give a comma there."
        )
    return usual if ambiguous else None

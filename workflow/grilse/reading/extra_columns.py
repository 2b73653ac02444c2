"""What the columns that a table does not use may say about its rows.

A measurement, a date or a remark changes nothing. A label may mark rows that do not belong.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from grilse.reading import numbers
from grilse.reading.dates import is_time
from grilse.reading.headings import names_count, understood
from grilse.tables import extra_words as words
from grilse.tables.vocabulary import folded

_MOST_CODES = 8  # Whole numbers with more values than this are measured, and no codes.


@dataclass(frozen=True)
class Extra:
    """An unused column. Its cells have the index of their rows."""

    heading: str
    cells: pd.Series
    settled: bool = False  # The config ignores it, or picks rows by it.
    is_accounted_for: bool = False  # It only repeats or adds up what is read, or numbers the rows.

    @cached_property
    def words(self) -> set[str]:
        return words.words_of(self.heading)

    @cached_property
    def labels(self) -> pd.Series:
        """The cells, with each spelt as the first that differs from it only in case."""
        first: dict[str, str] = {}
        labels = [first.setdefault(cell.casefold(), cell) for cell in self.cells.to_numpy()]
        return pd.Series(labels, self.cells.index, object)

    @cached_property
    def values(self) -> list[str]:
        """The commonest first. An empty cell is a value too."""
        return [str(label) for label, _ in Counter(self.labels.to_numpy()).most_common()]

    @cached_property
    def amounts(self) -> pd.Series | None:
        """The filled cells as numbers, if nearly all are."""
        cells = self.cells.to_numpy()
        known = {c: np.fmin(numbers.parse(c, "."), numbers.parse(c, ",")) for c in set(cells)}
        found = np.array([known[cell] for cell in cells], float)
        is_number = ~np.isnan(found)
        if not is_number.any() or is_number.sum() < 0.8 * np.sum(cells != ""):
            return None
        return pd.Series(found[is_number], self.cells.index[is_number])

    @cached_property
    def kind(self) -> Literal["remark", "circumstance", "time", "measure", "name", "label"]:
        filled = self.labels[self.labels != ""]
        distinct, heading = set(filled), understood(self.heading)
        if not distinct or self.words & words.REMARKS:
            return "remark"
        if self.words & words.CIRCUMSTANCES:
            return "circumstance"
        if self.is_yes_or_no and not self.words & (words.MEASURES | words.TIMES):
            return "label"
        if self.amounts is not None:
            if self.words & words.MEASURES or heading.share or (self.amounts % 1 > 0).any():
                return "measure"
            if self.words & words.TIMES:
                return "time"
            counts = (
                self.amounts.min() == 0
                or self.words & words.OTHER_FISH
                or names_count(self.heading)
            )
            if len(distinct) > _MOST_CODES or heading.unit or counts:
                return "measure"
        elif self.words & words.TIMES or np.mean(list(map(is_time, distinct))) >= 0.8:
            return "time"
        elif self.words & words.MEASURES and all(re.search(r"\d", each) for each in distinct):
            return "measure"
        if len(distinct) == len(filled) and any(len(each.split()) > 2 for each in distinct):
            return "remark"
        return "name" if len(distinct) > max(3, len(filled) * 0.6) else "label"

    @property
    def is_yes_or_no(self) -> bool:
        return {folded(value) for value in self.values} <= {"", *words.YES, *words.NO}

    @property
    def is_size_class(self) -> bool:
        return (
            self.kind == "measure"
            and bool(self.words & words.LENGTHS)
            and not self.words & words.MEANS
        )

    def in_parts(self, offsets: list[int]) -> "Extra":
        """With its cells beside each part of a wide table."""
        cells = pd.concat(self.cells.set_axis(self.cells.index + offset) for offset in offsets)
        return replace(self, cells=cells)

    def varies_within(self, groups: pd.Series) -> bool:
        """`groups` names the group of each row that is to be judged."""
        labels = self.labels.reindex(groups.index, fill_value="")
        return bool((labels.groupby(groups.to_numpy(), dropna=False).nunique() > 1).any())


def extras_of(cells: pd.DataFrame, settled: set[str]) -> list[Extra]:
    return [
        Extra(str(heading), column.fillna("").astype(object), heading in settled)
        for heading, column in cells.items()
    ]


def stacked(extras: Iterable[Extra], rows: pd.Index) -> list[Extra]:
    """The columns of several files as one for each heading, in those of `rows` that have it."""
    by_heading = defaultdict(list)
    for extra in extras:
        by_heading[extra.heading.casefold()].append(extra)
    found = []
    for alike in by_heading.values():
        cells = pd.concat(extra.cells for extra in alike)
        found.append(replace(alike[0], cells=cells[cells.index.isin(rows)]))
    return found

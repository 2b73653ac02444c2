"""Columns of a block that cannot be what they are read as, by their numbers alone."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from grilse.reading.ages import class_of
from grilse.reading.extra_columns import Extra
from grilse.reading.layouts import Layout
from grilse.reading.offers import Offers
from grilse.reading.problems import FileFindings
from grilse.tables import extra_words as words
from grilse.tables.vocabulary import STAGE

_FISH = ("catch", "released", "mean")
_LEAST_ROWS = 3  # With both parts above zero. Fewer could add up by chance.


@dataclass(frozen=True)
class ReadColumn:
    name: str
    key: str  # Its key under `reading.columns`
    column: Extra
    is_mapped: bool


def columns_of_fish(layout: Layout, columns: Mapping[int, Extra]) -> list[ReadColumn]:
    """`columns` has those that are read, by their places."""
    found = []
    for group, places in {"": layout.places, **layout.groups}.items():
        stage = class_of(group.rstrip(">"), STAGE)
        for name in (name for name in _FISH if name in places):
            key = name if not stage else f"{stage}_released" if name == "released" else stage
            place = places[name][0]
            found.append(ReadColumn(name, key, columns[place], place in layout.chosen))
    return found


def _adds_up(total: pd.Series, *parts: pd.Series) -> bool:
    if not np.isclose(total.to_numpy().sum(), sum(part.to_numpy().sum() for part in parts)):
        return False
    table = pd.concat([total, *parts], axis="columns").fillna(0).to_numpy()
    return bool(np.allclose(table[:, 0], table[:, 1:].sum(axis=1)))


def is_total_of(extra: Extra, read: list[ReadColumn]) -> bool:
    """Whether it only adds up the killed fish, the released ones, or both."""
    for names in ({"catch", "mean"}, {"released"}, set(_FISH)):
        parts = [a for c in read if c.name in names and (a := c.column.amounts) is not None]
        if parts[1:] and extra.amounts is not None and _adds_up(extra.amounts, *parts):
            return True
    return False


def _parts_of(total: Extra, others: list[Extra]) -> Iterator[tuple[Extra, Extra]]:
    if total.amounts is None:
        return
    whole = total.amounts.sum()
    numbers = [(e, e.amounts, e.amounts.sum()) for e in others if e.amounts is not None]
    for (a, of_a, sum_a), (b, of_b, sum_b) in combinations(numbers, 2):
        adds_up = abs(sum_a + sum_b - whole) < 1e-6 and _adds_up(total.amounts, of_a, of_b)
        if adds_up and (of_a * of_b > 0).sum() >= _LEAST_ROWS:
            yield a, b


def check_sums(
    read: list[ReadColumn], unread: list[Extra], header: int, offers: Offers, report: FileFindings
) -> bool:
    """A column that is read should not be the sum of two others. Is any?"""
    released, is_any = [each.column for each in read if each.name == "released"], False
    for each in read:
        others = [other.column for other in read if other is not each] + unread
        for a, b in _parts_of(each.column, others):
            is_any = True
            said = f"{each.column.heading!r} is the sum of {a.heading!r} and {b.heading!r}"
            if each.name == "catch" and (kept := _killed_part(a, b, released)):
                message = (
                    f"{said}, so it includes the released fish, but it is read as the fish killed. "
                    f"To read {kept.heading!r} in its place, write "
                    f"{offers.columns({each.key: kept.heading})}."
                )
                is_certain = not each.is_mapped and any(a is column for column in released)
                if is_certain:
                    report.error(message, header)
                else:
                    report.doubt(message)
            elif not (a.settled and b.settled):
                report.doubt(f"{said}. Check that it holds only the fish that it is read as.")
    return is_any


def _killed_part(a: Extra, b: Extra, released: list[Extra]) -> Extra | None:
    for one, other in ((a, b), (b, a)):
        is_released = any(one is column for column in released) or one.words & words.RELEASED
        if is_released or other.words & words.KILLED:
            return other
    return None


def warn_of_meanings(read: list[ReadColumn], offers: Offers, report: FileFindings) -> None:
    """A heading that the config does not name may say something else than its column means."""
    has_released = any(each.name == "released" for each in read)
    for each in (each for each in read if not each.is_mapped):
        heading, line = each.column.heading, offers.columns({each.key: each.column.heading})
        if words.is_of_other_side(heading, offers.table):
            report.warn(
                f"{heading!r} is read as `{offers.table}`. The run before the fishery belongs in "
                "`abundance`, and the fish that are left after it in `spawners`."
            )
        elif each.name == "catch" and has_released and each.column.words & {"caught", "total"}:
            report.warn(
                f"{heading!r} is read as the fish killed. If it includes those released, subtract "
                f"them. If it does not, write {line}."
            )


def refuse_numbers_as_stages(text: pd.DataFrame, heading: str, report: FileFindings) -> bool:
    """Numbers such as 1.1 can be ages from scales, but those would part some year's count."""
    if not {"stage", "year"} <= set(text) or "age" in heading.casefold() or text.empty:
        return False
    are_numbers = all(re.fullmatch(r"\d[.,]\d", cell) for cell in set(text["stage"]))
    if is_refused := are_numbers and text.groupby("year")["stage"].nunique().max() == 1:
        report.error(
            f"{heading!r} holds one number a year, and no stages. Give each year's fish by stage.",
            text.index[0],
            "stage",
        )
    return bool(is_refused)

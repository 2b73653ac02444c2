"""Classes and ages as people write them: grilse, 1SW, 1, or a scale reader's 2.1+."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from grilse.biology import REPEAT, SEA_AGES
from grilse.tables.vocabulary import OLDER_THAN_3SW, RIVER_AGE, STAGE, plain

# River winters, which may be unread, then sea winters
_NOTATION = re.compile(r"(?:([1-6])|[?xr-]?)\+?[.,]([0-9]?)\+?")
_SPAWNED = re.compile(r"[\d.,+?xr-]*sm[\d.+sm]*|[\d.,+?xr-]*\d\+?s[\d.+s]*")


@dataclass(frozen=True)
class Age:
    stage: str | None = None
    older: int = 0  # The sea age of a fish that counts as 3SW, but is older
    river_age: int | None = None


def class_of(cell: str, spellings: Mapping[str, str]) -> str | None:
    """Signs are dropped from words, as in 1-SW, but not those that change a meaning."""
    cell = re.sub(r"^(\d)[.,]0+$", r"\1", cell)
    cell = re.sub(r"^(≥|>=) ?(?=[23] ?sw)", "", cell, flags=re.IGNORECASE)
    if re.match(r"[-.,]+\d|\d[.,]?\d", cell) or re.search("[%<>≤≥?~±]", cell):
        return None
    return spellings.get(plain(cell))


def _of_sea_age(winters: int, river_age: int | None = None) -> Age:
    return Age(SEA_AGES[min(winters, 3) - 1], winters if winters > 3 else 0, river_age)


def scale_age(cell: str) -> Age | None:
    """A scale reader's notation. 1.5 could be a year and a half, and 2.0 a plain number."""
    text = re.sub(r"\s", "", cell.casefold())
    river = int(found[1]) if (found := re.match(r"([1-6])\+?[.,]", text)) else None
    if _SPAWNED.fullmatch(text):
        return Age(REPEAT, river_age=river)
    if not (found := _NOTATION.fullmatch(text)) or re.fullmatch(r"\d[.,][05]", text):
        return None
    return _of_sea_age(int(found[2]), river) if found[2].strip("0") else Age(river_age=river)


def stage_of(cell: str, numbered: bool) -> Age | None:
    """With `numbered`, a number alone is a sea age."""
    if stage := class_of(cell, STAGE):
        return Age(stage, OLDER_THAN_3SW.get(plain(cell), 0))
    if numbered and (found := re.fullmatch(r"([1-9])(\+|[.,]0+)?", cell)):
        return _of_sea_age(int(found[1]))
    age = scale_age(cell)
    return age if age and age.stage else None


def river_age_of(cell: str) -> Age | None:
    age = class_of(cell, RIVER_AGE)
    return Age(river_age=int(age)) if age else scale_age(cell)

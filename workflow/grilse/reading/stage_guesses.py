"""Which unused columns seem to hold which stage's fish, killed or released."""

import re
from collections import defaultdict
from collections.abc import Collection

from grilse.reading.ages import class_of
from grilse.reading.extra_columns import Extra
from grilse.reading.headings import split_stage, understood
from grilse.tables import extra_words as words
from grilse.tables.vocabulary import STAGE, folded

_UNDER = re.compile(r"(?:(?<![a-z])(?:u|under)|[<≤])[ _]?\d")
_OVER = re.compile(r"(?:(?<![a-z])(?:o|over)|[>≥])[ _]?\d")
_BETWEEN = re.compile(r"\d ?[-–] ?\d+ ?(kg|cm|lb)")
_OF_CLASSES = frozenset({"u", "o", "under", "over"}).union(*words.SIZES.values())
_WITH_SMOLTS = ("abundance", "trap", "sexing")


def _size_of(extra: Extra) -> str | None:
    """By a word for it, or by the ends of a class of weight or length."""
    text = folded(extra.heading)
    is_under, is_over = bool(_UNDER.search(text)), bool(_OVER.search(text))
    if (is_under and is_over) or _BETWEEN.search(text):
        return "medium"
    named = (size for size, own in words.SIZES.items() if extra.words & own)
    return next(named, "small" if is_under else "large" if is_over else None)


def stage_named(extra: Extra, beside: list[Extra]) -> str | None:
    if extra.words & (words.FLAGS - words.RELEASED):
        return None
    if named := split_stage(extra.heading):  # 2-3SW is no stage.
        return None if re.search(r"[\d<>+]", named[1]) else class_of(named[0], STAGE)
    has_medium = any(_size_of(other) == "medium" for other in beside)
    stages = {"small": "1SW", "medium": "2SW", "large": "3SW" if has_medium else "2SW"}
    return stages.get(_size_of(extra) or "")


def _may_be_fish(extra: Extra) -> bool:
    heading = understood(extra.heading)
    if extra.amounts is None or extra.settled or heading.share or heading.unit == "weight":
        return False
    are_fractions = extra.amounts.max() <= 1 and (extra.amounts % 1 > 0).any()
    others = words.LENGTHS | words.WEIGHTS | words.ERRORS
    return not (are_fractions or extra.amounts.min() < 0 or extra.words & others)


def _one_each(extras: list[Extra], beside: list[Extra], may_choose: bool) -> dict[str, str]:
    """Headings by stage. Among rivals, it takes one set whose headings differ only in the class."""
    named = [(stage, extra) for extra in extras if (stage := stage_named(extra, beside))]
    if len({stage for stage, _ in named}) == len(named):
        return {stage: extra.heading for stage, extra in named}
    sets: dict[frozenset[str], dict[str, str]] = defaultdict(dict)
    for stage, extra in named:
        _, rest = split_stage(extra.heading) or ("", extra.heading)
        sets[frozenset(words.words_of(rest) - _OF_CLASSES)][stage] = extra.heading
    whole = {stem: own for stem, own in sets.items() if len(own) > 1}
    killed = [own for stem, own in whole.items() if stem & words.KILLED]
    return next(iter(killed or whole.values()), {}) if may_choose or len(whole) == 1 else {}


def stage_keys(table: str, extras: list[Extra], read: Collection[str]) -> dict[str, str]:
    """Headings by their keys under `reading.columns`, apart from the keys that are `read`."""
    fish = [e for e in extras if _may_be_fish(e) and not words.is_of_other_side(e.heading, table)]
    released = [extra for extra in fish if extra.words & words.RELEASED]
    others = [extra for extra in fish if not extra.words & words.RELEASED]
    keys = _one_each(others, fish, may_choose=table == "catches")
    if table == "catches":
        keys |= {f"{s}_released": h for s, h in _one_each(released, fish, False).items()}
    unwanted = {*read, *(() if table in _WITH_SMOLTS else ("smolt", "smolt_released"))}
    return {key: heading for key, heading in keys.items() if key not in unwanted}

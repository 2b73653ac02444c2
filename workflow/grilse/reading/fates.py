"""A logbook that says of each row whether its fish were released."""

from dataclasses import replace

import pandas as pd

from grilse.reading.extra_columns import Extra
from grilse.reading.offers import Offers
from grilse.reading.problems import FileFindings, setting
from grilse.tables import extra_words as words
from grilse.tables.vocabulary import folded

_YES, _NO = words.YES | words.RELEASED, words.NO | words.KILLED
_MANY_ROWS = 10


def fates_in(
    text: pd.DataFrame, heading: str, offers: Offers, report: FileFindings
) -> Extra | None:
    """The column `released`, if it holds a yes or a no in place of a number of fish."""
    if not {"catch", "released"} <= set(text):
        return None
    fates = Extra(heading, text["released"].map(str).astype(object), settled=True)
    said = {folded(value) for value in fates.values} - {""}
    if not said <= _YES | _NO:
        return None
    if said - {"0", "1"}:
        return replace(fates, cells=fates.cells.map(lambda cell: str(folded(cell) in _YES)))
    is_logbook = len(text) >= _MANY_ROWS and ("date" in text or "period" in text)
    if "1" in said and is_logbook and not (text["catch"] == "0").any():
        line = setting("values", offers.table, "released", to={"1": "released", "0": "killed"})
        report.warn(
            f"{heading!r} is never above 1, and is read as a number of fish beside those killed. "
            f"If 1 means that the row's fish were released, write {line}."
        )
    return None


def as_numbers(text: pd.DataFrame, fates: Extra) -> pd.DataFrame:
    """With each row's fish under `catch` if they were killed, and else under `released`."""
    is_released, fish = fates.cells[text.index] == "True", text["catch"]
    none = fish.where(fish == "", "0")
    return text.assign(catch=fish.mask(is_released, none), released=fish.where(is_released, none))

"""What a table's title says of its numbers. It may be true of only some, so it is a warning."""

import re
from collections.abc import Iterable

from grilse.reading.blocks import Block
from grilse.reading.headings import names_smolt_year, understood
from grilse.reading.offers import Offers
from grilse.reading.problems import FileFindings, setting
from grilse.tables import extra_words as words
from grilse.tables.schemas import Schema
from grilse.tables.vocabulary import folded

_SIZE_CLASS = re.compile(r"(weight|vekt|poids)[ _-]*class")
_TIMES_1000 = re.compile(r"[x×*] ?(1[ ,.]?000|10\^?3)\b|[('’]000s?\b|\b1?000['’]?s\b")


def multiple_in(text: str) -> int:
    """The thousands or millions that some words speak of, or else 1."""
    if re.search(r"million|[x×*] ?10\^?6\b", text := folded(text)):
        return 10**6
    return 1000 if words.words_of(text) & words.THOUSANDS or _TIMES_1000.search(text) else 1


def warn_of_titles(
    titles: Iterable[str], block: Block, schema: Schema, offers: Offers, report: FileFindings
) -> None:
    given = offers.reading.units.get(offers.table, {})
    units = {understood(heading).unit for heading in block.headings}
    has_weights = any(words.words_of(heading) & words.WEIGHTS for heading in block.headings)
    counts = [
        name
        for name, column in schema.readable.items()
        if name in block.layout.names and column.counts_fish and name not in given
    ]
    for title in titles:
        text, said = folded(title), f"it says {title.strip()[:60]!r}"
        found = words.words_of(_SIZE_CLASS.sub(" ", text))
        if counts and schema.row_is != "fish" and found & words.WEIGHTS and not has_weights:
            line = setting("units", offers.table, to=dict.fromkeys(counts, "fish"))
            report.warn(
                f"{said}, which speaks of weights, but its numbers are read as fish. Give numbers "
                f"of fish. If they already are, write {line}."
            )
        if counts and multiple_in(title) > 1 and "thousands" not in units:
            line = setting("units", offers.table, to=dict.fromkeys(counts, "thousands"))
            remedy = (
                "Give plain numbers."
                if "million" in text
                else f"If all are thousands, write {line}."
            )
            report.warn(f"{said}, but its numbers are read as single fish. {remedy}")
        is_denied = found & {"not", "no", "excluding", "excl", "without", "only", "hors", "uten"}
        is_killed_only = "catch" in block.layout.names and "released" not in block.layout.names
        if is_killed_only and found & words.RELEASED and not is_denied:
            report.warn(
                f"{said}, but all its fish are read as killed. Give the released fish in a column "
                "`released`, beside those killed."
            )
        by_cohort = names_smolt_year(text) or found & words.COHORTS
        is_settled = "year" not in block.layout.names or "year" in block.layout.mapped
        if by_cohort and "stage" in schema.readable and not is_settled:
            remedy = "head them `smolt_year`"
            for place in block.layout.places.get("year", []):
                remedy = f"write {offers.columns({'smolt_year': block.headings[place].strip()})}"
            report.warn(
                f"{said}, but its years are read as those of capture. If they are smolt years, "
                f"{remedy}."
            )

"""What each column of the `rivers` table stands for."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from grilse.config.stages import Reading, as_list
from grilse.config.top_level import LIMIT_KEYS, Config
from grilse.reading.blocks import HEADER_WITHIN
from grilse.reading.cells import Grid, Row
from grilse.reading.headings import understood
from grilse.reading.layouts import places_of
from grilse.reading.offers import Offers
from grilse.reading.problems import FileFindings
from grilse.reading.titles import multiple_in
from grilse.tables import extra_words as words
from grilse.tables.schemas import RIVERS
from grilse.tables.vocabulary import HEADINGS, plain

OWN_COLUMNS = {
    **{name: f"{name} {HEADINGS[name]}" for name in ("river", "river_code", "region")},
    "latitude": "latitude lat",
    "longitude": "longitude lon long",
    "config": "config",
}
_OF_THE_RUN = ("name", "rivers")  # Keys that no single river can set
_ALIKE = 0.75  # A heading so like a key is taken for a slip, which must not pass unseen.
_OF_EGGS = words.THOUSANDS | {"egg", "eggs", "in", "of", "number", "no", "n", "x", "s"}
_NOT_EGGS = words.WEIGHTS | {"fish", "adults", "spawners", "females", "m", "per"}


@dataclass(frozen=True)
class ListColumn:
    key: str  # A column of this table, or a key of the config
    multiple: int = 1  # For a limit in thousands or millions of eggs


@cache
def _meanings() -> dict[str, str]:
    """By plain heading."""
    defaults = Config.defaults()
    keys = {plain(name): f"fallback.{name}" for name in defaults["fallback"]}
    for name, value in defaults.items():
        if not isinstance(value, dict) and name not in _OF_THE_RUN:
            keys[plain(name)] = name
    return keys | {plain(w): name for name, own in OWN_COLUMNS.items() for w in own.split()}


def _meaning(heading: str) -> str | None:
    if "." in heading and isinstance(Config.defaults().get(heading.split(".")[0]), dict):
        return heading
    if key := _meanings().get(plain(heading)):
        return key
    if (key := _meanings().get(understood(heading).base)) in ("latitude", "longitude"):
        return key
    without_unit = words.words_of(heading) - _OF_EGGS
    return next((key for key in LIMIT_KEYS if without_unit == set(key.split("_"))), None)


def header_of(grid: Grid, reading: Reading) -> Row | None:
    mapped = reading.columns.get(RIVERS, {}).get("river")

    def names_rivers(cells: list[str]) -> bool:
        return bool(places_of(cells, mapped)) if mapped else "river" in map(_meaning, cells)

    named = (row for row in grid.rows[:HEADER_WITHIN] if names_rivers(row[1]))
    return max(named, key=lambda row: sum(bool(_meaning(c)) for c in row[1]), default=None)


def _mapped(header: Row, mapping: Mapping[str, str], report: FileFindings) -> dict[int, str]:
    found = {}
    for name, heading in mapping.items():
        key = f"`reading.columns.{RIVERS}.{name}`"
        if not (meaning := _meaning(name)):
            report.error(f"{key} is no column of this table, and no key of the config. Correct it.")
        elif not (places := [p for p in places_of(header[1], heading) if p < len(header[1])]):
            report.error(f"{key} is {heading!r}, which is not among {header[1]}. Correct it.")
        else:
            found[places[0]] = meaning
    return found


def _name_unknown(
    heading: str, row: int, taken: set[str], offers: Offers, report: FileFindings
) -> None:
    to_ignore = f"To leave it out, write {offers.ignore(heading)}."
    free = {word: key for word, key in _meanings().items() if key not in taken}
    close = [free[word] for word in difflib.get_close_matches(plain(heading), free, 1, _ALIKE)]
    if not close:
        report.warn(
            f"the column {heading!r} is not used. If it is a setting, give its heading under "
            f"`reading.columns.{RIVERS}`, with the setting's key. {to_ignore}"
        )
    elif close[0] in LIMIT_KEYS and words.words_of(heading) & _NOT_EGGS:
        report.error(f"a limit must be a number of eggs. Convert it. {to_ignore}", row, heading)
    else:
        remedy = f"If so, write {offers.columns({close[0].removeprefix('fallback.'): heading})}."
        report.error(
            f"no such setting. Did you mean `{close[0]}`? {remedy} {to_ignore}", row, heading
        )


def columns_of(header: Row, reading: Reading, report: FileFindings) -> dict[int, ListColumn]:
    """Those that are read, by their places. The config's heading beats a column's own."""
    mapped = _mapped(header, reading.columns.get(RIVERS, {}), report)
    found, unknown, ignored = dict(mapped), [], as_list(reading.ignore.get(RIVERS, []))
    for place, heading in enumerate(cell.strip() for cell in header[1]):
        if not heading or heading in ignored or place in mapped:
            continue
        if not (meaning := _meaning(heading)) or meaning in mapped.values():
            unknown.append(heading)
        elif meaning in found.values():
            report.error(f"two columns give `{meaning}`. Keep one.", header[0], heading)
        else:
            found[place] = meaning
    for heading in unknown:
        _name_unknown(heading, header[0], set(found.values()), Offers(RIVERS, reading), report)
    return {
        place: ListColumn(key, multiple_in(header[1][place]) if key in LIMIT_KEYS else 1)
        for place, key in found.items()
    }


def warn_of_titles(
    grid: Grid, header: Row, columns: Mapping[int, ListColumn], report: FileFindings
) -> None:
    if not any(c.key in LIMIT_KEYS and c.multiple == 1 for c in columns.values()):
        return
    for title in (" ".join(cells).strip() for number, cells in grid.rows if number < header[0]):
        if multiple_in(title) > 1 or words.words_of(title) & words.WEIGHTS:
            report.warn(
                f"it says {title[:60]!r}, but its limits are read as single eggs. Give numbers of "
                "eggs, or a heading such as `conservation_limit (thousands)`."
            )

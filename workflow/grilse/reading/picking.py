"""Which rows are wanted: those that `reading.where` keeps, of one river and one species."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from grilse.config.stages import Reading, as_list
from grilse.reading.blocks import Block
from grilse.reading.cells import Row, tidy
from grilse.reading.layouts import heading_at, places_of
from grilse.reading.offers import Offers, is_salmon, listed
from grilse.reading.problems import FileFindings
from grilse.tables import extra_words as words
from grilse.tables.vocabulary import exact


def key_of(text: str) -> str:
    return " ".join(re.sub(r"^(\d+)[.,]0+$", r"\1", tidy(text)).casefold().split())


def _cell(cells: list[str], place: int) -> str:
    return tidy(cells[place]) if place < len(cells) else ""


def values_under(rows: Sequence[Row], place: int) -> dict[str, str]:
    """A column's values as first spelt, by their form without case."""
    distinct = dict.fromkeys(cells[place] for _, cells in rows if place < len(cells))
    found: dict[str, str] = {}
    for cell in distinct:
        found.setdefault(key_of(cell), str(tidy(cell)))
    return found


def matches(wanted: str | bool | None, keys: Sequence[str]) -> set[str]:
    """Accents and signs count only where the name is found with them."""
    if isinstance(wanted, bool):  # YAML reads yes and no as true and false.
        return {key for key in keys if key in (words.YES if wanted else words.NO)}
    if (key := key_of(wanted or "")) in keys:
        return {key}
    loosely = {each for each in keys if exact(each) == exact(key) and not re.search(r"\d", key)}
    return loosely if exact(key) and len(loosely) == 1 else set()


def river_place(block: Block, river: str | None) -> int | None:
    """The column that has this river's name, of those that may name rivers."""
    for place in block.layout.rivers if river else ():
        if matches(river, list(values_under(block.rows, place))):
            return place
    return None


@dataclass
class Picker:
    """Picks the rows of one table, from each of its blocks in turn."""

    table: str
    reading: Reading
    river: str | None
    river_is_named: bool  # Whether any table has rows under the river's name
    seen: dict[str, dict[str, str]] = field(default_factory=dict)  # Values, by heading in `where`
    lacking: list[tuple[str, str]] = field(default_factory=list)  # Files, and headings in `where`
    other_rivers: dict[str, str] = field(default_factory=dict)
    emptied: bool = False  # Whether a block has lost all its rows
    refused: bool = False

    @property
    def offers(self) -> Offers:
        return Offers(self.table, self.reading, self.river)

    def places(self, block: Block) -> dict[str, int]:
        """Where the columns of `reading.where` are, under the user's headings or under ours."""
        found = {
            heading: places_of(block.headings, heading) or block.layout.places.get(heading, [])
            for heading in self.reading.where.get(self.table, {})
        }
        if "river" in found:
            found["river"] = found["river"] or block.layout.rivers
        return {heading: places[0] for heading, places in found.items() if places}

    def labels(self, block: Block) -> list[int]:
        """The columns that pick rows, but for those in which an empty cell is wanted."""
        where = self.reading.where.get(self.table, {})
        named = [
            at for heading, at in self.places(block).items() if None not in as_list(where[heading])
        ]
        return [place for place in (*block.layout.rivers, *named) if place < len(block.headings)]

    def may_be_own(self, block: Block, broken: list[Row], rows: list[Row]) -> list[Row]:
        """The `broken` rows, less those that name another river of the sound `rows`."""
        if not (broken and self.river and self.river_is_named and block.layout.rivers):
            return broken
        place = block.layout.rivers[0]
        others = set(values_under(rows, place)) - {""}
        return [
            (number, cells)
            for number, cells in broken
            if key_of(_cell(cells, place)) not in others
            or exact(self.river) in exact("".join(cells))
        ]

    def _kept(
        self, rows: list[Row], place: int, keys: set[str], heading: str, report: FileFindings
    ) -> list[Row]:
        column = [cells[place] if place < len(cells) else "" for _, cells in rows]
        key = {cell: key_of(cell) for cell in set(column)}
        kept = [row for row, cell in zip(rows, column, strict=True) if key[cell] in keys]
        if len(kept) < len(rows):
            others = [v for key, v in values_under(rows, place).items() if key not in keys]
            report.note(
                f"not used: {len(rows) - len(kept):,} rows whose {heading!r} is {listed(others)}."
            )
            wanted = set(map(exact, keys)) - {""}
            if alike := [value for value in others if exact(value) in wanted]:
                report.warn(
                    f"the rows whose {heading!r} is spelt {listed(alike)} are left out. Correct "
                    "them if they are meant."
                )
        empty = [row[0] for row, cell in zip(rows, column, strict=True) if not key[cell]]
        if empty and "" not in keys and not keys <= words.YES:
            hint = ""
            if 2 * len(empty) >= len(rows) and self.table not in self.reading.fill_down:
                hint = f" If it repeats the cell above, write {self.offers.fill_down()}."
            report.warn(f"{heading!r} is empty in {report.where(empty)}, which are left out.{hint}")
        return kept

    def _of_river(self, block: Block, rows: list[Row], report: FileFindings) -> list[Row]:
        named = river_place(block, self.river)
        place = block.layout.rivers[0] if named is None else named
        heading, rivers = block.headings[place].strip(), values_under(block.rows, place)
        if named is not None:
            return self._kept(rows, place, matches(self.river, list(rivers)), heading, report)
        rivers = {key: name for key, name in values_under(rows, place).items() if key}
        names = list(rivers.values())
        if names and self.river_is_named:
            self.other_rivers |= rivers
            return []
        if len(names) > 1:
            close = difflib.get_close_matches(self.river or "", names, 1) or names
            asked = f", and none is {self.river!r}" if self.river else ""
            report.error(
                f"{heading!r} names {len(names):,} rivers ({listed(names)}){asked}. Choose one "
                f"with the config's `river`, or with {self.offers.where(heading, close[:1])}. If "
                f"they are parts of one river, write {self.offers.ignore(heading)}."
            )
            self.refused = True
            return []
        if (
            names
            and self.river
            and not (exact(names[0]) in exact(self.river) or exact(self.river) in exact(names[0]))
        ):
            report.warn(
                f"its rows are used, though their {heading!r} is {names[0]!r} and not "
                f"{self.river!r}. If that is right, write {self.offers.where(heading, names)}."
            )
        return rows

    def _refuse_species(
        self, block: Block, rows: list[Row], place: int, report: FileFindings
    ) -> None:
        heading = heading_at(block.headings, place)
        names = [name for name in values_under(rows, place).values() if name]
        salmon = list(filter(is_salmon, names))
        is_species = words.words_of(heading) & words.SPECIES or (
            salmon
            and not words.words_of(heading) & words.REMARKS
            and any(words.words_of(name) & words.OTHER_FISH for name in names)
            and all(len(name.split()) < 4 for name in names)
        )
        if is_species and len(names) > max(1, len(salmon)):
            report.error(
                f"{heading!r} names several species ({listed(names)}). Choose the salmon, as in "
                f"{self.offers.where(heading, salmon or names[:1])}. If all are salmon, write "
                f"{self.offers.ignore(heading)}."
            )
            self.refused = True

    def pick(
        self, block: Block, rows: list[Row], unused: list[int], report: FileFindings
    ) -> list[Row]:
        places = self.places(block)
        for heading, given in self.reading.where.get(self.table, {}).items():
            if heading not in places:
                self.lacking.append((report.file, heading))
                continue
            values = values_under(block.rows, places[heading])
            self.seen.setdefault(heading, {}).update(values)
            keys = set().union(*(matches(each, list(values)) for each in as_list(given)))
            rows = self._kept(rows, places[heading], keys, heading, report)
        if block.layout.rivers and set(places.values()).isdisjoint(block.layout.rivers):
            rows = self._of_river(block, rows, report)
        for place in set(unused) - set(places.values()) - set(block.layout.ignored):
            self._refuse_species(block, rows, place, report)
        self.emptied |= not rows
        return rows

    def conclude(self, headings: list[str], report: FileFindings) -> None:
        """Say what `reading.where` asked for and no file of the table had."""
        for heading, given in self.reading.where.get(self.table, {}).items():
            key = f"`reading.where.{self.table}.{heading}`"
            if heading not in self.seen:
                report.error(f"{key} is not among the headings {headings}. Correct it.")
                self.refused = True
                continue
            values = self.seen[heading]
            absent = [str(v) for v in as_list(given) if not matches(v, list(values))]
            none = len(absent) == len(as_list(given))
            if absent:
                (report.error if none else report.warn)(
                    f"{key} asks for {listed(absent)}, but the column has only "
                    f"{listed(list(values.values()))}. Correct it."
                )
            self.refused |= none
            for file in (file for file, lacked in self.lacking if lacked == heading):
                report.warn(
                    f"{file} has no column {heading!r}, so none of its rows is left out by it."
                )

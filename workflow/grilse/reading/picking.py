"""Which rows are wanted: those that `reading.where` keeps, of one river and one species."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from grilse.config.stages import Reading, as_list
from grilse.reading.blocks import Block
from grilse.reading.cells import Row, cell_at, key_of, values_under
from grilse.reading.layouts import heading_at, places_of
from grilse.reading.list_disagreements import (
    warn_of_codes,
    warn_of_disagreements,
    warn_of_other_names,
)
from grilse.reading.offers import Offers, is_salmon, listed
from grilse.reading.problems import FileFindings
from grilse.reading.river_names import Identity, code_key, nearly_surely
from grilse.tables import extra_words as words
from grilse.tables.vocabulary import exact

_MOST_PARTS = 20  # More names than this are hardly the beats or tributaries of one river.


def matches(wanted: str | bool | None, keys: Sequence[str]) -> set[str]:
    """Accents and signs count only where the name is found with them."""
    if isinstance(wanted, bool):  # YAML reads yes and no as true and false.
        return {key for key in keys if key in (words.YES if wanted else words.NO)}
    if (key := key_of(wanted or "")) in keys:
        return {key}
    loosely = {each for each in keys if exact(each) == exact(key) and not re.search(r"\d", key)}
    return loosely if exact(key) and len(loosely) == 1 else set()


def river_place(block: Block, spelling: str | None) -> int | None:
    """The column that has this river's name, of those that may name rivers."""
    return next((at for at in block.layout.rivers if spelling in block.values_under(at)), None)


@dataclass
class Picker:
    """Picks the rows of one table, from each of its blocks in turn."""

    table: str
    reading: Reading
    who: Identity
    spelling: str | None  # The key of the river's name in the tables, if any has it
    seen: dict[str, dict[str, str]] = field(default_factory=dict)  # Values, by heading in `where`
    lacking: list[tuple[str, str]] = field(default_factory=list)  # Files, and headings in `where`
    other_rivers: dict[str, str] = field(default_factory=dict)
    emptied: bool = False  # Whether a block has lost all its rows
    refused: bool = False
    names_rivers: bool = False  # Whether a block has a column that picks the river's rows

    @property
    def river(self) -> str | None:
        return self.who.name

    @property
    def river_is_named(self) -> bool:
        return self.who.is_listed or self.spelling is not None

    def code_places(self, block: Block) -> set[int]:
        """That of the column of codes, if the list has codes too."""
        return set(block.layout.codes[:1]) if self.who.listed_codes else set()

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
        return [
            place
            for place in (*block.layout.rivers, *block.layout.codes, *named)
            if place < len(block.headings)
        ]

    def may_be_own(self, block: Block, broken: list[Row], rows: list[Row]) -> list[Row]:
        """The `broken` rows, less those that name another river of the sound `rows`."""
        if not (broken and self.river and self.river_is_named and block.layout.rivers):
            return broken
        place = block.layout.rivers[0]
        others = set(values_under(rows, place)) - {""}
        return [
            (number, cells)
            for number, cells in broken
            if key_of(cell_at(cells, place)) not in others
            or exact(self.river) in exact("".join(cells))
        ]

    def _warn_of_alike(
        self, others: list[str], keys: set[str], heading: str, report: FileFindings
    ) -> None:
        wanted = set(map(exact, keys)) - {""}
        unlisted = (value for value in others if key_of(value) not in self.who.listed_names)
        if alike := [value for value in unlisted if exact(value) in wanted]:
            report.warn(
                f"the rows whose {heading!r} is spelt {listed(alike)} are left out. Correct them "
                "if they are meant."
            )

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
            self._warn_of_alike(others, keys, heading, report)
        empty = [row[0] for row, cell in zip(rows, column, strict=True) if not key[cell]]
        if empty and "" not in keys and not keys <= words.YES:
            hint = ""
            if 2 * len(empty) >= len(rows) and self.table not in self.reading.fill_down:
                hint = f" If it repeats the cell above, write {self.offers.fill_down()}."
            report.warn(f"{heading!r} is empty in {report.where(empty)}, which are left out.{hint}")
        return kept

    def _of_code(
        self, block: Block, rows: list[Row], place: int, report: FileFindings
    ) -> list[Row]:
        """Where the river or a row has no code, its name decides."""
        who, named = self.who, river_place(block, self.spelling)
        codes = {cell: code_key(cell) for cell in {cells[place] for _, cells in rows}}
        coded = [row for row in rows if who.code and codes[row[1][place]] == who.code]
        by_name = []
        if named is not None:
            own = {c for c in {cells[named] for _, cells in rows} if key_of(c) == self.spelling}
            by_name = [row for row in rows if row[1][named] in own]
        undecided = [
            row
            for row in by_name
            if not (code := codes[row[1][place]]) or not (who.code or code in who.listed_codes)
        ]
        warn_of_codes(block, coded, by_name, place, who, report)
        if not (kept := sorted(coded + undecided)):
            self.other_rivers |= block.values_under(place)
        return kept

    def _of_river(self, block: Block, rows: list[Row], report: FileFindings) -> list[Row]:
        named = river_place(block, self.spelling)
        place = block.layout.rivers[0] if named is None else named
        heading = block.headings[place].strip()
        if named is not None:
            return self._kept(rows, place, {str(self.spelling)}, heading, report)
        rivers = {key: name for key, name in values_under(rows, place).items() if key}
        names = list(rivers.values())
        if names and self.river_is_named:
            self.other_rivers |= rivers
            self._warn_of_alike(names, {key_of(self.river or "")}, heading, report)
            return []
        codes = [values_under(rows, at) for at in block.layout.codes[:1]]
        if len(names) > 1 and any(len(own) == 1 and "" not in own for own in codes):
            report.note(f"{listed(names)} have one code, and are read as one river.")
            return rows
        if len(names) > 1:
            likely = nearly_surely(self.river, names) if self.river else names[0]
            asked = f", and none is {self.river!r}" if self.river else ""
            picking = (
                f" For {likely!r}, you can write {self.offers.where(heading, [likely])}."
                if likely
                else ""
            )
            if len(names) <= _MOST_PARTS:
                picking += f" If they are parts of one river, write {self.offers.ignore(heading)}."
            report.error(
                f"{heading!r} names {len(names):,} rivers ({listed(names)}){asked}. Choose one "
                f"with the config's `river`.{picking}"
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
        places, every_row = self.places(block), rows
        for heading, given in self.reading.where.get(self.table, {}).items():
            if heading not in places:
                self.lacking.append((report.file, heading))
                continue
            values = block.values_under(places[heading])
            self.seen.setdefault(heading, {}).update(values)
            keys = set().union(*(matches(each, list(values)) for each in as_list(given)))
            rows = self._kept(rows, places[heading], keys, heading, report)
        codes, is_picked = (
            self.code_places(block),
            not set(places.values()).isdisjoint([*block.layout.rivers, *block.layout.codes]),
        )
        self.names_rivers |= bool(codes or block.layout.rivers or places)
        if codes and not is_picked:
            rows = self._of_code(block, rows, min(codes), report)
        elif block.layout.rivers and not is_picked:
            rows = self._of_river(block, rows, report)
        if not codes and block.layout.rivers and len(rows) < len(every_row):
            warn_of_other_names(block, rows, self.who, self.offers, report)
        warn_of_disagreements(block, rows, set(unused) - codes, self.who, self.table, report)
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

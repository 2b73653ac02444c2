"""Which of a table's columns stands where, in one row of headings."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from grilse.reading.cells import column_letters
from grilse.reading.headings import (
    LIMITS,
    MILLIMETRES,
    Heading,
    is_median,
    limit_of,
    names_smolt_year,
    refusal,
    split_stage,
    understood,
    unit_named,
    without_share,
)
from grilse.reading.years_across import years_in
from grilse.tables.schemas import DATING, OWN, RIVER_COLUMNS, Column, Schema
from grilse.tables.vocabulary import (
    GENOTYPE,
    HEADINGS,
    RARER_HEADINGS,
    covariate_name,
    exact,
    plain,
)

type Places = dict[str, list[int]]  # By column. More than one place is ambiguous.

_CIRCULUS = ("", "c", "circ", "circulus", "circuli", "r", "rad", "radius", "rayon", "x", "v")


def _fits(heading: Heading, column: Column) -> bool:
    """Whether the column can be in the heading's unit, so that the heading may go without it."""
    if column.kind == "text":  # Tag (colour) is no tag.
        return heading.unit != "other"
    if column.has_any_unit or not column.is_amount:
        return True
    if column.name.endswith("_mm"):
        return heading.unit in (None, *MILLIMETRES)
    return heading.unit in (None, "number", "thousands")


@lru_cache(maxsize=1000)
def _spellings(name: str) -> list[set[str]]:
    tiers = [name, HEADINGS.get(name, ""), RARER_HEADINGS.get(name, "")]
    return [set(map(plain, words.split())) for words in tiers]


def _candidates(texts: Mapping[int, str], column: Column) -> Iterator[list[int]]:
    """The places that could hold the column, from the surest kind of heading to the least."""
    name, (*tiers, rarer) = column.name, _spellings(column.name)
    tiers += [set(map(plain, column.rather.split())), rarer]
    if name.endswith(OWN):  # The user's own, whose heading may be in any script
        yield [place for place, text in texts.items() if covariate_name(text) + OWN == name]
        return
    if name in LIMITS:
        yield [place for place, text in texts.items() if (limit_of(text) or [""])[0] == name]
        return
    found = {place: understood(text) for place, text in texts.items()}
    sound = {place: h for place, h in found.items() if not refusal(texts[place], column)}
    bases = {word.removesuffix("mm") for words in tiers for word in words}
    for words in tiers:
        yield [place for place, heading in sound.items() if heading.whole in words]
    yield [
        place
        for place, h in sound.items()
        if h.base.removesuffix("mm") in bases and _fits(h, column)
    ]
    last_resorts = set(map(plain, column.failing_that.split()))
    yield [p for p, h in sound.items() if h.base in last_resorts and _fits(h, column)]
    if name == "mean":
        yield [place for place, text in texts.items() if is_median(text)]
    if name == "cv":  # An error in percent
        errors = set.union(*_spellings("sd"))
        yield [place for place, h in found.items() if h.share and h.base in errors]
    if name != "sd":
        yield [place for place, h in found.items() if h.base in bases and place not in sound]


def _placed(texts: Mapping[int, str], columns: Sequence[Column]) -> Places:
    places: Places = {}
    # Where a table can have both, the heading `year` is not its smolt year.
    for column in sorted(columns, key=lambda column: column.name != "year"):
        if found := next(filter(None, _candidates(texts, column)), None):
            places[column.name] = found
            texts = {place: text for place, text in texts.items() if place not in found}
    return places


def _by_stage(texts: Mapping[int, str], schema: Schema) -> dict[str, Places]:
    amounts = [column for column in schema.readable.values() if column.is_amount]
    rests: dict[str, dict[int, str]] = defaultdict(dict)
    following: dict[str, dict[int, str]] = defaultdict(dict)
    stage, last = "", -2
    for place, text in texts.items():
        if named := split_stage(text):
            stage, rest, last = plain(named[0]), named[1], place
            if understood(text).bound:
                stage += ">"
            words = re.sub(r"[(\[].*[)\]]|[%<>≤≥]", "", without_share(rest))
            bare = not exact(words) or unit_named(words) in ("number", "thousands", "weight")
            rests[stage][place] = f"{schema.by_stage} {rest}" if bare else rest
        elif place == last + 1 and _is_error(text, schema):
            following[stage][last := place] = text
    if len(following) > 1:  # As in: 1SW, sd, 2SW, sd. A single one is not just the last stage's.
        rests = {stage: own | following[stage] for stage, own in rests.items()}
    found = {stage: _placed(own, amounts) for stage, own in rests.items()}
    if "2sw" in found and found["2sw"].keys().isdisjoint(found.get("msw", ())):
        found["2sw"] |= found.pop("msw", {})  # The config calls a column of MSW fish 2SW.
    return {stage: places for stage, places in found.items() if places}


def _is_error(text: str, schema: Schema) -> bool:
    errors = [c for c in schema.readable.values() if c.name in ("sd", "cv", *LIMITS)]
    return bool(_placed({0: text}, errors))


def _circuli(texts: Mapping[int, str], prefix: str | None) -> dict[str, Places]:
    """The largest family of headings such as c1, c2, c3."""
    families: dict[str, dict[str, Places]] = defaultdict(dict)
    for place, text in texts.items():
        if found := re.fullmatch(r"(\D*)(\d{1,3})(\D*)", text):
            start, end = exact(found[1]), understood(f"radius {found[3]}")
            if start in ([exact(prefix)] if prefix else _CIRCULUS) and end.base == "radius":
                own = families[start].setdefault(str(int(found[2])), {"radius_mm": []})
                own["radius_mm"].append(place)
    family = max(families.values(), key=len, default={})
    return family if len(family) > 1 else {}


@dataclass(frozen=True)
class Layout:
    """What one row of headings says."""

    places: Places
    spread: str | None = None  # `stage`, `circulus`, `genotype` or `year`, if each has columns
    groups: dict[str, Places] = field(default_factory=dict)  # Those columns
    mapped: Places = field(default_factory=dict)  # The config's headings, by its keys
    rivers: list[int] = field(default_factory=list)  # The columns that may name rivers
    codes: list[int] = field(default_factory=list)  # Those that give their codes
    ignored: list[int] = field(default_factory=list)

    @property
    def chosen(self) -> set[int]:
        return {place for found in self.mapped.values() for place in found}

    @property
    def read(self) -> set[int]:
        return {
            p for own in (self.places, *self.groups.values()) for at in own.values() for p in at
        }

    @property
    def names(self) -> set[str]:
        spread = [self.spread] if self.spread else []
        return {*self.places, *spread, *(name for own in self.groups.values() for name in own)}

    @property
    def score(self) -> int:
        return len(self.places) + sum(map(len, self.groups.values())) + bool(self.spread)


def _texts(cells: Sequence[str]) -> dict[int, str]:
    return {place: cell for place, cell in enumerate(cells) if cell.strip() and len(cell) < 200}


def heading_at(cells: Sequence[str], place: int) -> str:
    """A column's heading, or its letter if it has none of its own."""
    heading = cells[place].strip() if place < len(cells) else ""
    is_first = heading and [cell.strip() for cell in cells].index(heading) == place
    return str(heading) if is_first else f"column {column_letters(place)}"


def places_of(cells: Sequence[str], heading: str) -> list[int]:
    """Where a heading of the config stands. `Length` also finds `Length (cm)`."""
    texts = _texts(cells)
    loosely = plain(heading) and plain(heading) == exact(heading)
    tests = (
        lambda text: text.strip() == heading,
        lambda text: exact(text) == exact(heading),
        lambda text: loosely and plain(text) == plain(heading),
        lambda text: (
            loosely
            and understood(text).unit in MILLIMETRES
            and understood(text).base == plain(heading)
        ),
    )
    found = ([place for place, text in texts.items() if test(text)] for test in tests)
    lettered = [
        place for place in range(len(cells) + 1) if heading == f"column {column_letters(place)}"
    ]
    return next(filter(None, found), lettered)


def _stage_columns(
    places: Places, free: dict[int, str], mapped: Places, schema: Schema
) -> Layout | None:
    keys = {p for name, at in places.items() if not schema.readable[name].is_amount for p in at}
    aliases = {
        p: name
        for name, at in mapped.items()
        if name not in (*schema.readable, *RIVER_COLUMNS)
        for p in at
    }
    named = {p: text for p, text in sorted((free | aliases).items()) if p not in keys}
    if not (groups := _by_stage(named, schema)):
        return None
    groups = {  # The config's heading beats any other.
        stage: {name: [p for p in at if p in aliases] or at for name, at in own.items()}
        for stage, own in groups.items()
    }
    spread = {name for own in groups.values() for name in own}
    # With one stage, every column is that stage's.
    common = set(places) if len(groups) == 1 else {"flow", "cv"}
    shared = {
        name: found
        for name, found in places.items()
        if not schema.readable[name].is_amount or name in common - spread
    }
    return Layout(shared, "stage", groups, mapped)


def _genotype_columns(free: dict[int, str]) -> dict[str, Places]:
    found = {place: re.sub("^(n|vgll3)", "", understood(text).base) for place, text in free.items()}
    groups = {name: {"count": [place]} for place, name in found.items() if name in GENOTYPE}
    return groups if len(groups) > 1 else {}


def _spread(
    cells: Sequence[str],
    places: Places,
    free: dict[int, str],
    mapped: Places,
    schema: Schema,
    has_stage: bool,
    prefix: str | None,
) -> Layout | None:
    """The layout in which each stage, genotype, year or circulus has columns of its own."""
    is_dated = any(name in places for name in DATING)
    labels = {name: at for name, at in places.items() if not schema.readable[name].is_amount}
    lacks_genotype = "genotype" in schema.lacking(places)
    if lacks_genotype and (groups := _genotype_columns(free)):
        return Layout(labels, "genotype", groups, mapped)
    if schema.by_stage and is_dated and not has_stage and not {"stage", "sea_age"} & set(places):
        return _stage_columns(places, free, mapped, schema)
    if schema.by_year and not is_dated and (years := years_in(list(cells))):
        groups = {str(year): {schema.by_year: [p]} for p, year in years.items() if p in free}
        return Layout(labels, "year", groups, mapped)
    lacks_circulus = "circulus" in schema.lacking(places) and "fish_id" in places
    if lacks_circulus and (groups := _circuli(free, prefix)):
        shared = {name: at for name, at in places.items() if name not in ("radius_mm", "mark")}
        return Layout(shared, "circulus", groups, mapped | {"radius_mm": []})
    return None


def layout_of(
    cells: Sequence[str],
    schema: Schema,
    mapping: Mapping[str, str],
    ignored: Sequence[str] = (),
    has_stage: bool = False,
) -> Layout:
    """The config's heading beats a column's own name, which beats a synonym."""
    mapped = {name: at for name, heading in mapping.items() if (at := places_of(cells, heading))}
    taken = {place for found in mapped.values() for place in found}
    unread = [
        place for heading in ignored for place in places_of(cells, heading) if place not in taken
    ]
    free = {place: text for place, text in _texts(cells).items() if place not in (*taken, *unread)}
    rivers, codes = (
        mapped.get(name)
        or [at for at, t in free.items() if plain(t) in set.union(*_spellings(name))]
        for name in RIVER_COLUMNS
    )
    free = {place: text for place, text in free.items() if place not in (*rivers, *codes)}
    places = {name: found for name, found in mapped.items() if name in schema.readable}
    if (
        "year" in places
        and "smolt_year" not in places
        and names_smolt_year(heading_at(cells, places["year"][0]))
    ):
        places["smolt_year"] = places.pop("year")
        free = {
            place: text for place, text in free.items() if plain(text) not in _spellings("year")[0]
        }
    places |= _placed(free, [c for name, c in schema.readable.items() if name not in places])
    layout = _spread(
        cells, places, free, mapped, schema, has_stage, mapping.get("radius_mm")
    ) or Layout(places, mapped=mapped)
    return replace(layout, rivers=rivers, codes=codes, ignored=unread)

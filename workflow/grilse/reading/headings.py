"""Which column each heading names, in what unit, and for which stage or circulus."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from grilse.tables.schemas import OWN, Column, Schema
from grilse.tables.vocabulary import (
    HEADINGS,
    RARER_HEADINGS,
    SEX_SIGNS,
    STAGE_IN_HEADING,
    covariate_name,
    exact,
    folded,
    plain,
)

type Places = dict[str, list[int]]  # By column. More than one place is a doubt.

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "um": 0.001, "in": 25.4}
_UNITS = {
    **{unit: unit for unit in MILLIMETRES},
    **dict.fromkeys(("μm", "micron", "microns"), "um"),
    **dict.fromkeys(("inch", "inches"), "in"),
    **dict.fromkeys(("n", "no", "nb", "number", "nombre", "count", "fish"), "number"),
    **dict.fromkeys(
        ("thousands", "milliers", "x1000", "×1000", "1000s", "000s", "000"), "thousands"
    ),
    **dict.fromkeys(("kg", "tonnes", "lb", "lbs"), "weight"),
    **dict.fromkeys(("m3s", "m3s1", "m3s−1", "cumecs", "cms", "cfs", "ls"), "flow"),
}
_SHARE = re.compile(r"[%‰]|(?<![a-z])(percent(age)?|pct|pourcentage|proportion)(?![a-z])")
_SCALED = re.compile(r"[(\[] *([x×] *10|10\^|log|ln\b|million)")
_BOUND = re.compile(r"[<>≤≥]")
_LIMITS = {
    "lower": "l|lower|low|lo|lwr|lcl|lci|ll|lb|inf|inferieure?",
    "upper": "u|upper|high|hi|upr|ucl|uci|ul|ub|sup|superieure?",
}
_QUANTILES = {
    **{"0025": 2.5, "025": 2.5, "2.5": 2.5, "005": 5.0, "05": 5.0, "5": 5.0, "10": 10.0},
    **{"0975": 97.5, "975": 97.5, "97.5": 97.5, "095": 95.0, "95": 95.0, "90": 90.0},
}
_CIRCULUS = ("", "c", "circ", "circulus", "circuli", "r", "rad", "radius", "rayon", "x", "v")


@dataclass(frozen=True)
class Heading:
    whole: str
    base: str  # Without its unit, and without anything in brackets
    unit: str | None  # `other`, for words in brackets that are no known unit
    share: bool
    bound: bool


def unit_named(text: str) -> str | None:
    return _UNITS.get(exact(text))


@lru_cache(maxsize=10_000)
def understood(heading: str) -> Heading:
    text = folded(heading)
    for sign, sex in SEX_SIGNS.items():
        text = text.replace(sign, f" {sex} ")
    share, bare = bool(_SHARE.search(text)), _SHARE.sub(" ", text)
    base, unit = bare, None
    if bracket := re.search(r"[(\[]([^)\]]*)[)\]]", bare):
        base = bare.replace(bracket[0], " ")
        unit = unit_named(bracket[1]) or ("other" if bracket[1].strip() else None)
    elif last := re.fullmatch(r"(.*\w)[ _.,/-]+(?:in |en )?(m3/s|\w+)[ .]*", bare):
        base, unit = (last[1], unit_named(last[2])) if unit_named(last[2]) else (bare, None)
    return Heading(plain(text), plain(base), unit, share, bool(_BOUND.search(text)))


@lru_cache(maxsize=10_000)
def limit_of(heading: str) -> tuple[str, float | None] | None:
    """`lower` or `upper`, and the percentage that the heading gives with it."""
    text = STAGE_IN_HEADING.sub(" ", folded(heading)).strip(" ._-")
    words, number = re.findall("[a-z]+", text), re.search(r"\d+([.,]\d+)?", text)
    digits = number[0].replace(",", ".") if number else ""
    percent = _QUANTILES.get(digits) or _QUANTILES.get(digits.replace("0.", "0"))
    rest = [w for w in words if not re.fullmatch("c[il]|cri|ic|conf.*|lim.*|bo[ur]n[de]|[qpx]", w)]
    for side, spellings in _LIMITS.items():
        if (
            len(rest) == 1
            and re.fullmatch(f"(ci|cl|ic)?({spellings})(ci|cl)?", rest[0])
            and (rest[0][1:] or digits)
        ):
            return side, percent or (float(digits) if digits else None)
    if percent and not rest and re.search("^[qpx]|%", text) and set(words) <= set("qpx"):
        return ("lower" if percent < 50 else "upper"), percent
    return None


def _fits(heading: Heading, column: Column) -> bool:
    """Whether the column can be in the heading's unit, so that the heading may go without it."""
    if column.kind == "text":  # Tag (colour) is no tag.
        return heading.unit != "other"
    if column.has_any_unit or not column.is_amount:
        return True
    if column.name.endswith("_mm"):
        return heading.unit in (None, *MILLIMETRES)
    return heading.unit in (None, "number", "thousands")


def refusal(heading: str, column: Column, mapped: bool = False) -> str | None:
    """Why the values under this heading cannot be the column's."""
    found = understood(heading)
    if column.has_any_unit or column.name in ("cv", *_LIMITS):
        return None
    if found.share and column.is_amount:
        what = "lengths" if column.name.endswith("_mm") else "numbers of fish"
        return f"{heading!r} holds shares, and this column takes {what}. Give those."
    if found.bound and not mapped:
        return f"{heading!r} is a range of classes. Say which it is, under `reading.columns`."
    if found.unit == "weight" and column.is_amount:
        return f"{heading!r} is a weight. Give numbers of fish."
    if found.unit == "other" and column.is_amount and _SCALED.search(folded(heading)):
        return f"{heading!r} is on another scale. Give plain numbers."
    return None


@lru_cache(maxsize=1000)
def _spellings(name: str) -> list[set[str]]:
    tiers = [name, HEADINGS.get(name, ""), RARER_HEADINGS.get(name, "")]
    return [set(map(plain, words.split())) for words in tiers]


def _candidates(texts: Mapping[int, str], column: Column) -> Iterator[list[int]]:
    """The places that could hold the column, from the surest kind of heading to the least."""
    name, tiers = column.name, _spellings(column.name)
    if name.endswith(OWN):  # The user's own, whose heading may be in any script
        yield [place for place, text in texts.items() if covariate_name(text) + OWN == name]
        return
    if name in _LIMITS:
        yield [place for place, text in texts.items() if (limit_of(text) or [""])[0] == name]
        return
    found = {place: understood(text) for place, text in texts.items()}
    sound = {place: h for place, h in found.items() if not refusal(texts[place], column)}
    bases = {word.removesuffix("mm") for words in tiers for word in words}
    for words in tiers:
        yield [place for place, heading in sound.items() if heading.whole in words]
    yield [place for place, h in sound.items() if h.base in bases and _fits(h, column)]
    if name == "cv":  # An error in percent
        errors = set.union(*_spellings("sd"))
        yield [place for place, h in found.items() if h.share and h.base in errors]
    if name != "sd":
        yield [place for place, h in found.items() if h.base in bases and place not in sound]


def _placed(texts: Mapping[int, str], columns: Sequence[Column]) -> Places:
    places: Places = {}
    for column in columns:
        if found := next(filter(None, _candidates(texts, column)), None):
            places[column.name] = found
            texts = {place: text for place, text in texts.items() if place not in found}
    return places


def split_stage(heading: str) -> tuple[str, str] | None:
    """The stage that a heading names, and the rest of it."""
    text = folded(heading)
    if len(found := list(STAGE_IN_HEADING.finditer(text))) != 1:
        return None
    return found[0][1] or found[0][2], text.replace(found[0][0], " ")


def _by_stage(texts: Mapping[int, str], schema: Schema) -> dict[str, Places]:
    amounts = [column for column in schema.readable.values() if column.is_amount]
    rests: dict[str, dict[int, str]] = defaultdict(dict)
    following: dict[str, dict[int, str]] = defaultdict(dict)
    stage, last = "", -2
    for place, text in texts.items():
        if named := split_stage(text):
            stage, rest, last = plain(named[0]) + ">" * understood(text).bound, named[1], place
            words = re.sub(r"[(\[].*[)\]]|[%<>≤≥]", "", _SHARE.sub("", rest))
            bare = not exact(words) or unit_named(words) in ("number", "thousands", "weight")
            rests[stage][place] = f"{schema.by_stage} {rest}" if bare else rest
        elif place == last + 1 and _is_error(text, schema):
            following[stage][last := place] = text
    if len(following) > 1:  # As in: 1SW, sd, 2SW, sd. A single one is not just the last stage's.
        rests = {stage: own | following[stage] for stage, own in rests.items()}
    found = {stage: _placed(own, amounts) for stage, own in rests.items()}
    return {stage: places for stage, places in found.items() if places}


def _is_error(text: str, schema: Schema) -> bool:
    errors = [c for c in schema.readable.values() if c.name in ("sd", "cv", *_LIMITS)]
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
    spread: str | None = None  # `stage` or `circulus`, if each has columns of its own
    groups: dict[str, Places] = field(default_factory=dict)  # Those columns
    mapped: Places = field(default_factory=dict)  # The config's headings, by its keys

    @property
    def chosen(self) -> set[int]:
        return {place for found in self.mapped.values() for place in found}

    @property
    def names(self) -> set[str]:
        spread = [self.spread] if self.spread else []
        return {*self.places, *spread, *(name for own in self.groups.values() for name in own)}

    @property
    def score(self) -> int:
        return len(self.places) + sum(map(len, self.groups.values())) + bool(self.spread)


def _mapped(texts: Mapping[int, str], heading: str) -> list[int]:
    found = [place for place, text in texts.items() if exact(text) == exact(heading)]
    loosely = plain(heading) and plain(heading) == exact(heading)
    return found or [
        place for place, text in texts.items() if loosely and plain(text) == plain(heading)
    ]


def layout_of(cells: Sequence[str], schema: Schema, mapping: Mapping[str, str]) -> Layout:
    """The config's heading beats a column's own name, which beats a synonym."""
    texts = {place: cell for place, cell in enumerate(cells) if cell.strip() and len(cell) < 200}
    mapped = {name: at for name, heading in mapping.items() if (at := _mapped(texts, heading))}
    taken = {place for found in mapped.values() for place in found}
    free = {place: text for place, text in texts.items() if place not in taken}
    places = {name: found for name, found in mapped.items() if name in schema.readable}
    places |= _placed(free, [c for name, c in schema.readable.items() if name not in places])
    if (
        schema.by_stage
        and not {"stage", "sea_age"} & set(places)
        and {"year", "date"} & set(places)
    ):
        keys = {p for name, at in places.items() if not schema.readable[name].is_amount for p in at}
        aliases = {p: name for name, at in mapped.items() if name not in places for p in at}
        named = {p: text for p, text in sorted((free | aliases).items()) if p not in keys}
        if groups := _by_stage(named, schema):
            spread = {name for own in groups.values() for name in own}
            # With one stage, every column is that stage's.
            common = set(places) if len(groups) == 1 else {"flow", "cv"}
            shared = {
                name: found
                for name, found in places.items()
                if not schema.readable[name].is_amount or name in common - spread
            }
            return Layout(shared, "stage", groups, mapped)
    if "circulus" in schema.readable and "fish_id" in places and "circulus" not in places:
        prefix = mapping.get("radius_mm")
        if groups := _circuli(free, prefix):
            shared = {name: at for name, at in places.items() if name not in ("radius_mm", "mark")}
            return Layout(shared, "circulus", groups, mapped | {"radius_mm": []})
    return Layout(places, mapped=mapped)

"""What one heading says: its name, its unit, and any stage or limit."""

import re
from dataclasses import dataclass
from functools import lru_cache

from grilse.tables.schemas import Column
from grilse.tables.vocabulary import (
    SEX_SIGNS,
    STAGE_IN_HEADING,
    exact,
    folded,
    plain,
)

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
LIMITS = {
    "lower": "l|lower|lowest|low|lo|lwr|lcl|lci|ll|lb|inf|inferieure?",
    "upper": "u|upper|highest|high|hi|upr|ucl|uci|ul|ub|sup|superieure?",
}
_QUANTILES = {
    **{"0025": 2.5, "025": 2.5, "2.5": 2.5, "005": 5.0, "05": 5.0, "5": 5.0, "10": 10.0},
    **{"0975": 97.5, "975": 97.5, "97.5": 97.5, "095": 95.0, "95": 95.0, "90": 90.0},
}


@dataclass(frozen=True)
class Heading:
    whole: str
    base: str  # Without its unit, and without anything in brackets
    unit: str | None  # `other`, for words in brackets that are no known unit
    share: bool
    bound: bool


def without_share(text: str) -> str:
    return _SHARE.sub(" ", text)


def unit_named(text: str) -> str | None:
    return _UNITS.get(exact(text))


@lru_cache(maxsize=10_000)
def understood(heading: str) -> Heading:
    text = folded(heading)
    for sign, sex in SEX_SIGNS.items():
        text = text.replace(sign, f" {sex} ")
    share, bare = bool(_SHARE.search(text)), without_share(text)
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
    for side, spellings in LIMITS.items():
        if (
            len(rest) == 1
            and re.fullmatch(f"(ci|cl|ic)?({spellings})(ci|cl)?", rest[0])
            and (rest[0][1:] or digits)
        ):
            return side, percent or (float(digits) if digits else None)
    if percent and not rest and re.search("^[qpx]|%", text) and set(words) <= set("qpx"):
        return ("lower" if percent < 50 else "upper"), percent
    return None


def is_median(heading: str) -> bool:
    """As R heads the middle quantile."""
    text = STAGE_IN_HEADING.sub(" ", folded(heading)).strip(" ._-")
    return bool(re.fullmatch(r"50(\.0)? ?%|[qpx]_?(50|0?\.50?)", text))


def refusal(heading: str, column: Column, mapped: bool = False) -> str | None:
    """Why the values under this heading cannot be the column's."""
    found = understood(heading)
    if column.has_any_unit or column.is_share or column.name in ("cv", *LIMITS):
        return None
    if found.share and column.is_amount and not is_median(heading):
        what = "lengths" if column.name.endswith("_mm") else "numbers of fish"
        return f"{heading!r} holds shares, and this column takes {what}. Give those."
    if found.bound and not mapped:
        return f"{heading!r} is a range of classes. Say which it is, under `reading.columns`."
    if found.unit == "weight" and column.is_amount:
        return f"{heading!r} is a weight. Give numbers of fish."
    if found.unit == "other" and column.is_amount and _SCALED.search(folded(heading)):
        return f"{heading!r} is on another scale. Give plain numbers."
    return None


def split_stage(heading: str) -> tuple[str, str] | None:
    """The stage that a heading names, and the rest of it."""
    text = folded(heading)
    if len(found := list(STAGE_IN_HEADING.finditer(text))) != 1:
        return None
    return found[0][1] or found[0][2], text.replace(found[0][0], " ")


def names_smolt_year(text: str) -> bool:
    smolt, year = "(smolt|devalaison|migration)", "(years?|yr|annees?|class|cohorte?s?)"
    return bool(
        re.search(
            rf"{smolt}\w*[\W_]*{year}(?![a-z])|{year}[\W_]+((of|de)[\W_]+)?{smolt}(?!s|[ _]c)",
            folded(text),
        )
    )


def names_count(heading: str) -> bool:
    words = "n|nb|no|num|count|number|nombre|effectif|freq|frequency|antall?|anzahl|qty|quantity"
    return bool(re.fullmatch(f"({words})(of|de)?(fish|poissons|ind.*)?", plain(heading)))

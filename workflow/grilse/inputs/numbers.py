"""Numbers as people write them: 1234.5, 1 234,5, 1,234.5 or 1.234,5."""

import re
from collections.abc import Iterable

import numpy as np

_SPACES = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}(\{thousands}\d{{3}})+)"
    return re.compile(rf"[+-]?({whole}(\{decimal}\d*)?|\{decimal}\d+)([eE][+-]?\d+)?", re.ASCII)


_THOUSANDS = {".": ",", ",": "."}
_PATTERNS = {decimal: _pattern(decimal, thousands) for decimal, thousands in _THOUSANDS.items()}


def parse(text: str, decimal: str) -> float:
    """The number that `text` spells with this decimal mark, or NaN."""
    text = _SPACES.sub("", text).replace("−", "-").removeprefix("'")
    if not _PATTERNS[decimal].fullmatch(text):
        return np.nan
    value = float(text.replace(_THOUSANDS[decimal], "").replace(decimal, "."))
    return value if np.isfinite(value) else np.nan


def proven_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks without which some cell would not be a number."""
    marks = set()
    for text in texts:
        if "." in text or "," in text:
            readable = [mark for mark in _PATTERNS if not np.isnan(parse(text, mark))]
            marks.update(readable if len(readable) == 1 else [])
    return marks

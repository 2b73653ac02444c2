"""Values as Markdown. Whatever is not `Markdown` already is escaped, so users' text stays text."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from grilse.language.speaker import Speaker, to_three_figures
from grilse.tables.labels import ESTIMATES, label

_SPECIAL = re.compile(
    r"""[\\`*_{}\[\]<>#$@&|~^"']|-(?=-)|\.(?=\.)|:(?=:)|^[-+:](?= )|(?<=^\d)\.(?= )"""
)
_BREAKING_SPACE = re.compile(r"[^\S\u00a0]+")
_MISSING = "–"
_SHORT_TABLE = 20  # Rows


class Markdown(str):
    """Text that is markup on purpose."""


def escaped(value: Any) -> str:
    if isinstance(value, Markdown):
        return value
    if isinstance(value, float) and value.is_integer():
        value = int(value)  # A year is a float in a table that has an empty cell.
    text = _SPECIAL.sub(r"\\\g<0>", _BREAKING_SPACE.sub(" ", str(value)).strip(" "))
    # Quarto expands a shortcode even if it is escaped. crossref.lua takes the joiner out again.
    text = re.sub(r"(\\[{}])(?=\1)", "\\1\u2060", text)
    before = " " if str(value).startswith(" ") else ""
    after = " " if str(value).endswith(" ") else ""
    return before + text + after


def _signed(text: str) -> str:
    """A true minus sign, and none on a value that rounds to zero."""
    return re.sub(r"^[-+]", "", text) if not re.search(r"[1-9]", text) else text.replace("-", "−")


def number(value: float, places: int = 2) -> str:
    return _MISSING if pd.isna(value) else _signed(f"{value:,.{places}f}")


def percent(value: float, places: int = 0) -> str:
    """A share that is nearly none or nearly all does not pass for it."""
    margin = min(abs(value), abs(1 - value))
    if 0 < value < 1 and margin < 0.0005:
        return "<0.1%" if value < 0.5 else ">99.9%"
    if 0.0005 <= margin < 0.015 and round(1000 * value) % 10:
        places = max(places, 1)
    return _MISSING if pd.isna(value) else _signed(f"{value:.{places}%}")


def points(value: float) -> str:
    """A difference of shares, in percentage points."""
    return _signed(f"{100 * value:+.1f}")


def points_apart(value: float) -> str:
    """The same without its sign, for a figure that is only rough."""
    return number(100 * abs(value), int(abs(value) < 0.0995))


def auto(value: float) -> str:
    """Enough places for the value's size."""
    return number(value, 0 if abs(value) >= 100 else 2 if abs(value) >= 0.1 else 3)


def measure(value: float) -> str:
    """A size in mm, or a slope on one, which may be of a scale or of a whole fish."""
    size = abs(value)
    return number(value, 0 if size >= 100 else 1 if size >= 10 else 2 if size >= 0.1 else 3)


def rounded(value: float) -> str:
    """A number of fish or eggs, to three figures at most."""
    return number(to_three_figures(value), int(0 < value < 9.95))


def rate(value: float) -> str:
    return percent(value, int(0 < value < 0.0995))


def year(value: float) -> str:
    return _MISSING if pd.isna(value) else f"{value:.0f}"


def chance(value: float) -> str:
    """A probability from draws, which cannot show certainty. It is rounded down, as on the page."""
    return _MISSING if pd.isna(value) else Speaker.of("en").chance(value)


def fish(stage: str) -> str:
    return {"smolt": "smolts", "repeat": "repeat spawners"}.get(stage, f"{stage} fish")


def listed(items: Iterable[Any]) -> str:
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def with_keys(text: str) -> Markdown:
    """A message, with the config keys that it names set as code."""
    parts = re.split(r"(`[\w.]+`)", text)
    return Markdown("".join(part if n % 2 else escaped(part) for n, part in enumerate(parts)))


FORMATS: dict[str, Callable[..., str]] = {
    "text": lambda value: _MISSING if pd.isna(value) else str(value),
    "unbroken": lambda text: Markdown(escaped(text).replace(" ", "&nbsp;")),  # On one line
    "figure": lambda text: _MISSING if pd.isna(text) else text,  # A number that is text already
    "markup": Markdown,  # Its maker has escaped it.
    "label": label,
    "model": ESTIMATES.__getitem__,
    "yes": lambda value: "yes" if value else "no",
    "number": number,
    "whole": lambda value: number(value, 0),
    "tenths": lambda value: number(value, 1),
    "fine": lambda value: number(value, 3),
    "percent": percent,
    "points": points,
    "points_apart": points_apart,
    "auto": auto,
    "measure": measure,
    "rounded": rounded,
    "thousands": lambda value: rounded(value / 1000),
    "rate": rate,
    "chance": chance,
    "year": year,
}
_WORDS = ("text", "unbroken", "markup", "label", "model", "yes")


def estimate(row: Mapping[str, Any], form: str = "number", column: str = "median") -> str:
    """A value and its interval: `q05` and `q95`, or `q025` and `q975`, prefixed by `column`."""
    show, prefix = FORMATS[form], "" if column == "median" else f"{column}_"
    ends = ("q05", "q95") if f"{prefix}q05" in row else ("q025", "q975")
    if form == "percent" and len({show(row[prefix + end]) for end in ends}) == 1:
        show = partial(percent, places=1)
    lower, upper = (show(row[prefix + end]) for end in ends)
    return lower if lower == upper else f"{show(row[column])} ({lower} to {upper})"


def figure(name: str, caption: str, alt: str) -> Markdown:
    """`name` is `chapter/figure`."""
    key = name.split("/")[1].replace("_", "-")
    # In Word, Quarto sets a figure in a table cell, whose margins would crop a wider one.
    return Markdown(f'\n![{caption}](figures/{name}.png){{#fig-{key} fig-alt="{alt}" width=97%}}\n')


def table(rows: pd.DataFrame, name: str, caption: str, columns: Mapping[str, str]) -> Markdown:
    """A pipe table. Each heading maps to `column format`, with `±` after it for an interval."""
    body, rules = [], []
    for heading, recipe in columns.items():
        column, form, *with_interval = recipe.split()
        cells = [
            estimate(row, form, column) if with_interval else FORMATS[form](row[column])
            for row in rows.to_dict("records")
        ]
        # Pandoc shares the page's width out in proportion to the dashes.
        seen = [re.sub(r"\]\(\S+\)$", "", cell) for cell in cells]  # Without a link's address
        longest_word = max(len(word) for text in (heading, *seen) for word in (*text.split(), ""))
        longest_cell, half_heading = min(max(map(len, seen), default=0), 34), len(heading) // 2 + 2
        dashes = "-" * (max(longest_word, longest_cell, min(half_heading, 11)) + 3)
        rules.append(f":{dashes}" if form in _WORDS else f"{dashes}:")
        body.append([heading, *map(escaped, cells)])
    heads, *lines = (f"| {' | '.join(row)} |" for row in zip(*body, strict=True))
    parts = [heads, f"|{'|'.join(rules)}|", *lines, "", f": {caption} {{#tbl-{name}}}"]
    # In the PDF, a block of its own keeps a short table on one page.
    is_long = str(len(lines) > _SHORT_TABLE).lower()
    opening = f"```{{=typst}}\n#block(width: 100%, spacing: 1.4em, breakable: {is_long})[\n```"
    return Markdown("\n".join(["", opening, "", *parts, "", "```{=typst}\n]\n```", ""]))

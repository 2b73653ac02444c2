"""What is wrong with a config's values, in plain words and under the keys that a user wrote."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from grilse.config.base import Section
from grilse.config.harvest_rule import HarvestRule
from grilse.config.top_level import Config

# Where a value may be of several types, pydantic puts each type's name among the keys.
_TYPE_NAME = re.compile(r"str|int|float|bool|constrained-\w+|[a-z-]*\[.*\]")
_BOUNDS = {"gt": "above", "ge": "of at least", "lt": "below", "le": "of at most"}
_WANTED = {
    "int": "a whole number",
    "float": "a number, with a point for decimals and no other marks",
    "finite": "a finite number",
    "bool": "true or false",
    "string": "a word or a name",
    "list": "a list, such as [a, b]",
    "too": "a list of one or more values",
    "dict": "keys with values, such as {a: 1}",
    "model": "its settings as keys and values",
}


def suggestion(word: str, known: Iterable[str]) -> str:
    known = sorted(known)
    if close := difflib.get_close_matches(word, known, 1):
        return f"Did you mean `{close[0]}`?"
    return f"The choices are: {', '.join(known) or 'none'}."


def _keys_at(place: tuple[Any, ...]) -> set[str]:
    if place[:1] == ("harvest_rules",):
        return set(HarvestRule.model_fields)
    section: Any = Config.defaults()
    for name in place:
        section = section.get(name) if isinstance(section, dict) else None
    if isinstance(section, dict):
        return set(section)
    return {name for model in Section.__subclasses__() for name in model.model_fields}


def _wanted(problem: Mapping[str, Any]) -> str:
    context = problem.get("ctx", {})
    if bound := next((name for name in _BOUNDS if name in context), None):
        return f"a number {_BOUNDS[bound]} {context[bound]:g}"
    if "expected" in context:
        return context["expected"].replace("'", "`")
    return _WANTED.get(problem["type"].split("_")[0], "a value as config/README.md describes")


def _said(place: tuple[Any, ...], problems: list[Mapping[str, Any]]) -> str:
    first, given = problems[0], problems[0]["input"]
    if first["type"] == "extra_forbidden":
        return f"no such key. {suggestion(str(place[-1]), _keys_at(place[:-1]))}"
    if first["type"] == "missing":
        return "it is required."
    if first["type"] == "value_error":
        message = first["msg"].removeprefix("Value error, ")
    else:
        message = "give " + ", or ".join(dict.fromkeys(map(_wanted, problems)))
    is_whole_section = first["type"] == "value_error" and len(repr(given)) > 60
    return f"{message}." if is_whole_section else f"{message} (it is {given!r})."


def explained(error: ValidationError, prefix: str = "") -> Iterator[str]:
    sections = {section.__name__ for section in Section.__subclasses__()}
    by_place: dict[tuple[Any, ...], list[Mapping[str, Any]]] = defaultdict(list)
    for problem in error.errors():
        keys = (k for k in problem["loc"] if k not in sections and not _TYPE_NAME.fullmatch(str(k)))
        by_place[tuple(keys)].append(problem)
    for place, problems in by_place.items():
        # A problem inside a value shows which of its types was meant.
        if not any(other[: len(place)] == place != other for other in by_place):
            key = prefix + ".".join(map(str, place))
            yield f"{key}: {_said(place, problems)}" if key else _said(place, problems)

"""A river of a list, and its own settings laid over those of its run."""

from typing import Any

from grilse.config.base import Section, merged
from grilse.config.stages import Reading

# By section, keys that say one thing between them. A layer that gives any of them replaces all.
_TOGETHER = {
    "fallback": ("smolt_age", "smolt_ages", "age1_share"),
    "advice": ("selectivity",),
}
_RANGE = ("conservation_limit_lower", "conservation_limit_upper")


class Listed(Section):
    """Where a river is in a `rivers` table."""

    folder: str
    name: str
    reading: Reading  # That of the whole run, for the list and the shared tables


def over(lower: dict[str, Any], upper: dict[str, Any]) -> dict[str, Any]:
    """Key by key, but what the upper layer says is never overruled by another key below it."""
    lower = dict(lower)
    for section, keys in _TOGETHER.items():
        below, above = lower.get(section), upper.get(section)
        if (
            isinstance(below, dict)
            and isinstance(above, dict)
            and not above.keys().isdisjoint(keys)
        ):
            lower[section] = {key: value for key, value in below.items() if key not in keys}
    if "conservation_limit" in lower and "conservation_limit" in upper:  # The range was another's.
        lower = {key: value for key, value in lower.items() if key not in _RANGE}
    return merged(lower, upper)

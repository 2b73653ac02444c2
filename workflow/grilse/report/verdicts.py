"""The words that the results earn. The report's methods chapter states these rules."""

from collections.abc import Iterable, Mapping
from typing import Any

type Estimate = Mapping[str, Any]

CLEAR_H2 = 0.1  # h² is clear when its whole 90% interval is above this,
SMALL_H2 = 0.2  # and small when its whole interval is below this.
ONE_SEA_AGE = 0.97  # A river with this share in one class cannot show inheritance.
UNMOVED = 0.75  # A posterior that overlaps its prior by more than this was hardly moved.
MISFIT = 0.05  # A posterior predictive p-value below this is a misfit.


def direction(estimate: Estimate, up: str, down: str, unclear: str) -> str:
    """`up` or `down` only if the whole interval is on that side of zero."""
    lower, upper = ("q05", "q95") if "q05" in estimate else ("q025", "q975")
    return up if estimate[lower] > 0 else down if estimate[upper] < 0 else unclear


def heritability(estimate: Estimate) -> str:
    if estimate["q05"] > CLEAR_H2:
        return "clear"
    return "small" if estimate["q95"] < SMALL_H2 else "open"


def unanswerable(ages_guessed: bool, maturation: float) -> str | None:
    if ages_guessed:
        return "the smolt ages are a guess, so offspring may be paired with the wrong parents"
    if not 1 - ONE_SEA_AGE < maturation < ONE_SEA_AGE:
        which = "as 1SW" if maturation > 0.5 else "later than 1SW"
        return f"nearly all the fish mature {which}, which leaves too little variation to follow"
    return None


def confounded(alone: Estimate, with_growth: Estimate) -> bool:
    """Whether allowing for growth takes away a third or more of an h² that was not small."""
    return heritability(alone) != "small" and with_growth["median"] < alone["median"] * 2 / 3


def listed(items: Iterable[Any]) -> str:
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last

"""The words that the results earn. The report's methods chapter states these rules."""

from collections.abc import Mapping
from typing import Any

from grilse.inheritance.inheritance_verdict import SMALL_H2
from grilse.report.markdown import listed as listed
from grilse.report.markdown import number, points

type Estimate = Mapping[str, Any]

UNMOVED = 0.75  # A posterior that overlaps its prior by more than this was hardly moved.
COMPETING = 1 / 3  # Growth competes with inheritance if it takes over this share of h².
MISFIT = 0.05  # A posterior predictive p-value below this is a misfit.
_ONE_SEA_AGE = "nearly all the fish mature {}, which leaves too little variation to follow"
UNANSWERABLE = {
    "guessed_ages": "the smolt ages are a guess, so offspring may be paired with the wrong parents",
    "all_1sw": _ONE_SEA_AGE.format("as 1SW"),
    "all_later": _ONE_SEA_AGE.format("later than 1SW"),
}


def direction(estimate: Estimate, up: str, down: str, unclear: str) -> str:
    """`up` or `down` only if the whole interval is on that side of zero."""
    lower, upper = ("q05", "q95") if "q05" in estimate else ("q025", "q975")
    return up if estimate[lower] > 0 else down if estimate[upper] < 0 else unclear


def named(row: Estimate, name: str) -> Estimate:
    """One of several estimates in a row, whose columns begin with its name."""
    return {"median": row[name], "q05": row[f"{name}_q05"], "q95": row[f"{name}_q95"]}


def change_in_points(change: Estimate, up: str = "rose", down: str = "fell") -> str:
    """Such as `fell by 5.9 percentage points (3.6 to 8.1)`. An unclear change keeps its signs."""
    values = [change[name] for name in ("median", "q05", "q95")]
    if not (way := direction(change, up, down, "")):
        return "changed by {} percentage points ({} to {})".format(*map(points, values))
    median, *ends = (abs(100 * value) for value in values)
    sizes = (number(size, 1) for size in (median, *sorted(ends)))
    return "{} by {} percentage points ({} to {})".format(way, *sizes)


def by_sex(estimates: Mapping[str, Estimate], up: str, down: str, unclear: str) -> str:
    """One sentence if the sexes agree, and else one for each. `{}` stands for the fish."""
    said = {sex: direction(estimate, up, down, unclear) for sex, estimate in estimates.items()}
    if len(set(said.values())) == 1:
        words = next(iter(said.values()))
        return words.format("fish of either sex" if words == unclear else "fish of both sexes")
    return " ".join(words.format(f"{sex}s") for sex, words in said.items())


def small(h2: Estimate) -> bool:
    return h2["q95"] < SMALL_H2


def male_success(ratio: float) -> str:
    """What an older male has."""
    if ratio == 1:
        return "no more offspring than a 1SW male"
    return f"{ratio:g} times as many offspring as a 1SW male"

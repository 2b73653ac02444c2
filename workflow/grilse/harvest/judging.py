"""From the rules' measures to the answers: which are safe, and which sea age to spare."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from grilse.harvest.harvest_result import LEAST_OLDER_FISH, Choice, Contrast, Sparing
from grilse.harvest.measures import Measures, central

SURE = 0.95
# Evolution matters if it changes a rule's catch or older fish by this share, or its years that meet
# the limit by these points.
MATERIAL_SHARE, MATERIAL_POINTS = 0.1, 0.05
_LEAST_CATCH = 0.5  # A smaller one rounds to no fish.


@dataclass(frozen=True)
class Tried:
    """Every rule, in one trial."""

    rules: Mapping[str, Measures]
    unfished: Measures
    rebuilding: Mapping[str, int | None]
    unfished_rebuilding: int | None

    def value(self, rule: str, measure: str) -> float:
        return central(measure, self.rules[rule][measure])

    def is_safe(self, rule: str, probability: float, has_older_fish: bool) -> bool:
        fewest = (
            LEAST_OLDER_FISH * central("older_fish", self.unfished["older_fish"]) * has_older_fish
        )
        meets_limit = self.value(rule, "years_limit_met") >= probability
        return meets_limit and self.value(rule, "older_fish") >= fewest


def choice_among(trials: Sequence[Tried], probability: float, has_older_fish: bool) -> Choice:
    """A rule must be safe in all the trials. The catch is that of the first."""
    first = trials[0]
    safe = tuple(
        rule
        for rule in first.rules
        if all(trial.is_safe(rule, probability, has_older_fish) for trial in trials)
    )
    catches = {r: (first.value(r, "catch"), first.rules[r]["catch"].mean()) for r in safe}
    fishing = [rule for rule in safe if max(catches[rule]) >= _LEAST_CATCH]
    return Choice(safe=safe, most_catch=max(fishing, key=catches.__getitem__, default=None))


def evolution_matters(evolving: Tried, held: Tried) -> bool:
    def changes(rule: str, measure: str) -> bool:
        without = held.value(rule, measure)
        gap = abs(evolving.value(rule, measure) - without)
        if measure == "years_limit_met":
            return gap > MATERIAL_POINTS
        return gap > max(MATERIAL_SHARE * without, _LEAST_CATCH)

    measures = {"catch", "older_fish", "years_limit_met"} & set(held.unfished)
    return any(changes(rule, measure) for rule in held.rules for measure in measures)


def _to_spare(older_spared: Measures, older_fished: Measures) -> Literal["older", "1SW", "unclear"]:
    chance = np.mean(older_spared["eggs"] > older_fished["eggs"])
    return "older" if chance >= SURE else "1SW" if chance <= 1 - SURE else "unclear"


def sparing(pair: Sequence[Measures], held: Sequence[Measures] | None) -> Sparing:
    """The sea age to spare is the one whose sparing leaves more eggs, with 95% probability."""

    def contrast(measure: str) -> Contrast:
        spared, fished, *without = (central(measure, m[measure]) for m in (*pair, *(held or ())))
        gain = without[0] - without[1] if without else None
        return Contrast(older_spared=spared, older_fished=fished, gain_without_evolution=gain)

    contrasts = {measure: contrast(measure) for measure in ("catch", "eggs", "older_fish")}
    return Sparing(spare=_to_spare(*pair), **contrasts)

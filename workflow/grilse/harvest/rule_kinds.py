"""The kinds of harvest rule. Each turns a year's forecast into the share of each stage to kill."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from grilse.arrays import Numbers
from grilse.assessment.advised_catch import Rules, advised_percent
from grilse.assessment.angling import Releases
from grilse.assessment.fishery import Fishery
from grilse.harvest.management_errors import Errors

_NO_FISH = 1e-100


@dataclass(frozen=True)
class Seen:
    """The runs as forecast, by stage and draw. The manager knows their mix, and not their size."""

    fish: Mapping[str, np.ndarray]
    eggs: Mapping[str, np.ndarray]


class Rule(Protocol):
    def killed(self, seen: Seen, true_run: np.ndarray) -> Mapping[str, Numbers]:
        """`true_run` serves only to turn a number of fish into shares of the run."""
        ...


@dataclass(frozen=True)
class StageRates:
    rates: Mapping[str, Numbers]  # A stage that is left out is not killed.

    def killed(self, seen: Seen, true_run: np.ndarray) -> Mapping[str, Numbers]:
        return {stage: self.rates.get(stage, 0.0) for stage in seen.fish}


def _share_at_ceiling(seen: Seen, relative: Mapping[str, float], highest_rate: float) -> Numbers:
    """The share of all the returns at which the hardest-fished stage reaches the ceiling."""
    if highest_rate >= 1:
        return np.inf
    weighted = sum(relative[stage] * fish for stage, fish in seen.fish.items())
    return highest_rate * weighted / max(relative.values()) / (sum(seen.fish.values()) + _NO_FISH)


@dataclass(frozen=True)
class FixedRate:
    share: Numbers  # Of all the returns
    relative: Mapping[str, float]
    highest_rate: float = 1.0

    def killed(self, seen: Seen, true_run: np.ndarray) -> Mapping[str, Numbers]:
        share = np.minimum(self.share, _share_at_ceiling(seen, self.relative, self.highest_rate))
        return Fishery(self.relative, share)(seen.fish)


@dataclass(frozen=True)
class FixedCatch:
    """A ceiling lowers the quota when the forecast is low. The whole quota is then taken."""

    catch: float
    relative: Mapping[str, float]
    highest_rate: float = 1.0

    def killed(self, seen: Seen, true_run: np.ndarray) -> Mapping[str, Numbers]:
        share = _share_at_ceiling(seen, self.relative, self.highest_rate)
        quota = np.minimum(self.catch, share * (sum(seen.fish.values()) + _NO_FISH))
        return Fishery(self.relative, np.minimum(quota / (true_run + _NO_FISH), 1))(seen.fish)


@dataclass(frozen=True)
class _Forecast:
    """As the advice takes it. One error scales all the runs, so one quantile gives the chance."""

    seen: Seen
    needed_eggs: float

    def is_safe(self, rules: Rules, deaths: Mapping[str, Numbers]) -> np.ndarray:
        laid = sum(eggs * (1 - deaths[stage]) for stage, eggs in self.seen.eggs.items())
        return np.greater_equal(laid, self.needed_eggs)

    def median_catch(self, rates: Mapping[str, Numbers]) -> Numbers:
        return sum(fish * rates[stage] for stage, fish in self.seen.fish.items())


@dataclass(frozen=True)
class Surplus:
    """The decision of the page of advice, taken anew each year."""

    rules: Rules
    needed_eggs: float  # A forecast of so many meets the limit with the required chance.

    @classmethod
    def of(cls, rules: Rules, errors: Errors) -> "Surplus":
        if not (limit := rules.limit):
            return cls(rules, np.inf)
        if angling := rules.angling:  # The manager knows no draw's own catch rate.
            caught = {stage: float(np.median(share)) for stage, share in angling.caught.items()}
            rules = replace(rules, angling=Releases(caught, angling.mortality))
        needed = errors.forecast * limit.draws / limit.fecundity
        return cls(rules, float(np.quantile(needed, rules.probability)))

    def killed(self, seen: Seen, true_run: np.ndarray) -> Mapping[str, Numbers]:
        return self.rules.rates(advised_percent(_Forecast(seen, self.needed_eggs), self.rules))

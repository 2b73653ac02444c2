"""The simple ways to set the fishing in a projection."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from grilse.arrays import Numbers
from grilse.lifecycle.forward import Run

MOST_EXPLOITATION = 1 - 1e-9  # Taking every last fish would leave no logarithm.


class AsScheduled:
    """Each run is fished at the rate that the conditions of its smolt year gave it."""

    def exploitation(self, year: int, runs: Mapping[str, Run]) -> Mapping[str, Numbers]:
        return {stage: run.exploitation for stage, run in runs.items()}


@dataclass(frozen=True)
class FixedRates:
    """The same rates in every year. A stage that is not named has the rate of the 2SW fish."""

    rates: Mapping[str, Numbers]

    @classmethod
    def of(cls, young: Numbers, older: Numbers) -> "FixedRates":
        return cls({"1SW": young, "2SW": older})

    def exploitation(self, year: int, runs: Mapping[str, Run]) -> Mapping[str, Numbers]:
        older = self.rates["2SW"]
        return {s: np.minimum(self.rates.get(s, older), MOST_EXPLOITATION) for s in runs}


NO_FISHING = FixedRates.of(0, 0)


@dataclass(frozen=True)
class RatesFromRuns:
    """The rates follow from the true number of fish in each of the year's runs."""

    rates: Callable[[Mapping[str, np.ndarray]], Mapping[str, Numbers]]

    def exploitation(self, year: int, runs: Mapping[str, Run]) -> Mapping[str, Numbers]:
        return self.rates({stage: run.returns.sum(axis=0) for stage, run in runs.items()})

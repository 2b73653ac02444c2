"""What every part of the life-cycle model is built from: the series, the settings, the priors."""

from dataclasses import dataclass

import numpy as np

from grilse.arrays import Array
from grilse.config.fits import FitSettings, Process
from grilse.fits.rough import Rough
from grilse.lifecycle.calendar import Calendar
from grilse.lifecycle.maturation import Variant
from grilse.lifecycle.parents import Standard
from grilse.prepare.series import Series
from grilse.sampling.distributions import (
    Dims,
    Near,
    distribution,
    follows,
    normal,
    parameter,
    spread,
)


@dataclass(frozen=True)
class Setup:
    series: Series
    settings: FitSettings
    variant: Variant
    standard: Standard
    rough: Rough

    @property
    def calendar(self) -> Calendar:
        return self.series.calendar

    def column(self, name: str) -> np.ndarray:
        return self.series.table[name].to_numpy()

    def parameter(self, name: str, prior: str | None = None, dims: Dims = None) -> Array:
        """A variable with the config's prior of that name."""
        return parameter(name, self.settings.priors.named(prior or name), dims)

    def follows_prior(self, name: str, value: Array, log_jacobian: Array, *shape: int) -> None:
        follows(name, value, distribution(self.settings.priors.named(name), shape), log_jacobian)

    def persistence(self, process: Process) -> Array | None:
        if process not in self.settings.persistent:
            return None
        return self.parameter(f"{process}_persistence", "persistence")

    def shifts(self, process: Process) -> bool:
        return process in self.settings.shifting

    def spread(self, name: str, persistence: Array | None, prior: str | None = None) -> Array:
        return spread(name, self.settings.priors.named(prior or name), persistence)

    def logit_rate(self, name: str, near: Near, dims: str) -> Array:
        """A logit rate whose years are normal around a mean."""
        mean, sd = self.parameter(f"{name}_mean"), self.parameter(f"{name}_sd")
        return normal(f"logit_{name}", mean, sd, near, dims)

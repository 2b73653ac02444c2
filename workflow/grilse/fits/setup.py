"""What every part of the life-cycle model is built from: the series, the settings, the priors."""

from dataclasses import dataclass

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from grilse.arrays import Array
from grilse.config.fits import FitSettings, Process
from grilse.config.priors import HalfNormal
from grilse.fits.initial_catches import InitialCatches
from grilse.fits.initial_values import InitialValues
from grilse.lifecycle.calendar import Calendar
from grilse.lifecycle.maturation import Variant
from grilse.lifecycle.parents import Standard
from grilse.prepare.series import Series
from grilse.sampling.distributions import (
    Dims,
    Near,
    dimension,
    distribution,
    follows,
    normal,
    numbers_of,
    parameter,
)
from grilse.sampling.spreads import half_normal_spread, spread


@dataclass(frozen=True)
class Setup:
    series: Series
    settings: FitSettings
    variant: Variant
    standard: Standard
    initial: InitialValues
    # Where catches tell of the runs: by row, how far the share caught moves each initial log run
    run_shift: Array = None

    @property
    def catches(self) -> InitialCatches:
        assert self.initial.catches
        return self.initial.catches

    @property
    def log_scale(self) -> Array:
        """Priors that take their scale from the runs must move with them, or would fix them."""
        return (
            0.0
            if self.run_shift is None
            else self.run_shift[self.column("stage") != "smolt"].mean()
        )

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

    def follows_scaled_prior(self, name: str, value: Array, *shape: int) -> None:
        """For a number of young fish, with a log-normal prior."""
        log_mean, log_sd = numbers_of(self.settings.priors.named(name))
        log_mean = log_mean + (0 if self.series.counts_smolts else self.log_scale)
        follows(name, value, pm.LogNormal.dist(log_mean, log_sd, shape=shape), pt.log(value))

    def persistence(self, process: Process) -> Array | None:
        if process not in self.settings.persistent:
            return None
        return self.parameter(f"{process}_persistence", "persistence")

    def shifts(self, process: Process) -> bool:
        return process in self.settings.shifting

    def spread(self, name: str, persistence: Array | None, prior: str | None = None) -> Array:
        beside_level = name.removesuffix("_sd") in self.settings.shifting
        return spread(name, self.settings.priors.named(prior or name), persistence, beside_level)

    def small_standard_deviation(self, name: str, prior: str | None = None) -> Array:
        """One with a half-normal prior, which may be nearly zero."""
        half_normal = self.settings.priors.named(prior or name)
        assert isinstance(half_normal, HalfNormal)
        return half_normal_spread(name, half_normal)

    def standard_normal(self, name: str, dim: str, labels: np.ndarray) -> Array:
        return pm.Normal(name, dims=dimension(dim, labels))

    def logit_rate(self, name: str, near: Near, dims: str) -> Array:
        """A logit rate whose years are normal around a mean."""
        mean, sd = self.parameter(f"{name}_mean"), self.parameter(f"{name}_sd")
        return normal(f"logit_{name}", mean, sd, near, dims)

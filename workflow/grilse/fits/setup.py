"""What every part of the life-cycle model is built from: the series, the settings, the priors."""

from dataclasses import dataclass

import numpy as np
import pymc as pm

from grilse.config.fits import FitSettings, Process
from grilse.config.priors import HalfNormal
from grilse.fits.parameterisation.initial_values import InitialValues
from grilse.fits.process.rough_runs import RoughRuns
from grilse.lifecycle.calendar import Calendar
from grilse.lifecycle.maturation import Variant
from grilse.lifecycle.parents import Standard
from grilse.prepare.catch_record import CatchRecord
from grilse.prepare.series import Series
from grilse.sampling.centring import Centring, Transformed
from grilse.sampling.distributions import (
    dimension,
    distribution,
    follows,
    normal,
    numbers_of,
    parameter,
)
from grilse.sampling.random_walks import WalkCentring, random_walk
from grilse.sampling.standard_deviations import half_normal_sd, standard_deviation
from grilse.sampling.tensors import Dims, Tensor, TensorLike


@dataclass(frozen=True)
class Setup:
    series: Series
    settings: FitSettings
    variant: Variant
    standard: Standard
    rough: RoughRuns
    initial: InitialValues  # Only `parameterisation` reads them.
    # Where catches are evidence: by row, how far the catch rate moves the log of each rough run
    run_shift: Tensor | None = None
    stage_sd: Tensor | None = None  # And how much the catch rate of one stage varies
    return_effect: Tensor | None = None  # By row, what a size class's log run has from its year

    @property
    def calendar(self) -> Calendar:
        return self.series.calendar

    @property
    def sea_survival(self) -> np.ndarray:
        return self.settings.rates.survival_to(self.calendar.sea_ages)

    @property
    def catch_record(self) -> CatchRecord:
        assert self.rough.catches
        return self.rough.catches.record

    @property
    def log_scale(self) -> TensorLike:
        """Some priors are scaled to the typical run (docs/model.md, eq. 21).

        They are rescaled with the catch rate, because otherwise they would count as data on it.
        """
        if self.run_shift is None:
            return 0.0
        return self.run_shift[self.series.is_adult].mean()

    def column(self, name: str) -> np.ndarray:
        return self.series.table[name].to_numpy()

    def parameter(self, name: str, prior: str | None = None, dims: Dims = None) -> Tensor:
        """A variable with the config's prior of that name."""
        return parameter(name, self.settings.priors.named(prior or name), dims)

    def normal_parameter(
        self, name: str, dims: Dims = None, *, centring: Centring | None
    ) -> Tensor:
        """The same, where that prior is normal."""
        if centring is None:
            return self.parameter(name, dims=dims)
        mean, sd = numbers_of(self.settings.priors.named(name))
        return normal(name, mean, sd, dims, centring=centring)

    def standard_normal(self, name: str, dim: str, labels: np.ndarray) -> Tensor:
        return pm.Normal(name, dims=dimension(dim, labels))

    def follows_prior(self, name: str, quantity: Transformed) -> None:
        follows(name, quantity, distribution(self.settings.priors.named(name), ()))

    def follows_scaled_prior(self, name: str, quantity: Transformed, *shape: int) -> None:
        """For a number of young fish, with a log-normal prior."""
        log_mean, log_sd = numbers_of(self.settings.priors.named(name))
        scale = 0 if self.series.counts_smolts else self.log_scale
        follows(name, quantity, pm.LogNormal.dist(log_mean + scale, log_sd, shape=shape))

    def persistence(self, process: Process) -> Tensor | None:
        if process not in self.settings.persistent:
            return None
        return self.parameter(f"{process}_persistence", "persistence")

    def has_random_walk(self, process: str) -> bool:
        """Such a process also has heavy-tailed years."""
        return process in self.settings.shifting

    def level(self, process: Process, dims: str, *, centring: WalkCentring) -> TensorLike:
        """The process's random walk, or zero if it has none."""
        if not self.has_random_walk(process):
            return 0
        step_sd = self.small_standard_deviation(f"{process}_level_step", "level_step")
        walk = random_walk(process, step_sd, len(self.calendar.smolt_years), centring=centring)
        return pm.Deterministic(f"{process}_level", walk, dims=dims)

    def standard_deviation(
        self, name: str, persistence: Tensor | None, prior: str | None = None
    ) -> Tensor:
        """That of a process between years."""
        has_walk = self.has_random_walk(name.removesuffix("_sd"))
        return standard_deviation(
            name, self.settings.priors.named(prior or name), persistence, has_walk
        )

    def small_standard_deviation(self, name: str, prior: str | None = None) -> Tensor:
        """One that may be nearly zero, with a half-normal prior."""
        half_normal = self.settings.priors.named(prior or name)
        assert isinstance(half_normal, HalfNormal)
        return half_normal_sd(name, half_normal)

    def logit_rate(self, name: str, dims: str, *, centring: Centring) -> Tensor:
        """A logit rate whose years are normal around a mean."""
        mean, sd = self.parameter(f"{name}_mean"), self.parameter(f"{name}_sd")
        return normal(f"logit_{name}", mean, sd, dims, centring=centring)

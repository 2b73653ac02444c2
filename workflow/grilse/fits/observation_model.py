"""What the kinds of observation see of a fit's states, and the distributions that they can use."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from grilse.fits import sample_distributions
from grilse.fits.observations import kinds_for
from grilse.fits.process.catch_rate import CatchRate
from grilse.fits.process.reaction_norm import ReactionNorm
from grilse.fits.setup import Setup
from grilse.sampling.distributions import dimension, observed_terms
from grilse.sampling.tensors import Tensor, TensorLike

_MOST_POISSON = 1e15  # NumPy can draw from no higher mean, which a vague prior's runs can exceed.


@dataclass(frozen=True, kw_only=True)
class States:
    """The true states of the river. The last axis is the rows of its series, unless stated."""

    fish: Tensor  # By sex
    smolt_sexes: Tensor  # Shares by sex and smolt year
    exploitation: TensorLike
    smolt_ages: Tensor  # Shares by smolt age, in the rows of smolts and first-time spawners
    count_error: TensorLike  # The log error that a year's counts of spawners share
    catch_rate: CatchRate | None  # Where catches are evidence of the runs
    genotypes: Tensor | None  # Shares by sex, genotype, sea age and smolt year
    reaction_norm: ReactionNorm | None

    @cached_property
    def runs(self) -> Tensor:
        return self.fish.sum(axis=0)


class Likelihood:
    """Each distribution's method adds an observed variable to the model that is being built.

    `rows` says which rows of the series are observed. The values and the parameters are given for
    every row. A variable without any row is left out of the model.
    """

    def __init__(self, fit: Setup) -> None:
        self.series, self.settings = fit.series, fit.settings.observation
        self.parameter, self.dimension = fit.parameter, dimension

    def _add(
        self,
        family: Callable[..., Any],
        name: str,
        rows: np.ndarray,
        values: np.ndarray,
        parameters: Sequence[Any],
        *classes: str,
    ) -> None:
        if len(at := np.flatnonzero(rows)):
            dims = (dimension(f"{name}_row", self.series.labels[at]), *classes)
            of_rows = [value[at] if np.ndim(value) else value for value in parameters]
            family(name, *of_rows, observed=values[at], dims=dims)

    def normal(
        self, name: str, rows: np.ndarray, values: np.ndarray, mean: Tensor, sd: TensorLike
    ) -> None:
        self._add(pm.Normal, name, rows, values, [mean, sd])

    def no_fish(self, name: str, rows: np.ndarray, mean: Tensor) -> None:
        """Poisson counts that were zero."""
        zeros = np.zeros(len(rows), int)
        self._add(pm.Poisson, name, rows, zeros, [pt.minimum(mean, _MOST_POISSON)])

    def negative_binomial(
        self, name: str, rows: np.ndarray, values: np.ndarray, mean: Tensor, cv: TensorLike
    ) -> None:
        self._add(sample_distributions.caught_sample, name, rows, values, [mean, cv])

    def binomial(
        self, name: str, rows: np.ndarray, values: np.ndarray, sample: np.ndarray, share: Tensor
    ) -> None:
        values, sample = (np.nan_to_num(fish).round().astype(int) for fish in (values, sample))
        self._add(pm.Binomial, name, rows, values, [sample, share])

    def hypergeometric(
        self, name: str, rows: np.ndarray, values: np.ndarray, fish: Tensor, sample: np.ndarray
    ) -> None:
        """`fish` has the run's two classes on its first axis, and `values` count the first."""
        self._add(sample_distributions.sexed_sample, name, rows, values, [fish[0], fish[1], sample])

    def dirichlet(
        self, name: str, rows: np.ndarray, values: np.ndarray, weights: Tensor, classes: str
    ) -> None:
        self._add(pm.Dirichlet, name, rows, values, [weights], classes)

    def multinomial(
        self, name: str, labels: np.ndarray, counts: np.ndarray, shares: Tensor, classes: str
    ) -> None:
        """A run may have several samples, so these are given by sample, each with a label."""
        if len(labels):
            dims = dimension(f"{name}_row", labels), classes
            fish = counts.sum(axis=1)
            sample_distributions.classed_sample(name, fish, shares, observed=counts, dims=dims)

    def log_likelihood(self, name: str, labels: list[str], terms: Tensor) -> None:
        """Observations that have no standard distribution. A fit cannot replicate them."""
        observed_terms(name, terms, labels)

    def assumption(self, name: str, log_density: Tensor) -> None:
        """What stands in for missing data. It counts as no observation."""
        pm.Potential(name, log_density)


def observe(fit: Setup, states: States) -> None:
    likelihood = Likelihood(fit)
    for kind in kinds_for(fit.series.kind):
        kind.likelihood(likelihood, states)

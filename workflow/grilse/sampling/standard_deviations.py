"""Standard deviations over years, with coordinates that suit them."""

import pymc as pm
import pytensor.tensor as pt
from pymc.logprob.transforms import Transform

from grilse.config.priors import HalfNormal, Prior
from grilse.sampling.distributions import numbers_of, parameter
from grilse.sampling.tensors import Tensor

_BEND = 0.02  # Of the range of a uniform prior


class _Between(Transform):
    """PyMC's interval transform, without the tests for infinite bounds that a tape cannot hold."""

    name = "between"
    ndim_supp = 0

    def backward(self, value: Tensor, *inputs: Tensor) -> Tensor:
        lower, upper = inputs[2:]
        return lower + (upper - lower) * pt.sigmoid(value)

    def forward(self, value: Tensor, *inputs: Tensor) -> Tensor:
        lower, upper = inputs[2:]
        return pt.log((value - lower) / (upper - value))

    def log_jac_det(self, value: Tensor, *inputs: Tensor) -> Tensor:
        lower, upper = inputs[2:]
        return pt.log(upper - lower) - pt.softplus(value) - pt.softplus(-value)


class _LinearBetween(Transform):
    """Between the same bounds, but like a logarithm only very near the lower one.

    A random walk and the years around it can each explain what the other does not. Their standard
    deviations then lie along an arc, which on the log scale is a sharp corner with two long arms.
    """

    name = "linear_between"
    ndim_supp = 0

    def backward(self, value: Tensor, *inputs: Tensor) -> Tensor:
        lower, upper = inputs[2:]
        return lower + (upper - lower) * pt.tanh(_BEND * pt.softplus(value))

    def forward(self, value: Tensor, *inputs: Tensor) -> Tensor:
        lower, upper = inputs[2:]
        return pt.log(pt.expm1(pt.arctanh((value - lower) / (upper - lower)) / _BEND))

    def log_jac_det(self, value: Tensor, *inputs: Tensor) -> Tensor:
        lower, upper = inputs[2:]
        inner = _BEND * pt.softplus(value)
        of_tanh = -2 * (inner + pt.softplus(-2 * inner))
        return pt.log(4 * _BEND * (upper - lower)) - pt.softplus(-value) + of_tanh


class _LinearAboveZero(Transform):
    """The same for a standard deviation with no upper bound."""

    name = "linear_above_zero"
    ndim_supp = 0

    def __init__(self, bend: float) -> None:
        self.bend = bend

    def backward(self, value: Tensor, *inputs: Tensor) -> Tensor:
        return self.bend * pt.softplus(value)

    def forward(self, value: Tensor, *inputs: Tensor) -> Tensor:
        return pt.log(pt.expm1(value / self.bend))

    def log_jac_det(self, value: Tensor, *inputs: Tensor) -> Tensor:
        return pt.log(self.bend) - pt.softplus(-value)


def standard_deviation(
    name: str, prior: Prior, persistence: Tensor | None, beside_random_walk: bool
) -> Tensor:
    """If the years persist, the prior is on the sd of the innovation (docs/model.md, eq. 5)."""
    if persistence is None and not beside_random_walk:
        return parameter(name, prior)
    innovation_share = 1 if persistence is None else pt.sqrt(1 - persistence**2)
    ends = (end / innovation_share for end in numbers_of(prior))
    return pm.Uniform(
        name, *ends, default_transform=_LinearBetween() if beside_random_walk else _Between()
    )


def half_normal_sd(name: str, prior: HalfNormal) -> Tensor:
    """One that may be nearly zero, where its logarithm would have a long tail and a steep wall."""
    (sd,) = numbers_of(prior)
    return pm.HalfNormal(name, sd, default_transform=_LinearAboveZero(sd / 2))

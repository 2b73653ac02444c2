"""The coordinates in which variables are sampled. They change the speed, and not the posterior."""

from dataclasses import dataclass
from typing import Any

import pymc as pm
import pytensor.tensor as pt
from pymc.logprob.transforms import Transform

from grilse.arrays import Array
from grilse.sampling.recursion import carried_over, recursion
from grilse.sampling.tensors import Dims, Tensor, TensorLike


@dataclass(frozen=True)
class Centring:
    """Roughly what the data will say of a variable: a normal approximation to its likelihood."""

    estimate: Array
    precision: Array


@dataclass(frozen=True)
class Transformed:
    """A quantity that is computed from the sampler's coordinates, and not drawn directly."""

    value: Tensor
    log_jacobian: TensorLike = 0


def previous_year(x: Tensor) -> Tensor:
    return pt.concatenate([x[..., :1], x[..., :-1]], axis=-1)


def _next_year(x: Tensor) -> Tensor:
    return pt.concatenate([x[..., 1:], pt.zeros_like(x[..., :1])], axis=-1)


def _pivots(diagonal: Tensor, link: Tensor) -> Tensor:
    """p[t] = diagonal[t] − link[t + 1]² / p[t + 1] along the last axis. The first link must be 0.

    They are ratios of determinants, whose recursion is linear.
    """
    coupling = _next_year(link**2 / diagonal) / diagonal
    slopes = pt.concatenate([[0.0], -coupling.ravel()[::-1]])
    start = pt.concatenate([[1.0], pt.zeros_like(slopes[1:])])
    determinants = recursion(start, pt.stack([pt.ones_like(slopes), slopes]))[::-1]
    return diagonal * (determinants[:-1] / determinants[1:]).reshape(diagonal.shape)


class PartlyCentred(Transform):
    """A normal variable, standardised by the posterior that its `Centring` would give it.

    That is the non-centred form in a year without data, and the centred form in a year with
    plenty, so the coordinate is near N(0, 1) in both.
    """

    name = "centred"
    ndim_supp = 0

    @staticmethod
    def _parts(inputs: tuple[Tensor, ...]) -> tuple[Tensor, Tensor, Tensor, Tensor | None]:
        mean, sd, estimate, precision, *persistent = inputs[2:]
        gap = estimate - mean
        if not persistent:
            variance = 1 / (1 / sd**2 + precision)
            return mean, variance * precision * gap, pt.sqrt(variance), None
        # Persistent years have a tridiagonal precision. Each is centred given the year before it
        # and the data of all later years, as in the backward pass of a Kalman smoother.
        (persistence,) = persistent
        prior_precision = 1 / (sd**2 * (1 - persistence**2)) + pt.zeros_like(gap)
        link = persistence * prior_precision
        variance = 1 / _pivots(prior_precision + precision + _next_year(persistence * link), link)
        carried = variance * link
        passed_back = carried_over((precision * gap)[..., ::-1], _next_year(carried)[..., ::-1])
        return mean, variance * passed_back[..., ::-1], pt.sqrt(variance), carried

    def backward(self, value: Tensor, *inputs: Any) -> Tensor:
        mean, pull, scale, carried = self._parts(inputs)
        innovation = pull + scale * value
        return mean + (innovation if carried is None else carried_over(innovation, carried))

    def forward(self, value: Tensor, *inputs: Tensor) -> Tensor:
        mean, pull, scale, carried = self._parts(inputs)
        deviation = value - mean
        from_last_year = 0 if carried is None else carried * previous_year(deviation)
        return (deviation - pull - from_last_year) / scale

    def log_jac_det(self, value: Tensor, *inputs: Tensor) -> Tensor:
        return pt.log(self._parts(inputs)[2]) + pt.zeros_like(value)


def partly_centred(
    name: str, family: str, parameters: list[TensorLike], dims: Dims, **methods: Any
) -> Tensor:
    """`parameters` are a mean, an sd, a centring's estimate and precision, and any persistence."""

    def centre(variable: Tensor, size: Tensor, *inputs: Tensor) -> Tensor:
        return PartlyCentred().backward(pt.zeros_like(variable), None, None, *inputs)

    return pm.CustomDist(
        name,
        *parameters,
        **methods,
        support_point=centre,
        default_transform=PartlyCentred(),
        class_name=family,
        dims=dims,
    )


def coordinate(name: str, start: TensorLike, scatter: float, dims: Dims = None) -> Tensor:
    """An unknown that the sampler moves, and from which others follow. Chains start at `start`."""
    return pm.CustomDist(
        name,
        start,
        logp=lambda x, start: pt.zeros_like(x),
        random=lambda start, rng, size: rng.normal(start, scatter, size),
        support_point=lambda variable, size, start: start + pt.zeros_like(variable),
        default_transform=_Scaled(scatter),
        class_name="Coordinate",
        dims=dims,
    )


class _Scaled(Transform):
    """Chains are scattered by one unit of the coordinate, which is too much for a count."""

    name = "scaled"
    ndim_supp = 0

    def __init__(self, scale: float) -> None:
        self.scale = scale

    def backward(self, value: Tensor, *inputs: Tensor) -> Tensor:
        return value * self.scale

    def forward(self, value: Tensor, *inputs: Tensor) -> Tensor:
        return value / self.scale

    def log_jac_det(self, value: Tensor, *inputs: Tensor) -> Tensor:
        return pt.zeros_like(value)  # It is a constant.


def precision_of_mean(sd: Tensor, persistence: TensorLike, years: int) -> Tensor:
    """What an AR(1) of so many years says of its own mean."""
    return (years * (1 - persistence) + 2 * persistence) / ((1 + persistence) * sd**2)

"""The distributions that the models share, and the coordinates in which they are sampled.

An `estimate` and its `precision` say roughly what the data will make of a variable. They place
the sampler's coordinate, and never change the posterior.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.logprob.transforms import Transform
from scipy.special import betaln, logit

from grilse.arrays import Array
from grilse.config.priors import Beta, HalfNormal, LogNormal, Normal, Prior, Uniform
from grilse.lifecycle.tails import log_density, standard_draws
from grilse.sampling.recursion import carried_over, recursion

type Dims = str | tuple[str, ...] | None

_FAMILIES = {
    Normal: pm.Normal,
    HalfNormal: pm.HalfNormal,
    LogNormal: pm.LogNormal,
    Beta: pm.Beta,
    Uniform: pm.Uniform,
}


def dimension(name: str, labels: Any) -> str:
    pm.modelcontext(None).add_coord(name, labels)
    return name


def numbers_of(prior: Prior) -> list[np.float64]:
    return [np.float64(value) for _, value in prior]  # PyTensor would make some of them 32-bit.


def distribution(prior: Prior, shape: tuple[int, ...]) -> Array:
    return _FAMILIES[type(prior)].dist(*numbers_of(prior), shape=shape)


def parameter(name: str, prior: Prior, dims: Dims = None) -> Array:
    """A variable with a prior from the config."""
    return _FAMILIES[type(prior)](name, *numbers_of(prior), dims=dims)


def _previous(x: Array) -> Array:
    return pt.concatenate([x[..., :1], x[..., :-1]], axis=-1)


def _next(x: Array) -> Array:
    return pt.concatenate([x[..., 1:], pt.zeros_like(x[..., :1])], axis=-1)


def _pivots(diagonal: Array, link: Array) -> Array:
    """p[t] = diagonal[t] − link[t + 1]² / p[t + 1] along the last axis. The first link must be 0.

    They are ratios of determinants, whose recursion is linear.
    """
    coupling = _next(link**2 / diagonal) / diagonal
    slopes = pt.concatenate([[0.0], -coupling.ravel()[::-1]])
    start = pt.concatenate([[1.0], pt.zeros_like(slopes[1:])])
    determinants = recursion(start, pt.stack([pt.ones_like(slopes), slopes]))[::-1]
    return diagonal * (determinants[:-1] / determinants[1:]).reshape(diagonal.shape)


class Placed(Transform):
    """A normal variable, placed where it would be if its data were the normal `estimate`.

    That is the non-centred form in a year without data, and the centred form in a year with
    plenty, so the coordinate is near N(0, 1) in both.
    """

    name = "placed"
    ndim_supp = 0

    @staticmethod
    def _parts(inputs: tuple[Array, ...]) -> tuple[Array, Array, Array, Array]:
        mean, sd, estimate, precision, *persistent = inputs[2:]
        gap = estimate - mean
        if not persistent:
            variance = 1 / (1 / sd**2 + precision)
            return mean, variance * precision * gap, pt.sqrt(variance), None
        # Persistent years have a tridiagonal precision. Each is placed given the year before it
        # and the data of all later years, as in the backward pass of a Kalman smoother.
        (persistence,) = persistent
        own = 1 / (sd**2 * (1 - persistence**2)) + pt.zeros_like(gap)
        link = persistence * own
        variance = 1 / _pivots(own + precision + _next(persistence * link), link)
        carried = variance * link
        passed_back = carried_over((precision * gap)[..., ::-1], _next(carried)[..., ::-1])
        return mean, variance * passed_back[..., ::-1], pt.sqrt(variance), carried

    def backward(self, value: Array, *inputs: Array) -> Array:
        mean, pull, scale, carried = self._parts(inputs)
        own = pull + scale * value
        return mean + (own if carried is None else carried_over(own, carried))

    def forward(self, value: Array, *inputs: Array) -> Array:
        mean, pull, scale, carried = self._parts(inputs)
        own = value - mean
        return (own - pull - (0 if carried is None else carried * _previous(own))) / scale

    def log_jac_det(self, value: Array, *inputs: Array) -> Array:
        return pt.log(self._parts(inputs)[2]) + pt.zeros_like(value)


def _normal_density(x: Array, mean: Array, sd: Array, *rest: Array, heavy: bool = False) -> Array:
    if len(rest) % 2:  # The last is the persistence.
        mean, sd = mean + rest[-1] * _previous(x - mean), sd * pt.sqrt(1 - rest[-1] ** 2)
    return log_density((x - mean) / sd, heavy) - pt.log(sd)


def _normal_draws(
    mean: Array, sd: Array, *rest: Array, rng: Any, size: Any, heavy: bool = False
) -> np.ndarray:
    shape = size if size is not None else np.broadcast(mean, sd, *rest).shape
    residuals = standard_draws(rng, shape, heavy)
    if len(rest) % 2:
        persistence = np.broadcast_to(rest[-1], shape)
        residuals *= np.sqrt(1 - persistence**2)
        for t in range(1, shape[-1]):
            residuals[..., t] += persistence[..., t] * residuals[..., t - 1]
    return mean + sd * residuals


def _methods(heavy: bool) -> dict[str, Callable]:
    return {
        "logp": partial(_normal_density, heavy=heavy),
        "random": partial(_normal_draws, heavy=heavy),
    }


def _after_the_first_year(persistence: Array | None, years: int) -> list[Array]:
    return [] if persistence is None else [persistence * (np.arange(years) > 0).astype(float)]


def yearly(
    mean: Array, sd: Array, persistence: Array | None, years: int, heavy: bool = False
) -> Array:
    """Years around `mean`: independent, or a stationary AR(1) along the last axis.

    Their new parts are normal, or with `heavy` have heavy tails and the same sd.
    """
    parameters = mean, sd, *_after_the_first_year(persistence, years)
    return pm.CustomDist.dist(*parameters, **_methods(heavy), class_name="Yearly")


def _placed(name: str, family: str, parameters: list[Array], dims: Dims, **methods: Any) -> Array:
    def centre(variable: Array, size: Array, *inputs: Array) -> Array:
        return Placed().backward(pt.zeros_like(variable), None, None, *inputs)

    return pm.CustomDist(
        name,
        *parameters,
        **methods,
        support_point=centre,
        default_transform=Placed(),
        class_name=family,
        dims=dims,
    )


@dataclass(frozen=True)
class Near:
    """Roughly what the data will say of a variable."""

    estimate: Array
    precision: Array


def normal(
    name: str,
    mean: Array,
    sd: Array,
    near: Near,
    dims: Dims = None,
    persistence: Array | None = None,
    stand_in: bool = False,
    heavy: bool = False,
) -> Array:
    """A normal variable, or with `persistence` an AR(1) along its last axis.

    A `stand_in` has no density of its own: `follows` gives it one when its real mean is known.
    """
    years = np.shape(near.precision)[-1] if persistence is not None else 0
    parameters = [mean, sd, near.estimate, near.precision]
    parameters += _after_the_first_year(persistence, years)
    methods = _methods(heavy)
    if stand_in:
        methods["logp"] = lambda x, *_: pt.zeros_like(x)
    family = "Coordinate" if stand_in else "Normal" if persistence is None else "AR1"
    return _placed(name, family, parameters, dims, **methods)


def coordinate(name: str, start: Array, scatter: float, dims: Dims = None) -> Array:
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

    def backward(self, value: Array, *inputs: Array) -> Array:
        return value * self.scale

    def forward(self, value: Array, *inputs: Array) -> Array:
        return value / self.scale

    def log_jac_det(self, value: Array, *inputs: Array) -> Array:
        return pt.zeros_like(value)  # It is a constant.


def precision_of_mean(sd: Array, persistence: Array, years: int) -> Array:
    """What an AR(1) of so many years says of its own mean."""
    return (years * (1 - persistence) + 2 * persistence) / ((1 + persistence) * sd**2)


def logit_beta(name: str, prior: Beta, near: Near, dims: Dims) -> Array:
    """The logit of a beta variable."""
    a, b = numbers_of(prior)

    def density(x: Array, *_: Array) -> Array:
        return a * x - (a + b) * pt.softplus(x) - betaln(a, b)

    def draws(*inputs: Array, rng: Any, size: Any) -> np.ndarray:
        shape = size if size is not None else np.broadcast(*inputs).shape
        return logit(rng.beta(a, b, shape).clip(1e-12, 1 - 1e-12))

    parameters = [np.log(a / b), np.sqrt(1 / a + 1 / b), near.estimate, near.precision]
    return _placed(name, "LogitBeta", parameters, dims, logp=density, random=draws)


def follows(name: str, value: Array, dist: Array, log_jacobian: Array = 0) -> None:
    """State that `value ~ dist`, where the value comes from coordinates and not from a draw.

    A life cycle is a loop, which PyMC's variables cannot form, so some of its laws are
    potentials. The Jacobian is that of the value on the coordinates.
    """
    density = pm.logp(dist, value)
    potential = pm.Potential(f"{name}_law", density.sum() + pt.sum(log_jacobian))
    potential.tag.law = Law(name, value, dist, density)


def observed_terms(name: str, log_likelihood: Array, labels: list[str]) -> None:
    """Add observations by their log likelihood. A fit stores it, but cannot replicate them."""
    pm.Potential(name, log_likelihood).tag.observations = labels


@dataclass(frozen=True)
class Law:
    name: str
    value: Array
    dist: Array
    density: Array


def laws_of(model: pm.Model) -> list[Law]:
    return [potential.tag.law for potential in model.potentials if hasattr(potential.tag, "law")]

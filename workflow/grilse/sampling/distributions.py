"""The distributions that the models share. A `centring` only helps the sampler."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from scipy.special import betaln, logit

from grilse.config.priors import Beta, HalfNormal, LogNormal, Normal, Prior, Uniform
from grilse.lifecycle.tails import log_density, standard_draws
from grilse.sampling.centring import Centring, Transformed, partly_centred, previous_year
from grilse.sampling.tensors import Dims, Tensor, TensorLike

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


def distribution(prior: Prior, shape: tuple[int, ...]) -> Tensor:
    return _FAMILIES[type(prior)].dist(*numbers_of(prior), shape=shape)


def parameter(name: str, prior: Prior, dims: Dims = None) -> Tensor:
    """A variable with a prior from the config."""
    return _FAMILIES[type(prior)](name, *numbers_of(prior), dims=dims)


def _normal_density(
    x: Tensor, mean: Tensor, sd: Tensor, *rest: Tensor, heavy: bool = False
) -> Tensor:
    if len(rest) % 2:  # The last is the persistence.
        mean, sd = mean + rest[-1] * previous_year(x - mean), sd * pt.sqrt(1 - rest[-1] ** 2)
    return log_density((x - mean) / sd, heavy) - pt.log(sd)


def _normal_draws(
    mean: np.ndarray, sd: np.ndarray, *rest: np.ndarray, rng: Any, size: Any, heavy: bool = False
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


def _after_the_first_year(persistence: TensorLike | None, years: int) -> list[TensorLike]:
    return [] if persistence is None else [persistence * (np.arange(years) > 0).astype(float)]


def yearly(
    mean: TensorLike, sd: TensorLike, persistence: Tensor | None, years: int, heavy: bool = False
) -> Tensor:
    """Years around `mean`: independent, or a stationary AR(1) (docs/model.md, eq. 5).

    The years are on the last axis. Their innovations are normal or, with `heavy`, Student's t.
    """
    parameters = mean, sd, *_after_the_first_year(persistence, years)
    return pm.CustomDist.dist(*parameters, **_methods(heavy), class_name="Yearly")


def _years_of(values: TensorLike) -> int:
    shape = pt.as_tensor(values).type.shape
    assert shape[-1], "the number of years must be known when the model is built"
    return shape[-1]


def _with_centring(
    mean: TensorLike, sd: TensorLike, persistence: TensorLike | None, centring: Centring
) -> list[TensorLike]:
    years = 0 if persistence is None else _years_of(centring.precision)
    return [
        mean,
        sd,
        centring.estimate,
        centring.precision,
        *_after_the_first_year(persistence, years),
    ]


def normal(
    name: str,
    mean: TensorLike,
    sd: TensorLike,
    dims: Dims = None,
    persistence: TensorLike | None = None,
    heavy: bool = False,
    *,
    centring: Centring,
) -> Tensor:
    """A normal variable. With `persistence` or `heavy`, it has the distribution of `yearly`."""
    family = "Normal" if persistence is None else "AR1"
    parameters = _with_centring(mean, sd, persistence, centring)
    return partly_centred(name, family, parameters, dims, **_methods(heavy))


def centred_coordinate(
    name: str,
    mean: TensorLike,
    sd: TensorLike,
    dims: Dims,
    persistence: TensorLike | None = None,
    *,
    centring: Centring,
) -> Tensor:
    """A coordinate that is centred as that `normal` would be, but has no density of its own.

    `follows` gives it one later, when its real mean is known.
    """
    methods = _methods(heavy=False) | {"logp": lambda x, *_: pt.zeros_like(x)}
    parameters = _with_centring(mean, sd, persistence, centring)
    return partly_centred(name, "Coordinate", parameters, dims, **methods)


def log_normal(
    name: str, log_mean: TensorLike, log_sd: TensorLike, dims: Dims, *, centring: Centring | None
) -> Tensor:
    """Any `centring` is that of its logarithm."""
    if centring is None:
        return pm.LogNormal(name, log_mean, log_sd, dims=dims)
    logs = normal(f"{name}_coordinate", log_mean, log_sd, dims, centring=centring)
    return pm.Deterministic(name, pt.exp(logs), dims=dims)


def logit_beta(name: str, prior: Beta, dims: Dims, *, centring: Centring) -> Tensor:
    """The logit of a beta variable."""
    a, b = numbers_of(prior)

    def density(x: Tensor, *_: Tensor) -> Tensor:
        return a * x - (a + b) * pt.softplus(x) - betaln(a, b)

    def draws(*inputs: np.ndarray, rng: Any, size: Any) -> np.ndarray:
        shape = size if size is not None else np.broadcast(*inputs).shape
        return logit(rng.beta(a, b, shape).clip(1e-12, 1 - 1e-12))

    parameters = [np.log(a / b), np.sqrt(1 / a + 1 / b), centring.estimate, centring.precision]
    return partly_centred(name, "LogitBeta", parameters, dims, logp=density, random=draws)


def follows(name: str, quantity: Transformed, dist: Tensor) -> None:
    """State that `quantity ~ dist`, where the quantity is computed from the sampler's coordinates.

    A life cycle is a loop, which PyMC's variables cannot form, so some of its distributions are
    potentials. Their names end in `_law`, as they always have in `build_model`.
    """
    density = pm.logp(dist, quantity.value)
    potential = pm.Potential(f"{name}_law", density.sum() + pt.sum(quantity.log_jacobian))
    potential.tag.stated = StatedDistribution(name, quantity.value, dist, density)


def observed_terms(name: str, log_likelihood: Tensor, labels: list[str]) -> None:
    """Add observations by their log likelihood. A fit stores it, but cannot replicate them."""
    pm.Potential(name, log_likelihood).tag.observations = labels


@dataclass(frozen=True)
class StatedDistribution:
    """What `follows` stated."""

    name: str
    value: Tensor
    dist: Tensor
    density: Tensor


def stated_distributions(model: pm.Model) -> list[StatedDistribution]:
    tags = (potential.tag for potential in model.potentials)
    return [tag.stated for tag in tags if hasattr(tag, "stated")]

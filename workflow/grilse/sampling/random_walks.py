"""A random walk through the years, around its own mean."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pytensor.tensor as pt
from scipy.fft import idct

from grilse.sampling.centring import Centring
from grilse.sampling.distributions import dimension, normal
from grilse.sampling.tensors import Tensor


def cosine_basis(years: int) -> tuple[np.ndarray, np.ndarray]:
    """Cosines by year and frequency, and those frequencies.

    A random walk with steps of sd 1, less its mean, is a sum of them with independent amplitudes
    of sd 1 / (2 sin(frequency / 2)). Unlike the steps, they stay nearly independent given data.
    """
    return idct(np.eye(years), norm="ortho", axis=0)[:, 1:], np.pi * np.arange(1, years) / years


@dataclass(frozen=True)
class WalkCentring:
    """Roughly what the data will say of a random walk and the year effects around it, together."""

    yearly: Centring
    year_variance: Callable[[np.ndarray], Tensor]  # That of the year effects, at each frequency

    def of_amplitudes(self, cosines: np.ndarray, frequency: np.ndarray) -> Centring:
        precision = np.zeros(len(frequency))
        if (known := self.yearly.precision > 0).any():
            error = np.median(1 / self.yearly.precision[known])
            precision = known.mean() / (self.year_variance(frequency) + error)
        return Centring(pt.dot(self.yearly.estimate, cosines), precision)


def random_walk(name: str, step_sd: Tensor, years: int, *, centring: WalkCentring) -> Tensor:
    """level[t] = level[t − 1] + a normal step, with a mean of zero (docs/model.md, eq. 6)."""
    cosines, frequency = cosine_basis(years)
    amplitudes = normal(
        f"{name}_wave_coordinate",
        np.zeros(len(frequency)),
        step_sd / (2 * np.sin(frequency / 2)),
        dimension(f"{name}_wave", np.arange(1, years)),
        centring=centring.of_amplitudes(cosines, frequency),
    )
    return pt.dot(cosines, amplitudes)


def steps_between(knots: np.ndarray, years: np.ndarray, longest: int) -> np.ndarray:
    """By year and step, a random walk that is known at the `knots` and is straight between them.

    Each step has a variance of the years that it spans, up to `longest`.
    """
    gaps = np.diff(knots)
    return ((years[:, None] - knots[:-1]) / gaps).clip(0, 1) * np.sqrt(np.minimum(gaps, longest))


def sum_of_steps(name: str, step_sd: Tensor, steps: np.ndarray, *, centring: Centring) -> Tensor:
    """The columns of `steps`, each times an independent normal with this sd.

    Any rotation of those normals is as good. This one keeps them independent given the data.
    """
    weights = np.sqrt(centring.precision)
    level = centring.precision @ steps / max(centring.precision.sum(), 1e-9)
    left, sizes, right = np.linalg.svd(weights[:, None] * (steps - level), full_matrices=False)
    estimate = (weights * centring.estimate) @ left * sizes / (sizes**2 + 1e-9)
    amplitudes = normal(
        f"{name}_wave_coordinate",
        np.zeros(len(sizes)),
        step_sd,
        dimension(f"{name}_wave", np.arange(len(sizes)) + 1),
        centring=Centring(estimate, sizes**2),
    )
    return pt.dot(steps @ right.T, amplitudes)

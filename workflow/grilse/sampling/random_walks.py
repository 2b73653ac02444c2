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

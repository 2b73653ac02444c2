"""A level that shifts for good: a random walk through the years, around its own mean."""

from collections.abc import Callable

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from scipy.fft import idct

from grilse.arrays import Array
from grilse.config.fits import Process
from grilse.fits.setup import Setup
from grilse.sampling.distributions import Near, dimension, normal
from grilse.sampling.spreads import half_normal_spread


def waves(years: int) -> tuple[np.ndarray, np.ndarray]:
    """Cosines by year and wave, and their frequencies.

    A random walk with steps of sd 1, less its mean, is a sum of them with independent amplitudes
    of sd 1 / (2 sin(frequency / 2)). Unlike the steps, they stay nearly independent given data.
    """
    return idct(np.eye(years), norm="ortho", axis=0)[:, 1:], np.pi * np.arange(1, years) / years


def random_walk(name: str, step: Array, noise: Callable[[np.ndarray], Array], near: Near) -> Array:
    """level[t] = level[t − 1] + a normal step.

    `near` is roughly the level with the years around it, whose variance at a frequency is `noise`.
    """
    cosines, frequency = waves(len(near.precision))
    precision = np.zeros(len(frequency))
    if (known := near.precision > 0).any():
        precision = known.mean() / (noise(frequency) + np.median(1 / near.precision[known]))
    amplitudes = normal(
        f"{name}_wave_coordinate",
        np.zeros(len(frequency)),
        step / (2 * np.sin(frequency / 2)),
        Near(pt.dot(near.estimate, cosines), precision),
        dimension(f"{name}_wave", np.arange(1, len(frequency) + 1)),
    )
    return pt.dot(cosines, amplitudes)


def shifting_level(
    fit: Setup, process: Process, sd: Array, persistence: Array | None, near: Near, dims: str
) -> Array:
    """It is zero for a process that does not shift. `sd` and `persistence` are of its years."""
    if not fit.shifts(process):
        return 0
    step = half_normal_spread(f"{process}_level_step", fit.settings.priors.level_step)
    carried = 0 if persistence is None else persistence

    def noise(frequency: np.ndarray) -> Array:
        return sd**2 * (1 - carried**2) / (1 + carried**2 - 2 * carried * np.cos(frequency))

    return pm.Deterministic(f"{process}_level", random_walk(process, step, noise, near), dims=dims)

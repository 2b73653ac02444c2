"""A year's process error, with an sd of one: normal, or Student's t for heavy tails."""

import math
from typing import Any

import numpy as np

from grilse.arrays import Array, log

DEGREES_OF_FREEDOM = 4
_SCALE = math.sqrt(1 - 2 / DEGREES_OF_FREEDOM)


def log_density(x: Array, heavy: bool) -> Array:
    if not heavy:
        return -0.5 * x**2 - 0.5 * np.log(2 * np.pi)
    df = DEGREES_OF_FREEDOM
    constant = math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - np.log(df * np.pi * _SCALE**2) / 2
    return constant - (df + 1) / 2 * log(1 + (x / _SCALE) ** 2 / df)


def standard_draws(rng: np.random.Generator, shape: Any, heavy: bool) -> np.ndarray:
    return (
        _SCALE * rng.standard_t(DEGREES_OF_FREEDOM, shape) if heavy else rng.standard_normal(shape)
    )

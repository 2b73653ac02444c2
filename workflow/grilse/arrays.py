"""Arithmetic that works on NumPy arrays and on PyTensor graphs alike.

An equation written with these functions serves both the fitted model and the code that
simulates, projects and summarises.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy  # It loads each of its parts on first use.

_LARGEST_LOG = 709.0

type Numbers = np.ndarray | float  # For code that never meets a PyTensor variable
type Array = Any  # For an equation that serves both: it takes `Numbers` or PyTensor variables.


def _library(*values: Array) -> Any:
    for value in values:
        if hasattr(value, "owner"):
            import pytensor.tensor as pt

            return pt
    return np


def exp(x: Array) -> Array:
    return _library(x).exp(x)


def log(x: Array) -> Array:
    return _library(x).log(x)


def sqrt(x: Array) -> Array:
    return _library(x).sqrt(x)


def inverse_logit(x: Array) -> Array:
    if (library := _library(x)) is not np:
        return library.sigmoid(x)
    return 1 / (1 + np.exp(np.minimum(-x, _LARGEST_LOG)))  # Three times as fast as SciPy's


def normal_tail(x: Array) -> Array:
    """The chance that a standard normal is above `x`."""
    library = _library(x)
    return (scipy.special if library is np else library).erfc(x / np.sqrt(2)) / 2


def at_most(x: Array, most: float) -> Array:
    return _library(x).minimum(x, most)


def in_places(values: Array, chosen: np.ndarray) -> Array:
    """An array like `chosen`, with the values where it is true, in order, and zero elsewhere."""
    return values[np.maximum(np.cumsum(chosen) - 1, 0).reshape(chosen.shape)] * chosen


def stack(parts: Sequence[Array], axis: int = 0) -> Array:
    if (library := _library(*parts)) is np and axis == 0:
        return np.array(parts)  # The same, in a third of the time
    return library.stack(parts, axis=axis)


def join(parts: Sequence[Array], axis: int = -1) -> Array:
    return _library(*parts).concatenate(parts, axis=axis)

"""A density as a list of scalar steps, which one small compiled loop runs and differentiates.

The loop is the same for every model, so no model waits for a compiler and there is nothing to
cache. `recording.py` makes the list from a PyMC model.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum, auto

import numba
import numpy as np

_STIRLING = math.log(2 * math.pi) / 2


class Step(IntEnum):
    ADD = auto()
    SUBTRACT = auto()
    MULTIPLY = auto()
    DIVIDE = auto()
    POWER = auto()
    LESS = auto()
    EQUAL = auto()
    KEEP_IF = auto()
    EXP = auto()
    LOG = auto()
    LOG1P = auto()
    SQRT = auto()
    SIGMOID = auto()
    SOFTPLUS = auto()
    ARCSINH = auto()
    LOG_GAMMA = auto()
    ERFC = auto()


@numba.njit(error_model="numpy", forceinline=True)
def _log_gamma(x: float) -> tuple[float, float, float]:
    """log Γ and its slope, for positive x: by the recurrence up to 10, then Stirling's series."""
    if not x > 0:
        return np.nan, np.nan, 0.0
    product, below = 1.0, 0.0
    while x < 10:
        product, below, x = product * x, below + 1 / x, x + 1
    log_x, r = np.log(x), 1 / x
    s = r * r
    value = (
        (x - 0.5) * log_x - x + _STIRLING + r * (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s / 1680)))
    )
    slope = log_x - r / 2 - s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s / 240)))
    return value - np.log(product) if below else value, slope - below, 0.0


@numba.njit(error_model="numpy", forceinline=True)
def _apply(step: int, x: float, y: float) -> tuple[float, float, float]:
    """A step's value, and its slopes on x and y."""
    if step == Step.MULTIPLY:
        return x * y, y, x
    if step == Step.ADD:
        return x + y, 1.0, 1.0
    if step == Step.SUBTRACT:
        return x - y, 1.0, -1.0
    if step == Step.DIVIDE:
        return x / y, 1 / y, -(x / y) * (1 / y)
    if step == Step.LOG:
        return np.log(x), 1 / x, 0.0
    if step == Step.EXP:
        value = np.exp(x)
        return value, value, 0.0
    if step == Step.SQRT:
        value = np.sqrt(x)
        return value, 0.5 / value, 0.0
    if step == Step.SIGMOID:
        value = 1 / (1 + np.exp(-x))
        return value, value * (1 - value), 0.0
    if step == Step.KEEP_IF:
        return (x, 1.0, 0.0) if y else (0.0, 0.0, 0.0)
    if step == Step.LESS:
        return 1.0 * (x < y), 0.0, 0.0
    if step == Step.EQUAL:
        return 1.0 * (x == y), 0.0, 0.0
    if step == Step.LOG_GAMMA:
        return _log_gamma(x)
    if step == Step.LOG1P:
        return np.log1p(x), 1 / (1 + x), 0.0
    if step == Step.SOFTPLUS:
        small = np.exp(-abs(x))
        return max(x, 0.0) + np.log1p(small), (1.0 if x > 0 else small) / (1 + small), 0.0
    if step == Step.ARCSINH:
        return np.arcsinh(x), 1 / np.sqrt(1 + x * x), 0.0
    if step == Step.ERFC:
        return math.erfc(x), -2 / math.sqrt(math.pi) * np.exp(-x * x), 0.0
    value = x**y
    return value, y * x ** (y - 1), value * np.log(x)


@numba.njit(error_model="numpy", nogil=True, fastmath={"contract", "arcp"})
def _run(
    position: np.ndarray,
    steps: np.ndarray,
    terms: np.ndarray,
    weights: np.ndarray,
    work: np.ndarray,
) -> float:
    """`work` holds each place's value, its slopes on two operands, and the density's on it."""
    values, slopes, first = work[0], work[3], work.shape[1] - steps.shape[1]
    kinds, xs, ys = steps[0], steps[1], steps[2]
    results, on_x, on_y, of_steps = values[first:], work[1], work[2], slopes[first:]
    for i in range(len(position)):
        values[i] = position[i]
    for i in range(len(kinds)):
        results[i], on_x[i], on_y[i] = _apply(kinds[i], values[xs[i]], values[ys[i]])
    density, slopes[:] = 0.0, 0.0
    for i in range(len(terms)):
        density += weights[i] * values[terms[i]]
        slopes[terms[i]] = weights[i]
    for back in range(len(kinds)):
        at = np.uint64(len(kinds) - 1 - back)
        slope = of_steps[at]
        if slope != 0:  # A branch that was not taken may hold NaN.
            slopes[xs[at]] += slope * on_x[at]
            slopes[ys[at]] += slope * on_y[at]
    return density


@dataclass(frozen=True)
class Tape:
    """Places run through the coordinates, the constants and the steps, in that order."""

    coordinates: int
    constants: np.ndarray
    steps: np.ndarray  # Rows of each `Step`, and of the places of its two operands
    terms: np.ndarray  # The density is the weighted sum of the values at these places.
    weights: np.ndarray

    def function(self) -> Callable[[np.ndarray], tuple[float, np.ndarray]]:
        """The density and its gradient. Each thread needs a function of its own."""
        known = self.coordinates + len(self.constants)
        work = np.zeros((4, known + self.steps.shape[1]))
        work[0, self.coordinates : known] = self.constants
        arguments, gradient = (
            (self.steps, self.terms, self.weights, work),
            work[3, : self.coordinates],
        )
        return lambda position: (_run(position, *arguments), gradient.copy())

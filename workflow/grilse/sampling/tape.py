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


@numba.njit(error_model="numpy", forceinline=True)
def _digamma(x: float) -> float:
    """For positive x, by the recurrence up to 10 and then the asymptotic series."""
    below = 0.0
    while 0 < x < 10:
        below, x = below + 1 / x, x + 1
    r = 1 / (x * x)
    return np.log(x) - 0.5 / x - r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r / 240))) - below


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
        return math.lgamma(x), _digamma(x), 0.0
    if step == Step.LOG1P:
        return np.log1p(x), 1 / (1 + x), 0.0
    if step == Step.SOFTPLUS:
        small = np.exp(-abs(x))
        return max(x, 0.0) + np.log1p(small), (1.0 if x > 0 else small) / (1 + small), 0.0
    if step == Step.ARCSINH:
        return np.arcsinh(x), 1 / np.sqrt(1 + x * x), 0.0
    value = x**y
    return value, y * x ** (y - 1), value * np.log(x)


@numba.njit(error_model="numpy", nogil=True)
def _run(position: np.ndarray, steps: np.ndarray, work: np.ndarray, gradient: np.ndarray) -> float:
    """Each row of `work` holds a value, its slopes on two operands, and the density's on it."""
    first = len(work) - len(steps)
    for i in range(len(position)):
        work[i, 0], work[i, 3] = position[i], 0.0
    for i in range(len(steps)):
        value, on_x, on_y = _apply(steps[i, 0], work[steps[i, 1], 0], work[steps[i, 2], 0])
        row = np.uint64(first + i)
        work[row, 0], work[row, 1], work[row, 2], work[row, 3] = value, on_x, on_y, 0.0
    work[-1, 3] = 1.0
    for i in range(len(steps) - 1, -1, -1):
        row = np.uint64(first + i)
        slope = work[row, 3]
        if slope != 0:  # A branch that was not taken may hold NaN.
            work[steps[i, 1], 3] += slope * work[row, 1]
            work[steps[i, 2], 3] += slope * work[row, 2]
    for i in range(len(position)):
        gradient[i] = work[i, 3]
    return work[-1, 0]


@dataclass(frozen=True)
class Tape:
    """Operands are places among the coordinates, the constants and the steps, in that order."""

    coordinates: int
    constants: np.ndarray
    steps: np.ndarray  # A `Step` and two operands in each row. The last gives the density.

    def function(self) -> Callable[[np.ndarray], tuple[float, np.ndarray]]:
        """The density and its gradient. Each thread needs a function of its own."""
        work = np.zeros((self.coordinates + len(self.constants) + len(self.steps), 4))
        work[self.coordinates : -len(self.steps), 0] = self.constants

        def density_and_gradient(position: np.ndarray) -> tuple[float, np.ndarray]:
            gradient = np.empty(self.coordinates)
            return _run(position, self.steps, work, gradient), gradient

        return density_and_gradient

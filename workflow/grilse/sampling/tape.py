"""A density as a list of scalar steps, which one small compiled loop runs and differentiates.

The loop is the same for every model, so no model waits for a compiler. `recording.py` makes the
list from a PyMC model.
"""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import partial

import numba
import numpy as np

_STIRLING = math.log(2 * math.pi) / 2


class Step(IntEnum):
    ADD = auto()  # On a tape, each operand of a sum has a constant factor.
    SUBTRACT = auto()  # It becomes such a sum.
    MULTIPLY = auto()
    DIVIDE = auto()
    POWER = auto()
    MINIMUM = auto()
    MAXIMUM = auto()
    LESS = auto()
    EQUAL = auto()
    KEEP_IF = auto()
    # The rest have one operand.
    EXP = auto()
    EXPM1 = auto()
    LOG = auto()
    LOG1P = auto()
    SQRT = auto()
    SIGMOID = auto()
    SOFTPLUS = auto()
    TANH = auto()
    SIN = auto()
    COS = auto()
    ARCSINH = auto()
    LOG_GAMMA = auto()
    ERFC = auto()


@numba.njit(error_model="numpy", forceinline=True)
def _log_gamma(x: float) -> tuple[float, float]:
    """log Γ and its slope, for positive x: by the recurrence up to 10, then Stirling's series."""
    if not x > 0:
        return np.nan, np.nan
    product, of_product = 1.0, 0.0
    while x < 10:
        product, of_product, x = product * x, of_product * x + product, x + 1
    log_x, r = np.log(x), 1 / x
    s = r * r
    series = r * (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680))))
    value = (x - 0.5) * log_x - x + _STIRLING + series
    slope = log_x - r / 2 - s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s * (1 / 240))))
    if of_product:
        return value - np.log(product), slope - of_product / product
    return value, slope


@numba.njit(error_model="numpy", forceinline=True)
def _of_one(step: int, x: float) -> tuple[float, float]:
    """The value of a step with one operand, and its slope."""
    if step == Step.LOG:
        return np.log(x), 1 / x
    if step == Step.EXP:
        value = np.exp(x)
        return value, value
    if step == Step.SQRT:
        value = np.sqrt(x)
        return value, 0.5 / value
    if step == Step.SIGMOID:
        value = 1 / (1 + np.exp(-x))
        return value, value * (1 - value)
    if step == Step.LOG_GAMMA:
        return _log_gamma(x)
    if step == Step.ERFC:
        return math.erfc(x), -2 / math.sqrt(math.pi) * np.exp(-x * x)
    if step == Step.LOG1P:
        return np.log1p(x), 1 / (1 + x)
    if step == Step.SOFTPLUS:
        small = np.exp(-abs(x))
        return max(x, 0.0) + np.log1p(small), (1.0 if x > 0 else small) / (1 + small)
    if step == Step.ARCSINH:
        return np.arcsinh(x), 1 / np.sqrt(1 + x * x)
    if step == Step.EXPM1:
        return np.expm1(x), np.exp(x)
    if step == Step.TANH:
        value = np.tanh(x)
        return value, 1 - value * value
    if step == Step.SIN:
        return np.sin(x), np.cos(x)
    return np.cos(x), -np.sin(x)


@numba.njit(error_model="numpy", forceinline=True)
def _of_two(step: int, x: float, y: float) -> tuple[float, float, float]:
    """The value of a step with two operands, and its slopes on them."""
    if step == Step.DIVIDE:
        inverse = 1 / y
        return x * inverse, inverse, -(x * inverse) * inverse
    if step == Step.MINIMUM:
        return (y, 0.0, 1.0) if y < x or y != y else (x, 1.0, 0.0)
    if step == Step.MAXIMUM:
        return (y, 0.0, 1.0) if y > x or y != y else (x, 1.0, 0.0)
    if step == Step.KEEP_IF:
        return (x, 1.0, 0.0) if y else (0.0, 0.0, 0.0)
    if step == Step.LESS:
        return 1.0 * (x < y), 0.0, 0.0
    if step == Step.EQUAL:
        return 1.0 * (x == y), 0.0, 0.0
    value = x**y
    return value, y * x ** (y - 1) if y else 0.0, value * np.log(x) if x else 0.0


@numba.njit(error_model="numpy", nogil=True)
def _run(
    runs: np.ndarray,
    operands: np.ndarray,
    terms: np.ndarray,
    weights: np.ndarray,
    work: np.ndarray,
    position: np.ndarray,
) -> tuple[float, np.ndarray]:
    """The density and its gradient.

    `work` holds each place's value, its slopes on two operands, and the density's on it.

    Sums and products are most of the steps, so they have loops of their own. A sum's slopes are
    its constant factors.
    """
    values, on_x, on_y, slopes = work[0], work[1], work[2], work[3]
    xs, ys, one = operands[0], operands[1], np.uint64(1)
    for i in range(len(position)):
        values[i] = position[i]
    for run in range(len(runs)):
        step, start, end = np.int64(runs[run, 0]), runs[run, 1], runs[run, 2]
        if step == Step.MULTIPLY:
            for at in range(start, end):
                values[at] = values[xs[at]] * values[ys[at]]
        elif step == Step.ADD:
            for at in range(start, end):
                values[at] = on_x[at] * values[xs[at]] + on_y[at] * values[ys[at]]
        elif step < Step.EXP:
            for at in range(start, end):
                values[at], on_x[at], on_y[at] = _of_two(step, values[xs[at]], values[ys[at]])
        else:
            for at in range(start, end):
                values[at], on_x[at] = _of_one(step, values[xs[at]])

    density = 0.0
    for i in range(len(slopes)):
        slopes[i] = 0.0
    for i in range(len(terms)):
        density += weights[i] * values[terms[i]]
        slopes[terms[i]] = weights[i]
    # A branch that was not taken may hold NaN, so a slope of zero is not multiplied.
    for run in range(len(runs) - 1, -1, -1):
        step, start, at = np.int64(runs[run, 0]), runs[run, 1], runs[run, 2]
        if step == Step.MULTIPLY:
            while at > start:
                at -= one
                slope = slopes[at]
                if slope != 0:
                    x, y = xs[at], ys[at]
                    slopes[x] += slope * values[y]
                    slopes[y] += slope * values[x]
        elif step == Step.ADD:
            while at > start:
                at -= one
                slope = slopes[at]
                slopes[xs[at]] += slope * on_x[at]
                slopes[ys[at]] += slope * on_y[at]
        elif Step.LESS <= step <= Step.EQUAL:
            continue
        elif step < Step.EXP:
            while at > start:
                at -= one
                slope = slopes[at]
                if slope != 0:
                    slopes[xs[at]] += slope * on_x[at]
                    slopes[ys[at]] += slope * on_y[at]
        else:
            while at > start:
                at -= one
                slope = slopes[at]
                if slope != 0:
                    slopes[xs[at]] += slope * on_x[at]
    return density, slopes[: len(position)].copy()


with contextlib.suppress(RuntimeError):  # With no folder to write to, each job compiles the loop.
    _run.enable_caching()


@dataclass(frozen=True)
class Tape:
    """Places run through the coordinates, the constants and the steps, in that order."""

    coordinates: int
    constants: np.ndarray
    runs: np.ndarray  # Rows of a `Step`, and the places at which a run of it starts and ends
    operands: np.ndarray  # The places of each place's two operands
    factors: np.ndarray  # Those of the two operands, where the place is a sum
    terms: np.ndarray  # The density is the weighted sum of the values at these places.
    weights: np.ndarray

    def _work(self) -> np.ndarray:
        work = np.zeros((4, self.operands.shape[1]))
        work[0, self.coordinates : self.coordinates + len(self.constants)] = self.constants
        work[1:3] = self.factors
        return work

    def function(self) -> Callable[[np.ndarray], tuple[float, np.ndarray]]:
        """The density and its gradient. Each thread needs a function of its own.

        It runs no Python code, for which a sampler's thread would map new memory at every call.
        """
        return partial(_run, self.runs, self.operands, self.terms, self.weights, self._work())

    def rounding(self, position: np.ndarray) -> float:
        """A generous bound on the density's rounding error, since large terms may cancel."""
        work = self._work()
        _run(self.runs, self.operands, self.terms, self.weights, work, position)
        return 1e-14 * float(np.abs(self.weights * work[0, self.terms]).sum())

"""Arithmetic that works on NumPy arrays and on PyTensor graphs alike.

An equation written with these functions serves both the compiled model and the code that
simulates, projects and summarises. The last axis is the one that an equation runs along.
"""

from typing import Any

import numpy as np
from scipy import special

type Array = Any  # A number, a NumPy array or a PyTensor variable.


def _library(*values: Array) -> Any:
    if any(hasattr(value, "owner") for value in values):
        import pytensor.tensor as pt

        return pt
    return np


def exp(x: Array) -> Array:
    return _library(x).exp(x)


def log(x: Array) -> Array:
    return _library(x).log(x)


def sqrt(x: Array) -> Array:
    return _library(x).sqrt(x)


def arcsinh(x: Array) -> Array:
    return _library(x).arcsinh(x)


def minimum(x: Array, y: Array) -> Array:
    return _library(x, y).minimum(x, y)


def log_gamma(x: Array) -> Array:
    library = _library(x)
    return special.gammaln(x) if library is np else library.gammaln(x)


def inverse_logit(x: Array) -> Array:
    library = _library(x)
    return special.expit(x) if library is np else library.sigmoid(x)


def softplus(x: Array) -> Array:
    """log(1 + e^x), without overflow."""
    library = _library(x)
    if library is np:  # Several times faster than np.logaddexp.
        return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))
    return library.softplus(x)


def log_sum(log_x: Array, log_y: Array) -> Array:
    return log_x + softplus(log_y - log_x)


def log_shares(logit: Array) -> tuple[Array, Array]:
    """log p and log(1 − p), from logit p."""
    log_rest = -softplus(logit)
    return logit + log_rest, log_rest


def join(*parts: Array) -> Array:
    return _library(*parts).concatenate(parts, axis=-1)


def total(x: Array) -> Array:
    """The sum along the last axis, kept as an axis of length one."""
    return x.sum(axis=-1, keepdims=True)


def autoregression(start: Array, slopes: dict[int, Array]) -> Array:
    """u[t] = start[t] + the sum over lags of slopes[lag][t] × u[t − lag], from a past of zeros."""
    library, order = _library(start), max(slopes)
    if library is np:
        u = np.concatenate([np.zeros((*start.shape[:-1], order)), start], axis=-1)
        for t in range(start.shape[-1]):
            u[..., order + t] += sum(
                s[..., t] * u[..., order + t - lag] for lag, s in slopes.items()
            )
        return u[..., order:]

    import pytensor

    def step(first: Array, *rest: Array) -> Array:
        return first + sum(
            s * u for s, u in zip(rest[: len(slopes)], rest[len(slopes) :], strict=True)
        )

    lags = sorted(slopes, reverse=True)
    past = {"initial": library.zeros(order), "taps": [-lag for lag in lags]}
    return pytensor.scan(step, [start, *(slopes[lag] for lag in lags)], past, return_updates=False)

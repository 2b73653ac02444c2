"""Rank-normalised R-hat and effective sample sizes: Vehtari et al. (2021), sections 3 and 4.

They are ArviZ's, and tested against it, but found for a thousand quantities at once in a tenth of
its time. Axes are quantity, chain and draw.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import fft
from scipy.special import ndtri

from grilse.config.fits import Sampler

_BLOCK = 100_000  # Numbers at a time, which keeps them in the processor's cache
_LONGEST = 32  # Times `sampler.draws`
_TAILS = (0.05, 0.95)


def _halves(x: np.ndarray) -> np.ndarray:
    half = x.shape[-1] // 2
    return np.concatenate([x[..., :half], x[..., -half:]], axis=1)


def _normal_scores(x: np.ndarray) -> np.ndarray:
    """Eq. 14. Tied draws share their mean rank."""
    pooled = x.reshape(len(x), -1)
    size, order = pooled.shape[1], np.argsort(pooled)
    order = (order + size * np.arange(len(x))[:, None]).ravel()
    ordered = pooled.ravel()[order]
    is_new = np.concatenate([[True], ordered[1:] != ordered[:-1]])
    is_new[::size] = True
    starts = np.flatnonzero(is_new)
    ties = np.diff(starts, append=len(ordered))
    ranks = np.arange(2 * size - 1) / 2 + 1
    of_rank = ndtri((ranks - 3 / 8) / (size + 1 / 4))
    scores = np.empty(x.size)
    scores[order] = np.repeat(of_rank[2 * (starts % size) + ties - 1], ties)
    return scores.reshape(x.shape)


def _rhat(x: np.ndarray) -> np.ndarray:
    """Eqs. 1–4."""
    draws = x.shape[-1]
    between, within = x.mean(axis=-1).var(axis=1, ddof=1), x.var(axis=-1, ddof=1).mean(axis=1)
    return np.sqrt(between / within + (draws - 1) / draws)


def _ess(x: np.ndarray) -> np.ndarray:
    """Eqs. 10–13, with Geyer's initial monotone sequence."""
    quantities, chains, draws = x.shape
    means, padded = x.mean(axis=-1, keepdims=True), fft.next_fast_len(2 * draws, real=True)
    spectra = fft.rfft(x - means, padded)
    power = (spectra.real**2 + spectra.imag**2).mean(axis=1)
    covariance = fft.irfft(power, padded)[:, :draws] / draws
    variance = covariance[:, :1] + means.var(axis=1, ddof=1)
    correlation = 1 - (covariance[:, :1] * draws / (draws - 1) - covariance) / variance
    correlation[:, 0] = 1

    lags = 2 * ((draws - 1) // 2)
    even, every_quantity = correlation[:, 0:lags:2], np.arange(quantities)
    pairs = even + correlation[:, 1:lags:2]
    ends = pairs <= 0
    ends[:, -1] = True
    last = ends.argmax(axis=1)
    counted = np.arange(pairs.shape[1]) < last[:, None]
    total = (np.minimum.accumulate(pairs, axis=1) * counted).sum(axis=1)
    beyond = np.where(
        pairs[every_quantity, last] >= 0,
        even[every_quantity, last],
        even[every_quantity, last].clip(0),
    )
    time = np.maximum(2 * total + beyond - 1, 1 / np.log10(chains * draws))
    return chains * draws / np.where(variance[:, 0] > 0, time, 1)


def _measures(x: np.ndarray) -> np.ndarray:
    halves = _halves(x)
    bulk = _normal_scores(halves)
    folded = _normal_scores(abs(halves - np.median(halves, axis=(1, 2), keepdims=True)))
    limits = np.quantile(x, _TAILS, axis=(1, 2), keepdims=True)
    tails = [_ess((halves <= limit).astype(float)) for limit in limits]
    return np.stack([np.fmax(_rhat(bulk), _rhat(folded)), _ess(bulk), np.minimum(*tails)], axis=1)


def mixing_of(quantities: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """R-hat and effective sizes of every element that varies. Axes: chain, draw, any others.

    An element that is NaN in every draw is a blank. One that is NaN in some has no measures.
    """
    names, rows = [], []
    for name, values in quantities.items():
        elements = np.moveaxis(values.reshape(*values.shape[:2], -1), -1, 0)
        varies = (elements != elements[:, :1, :1]).any(axis=(1, 2))
        elements = elements[varies & ~np.isnan(elements).all(axis=(1, 2))]
        names += [name] * len(elements)
        at_once = max(_BLOCK // (values.shape[0] * values.shape[1]), 1)
        for start in range(0, len(elements), at_once):
            block = np.ascontiguousarray(elements[start : start + at_once], float)
            with np.errstate(invalid="ignore", divide="ignore"):
                measures = _measures(block)
            measures[np.isnan(block).any(axis=(1, 2))] = np.nan
            rows.append(measures)
    table = pd.DataFrame(np.concatenate(rows), columns=["rhat", "ess_bulk", "ess_tail"])
    table.insert(0, "quantity", names)
    return table


def judge(mixing: pd.DataFrame, divergences: int, criteria: Sampler) -> dict[str, float]:
    rhat = float(mixing["rhat"].max(skipna=False))
    bulk, tail = (float(mixing[name].min(skipna=False)) for name in ("ess_bulk", "ess_tail"))
    enough = bulk >= criteria.min_ess_bulk and tail >= criteria.min_ess_tail
    return {
        "max_rhat": rhat,
        "min_ess_bulk": bulk,
        "min_ess_tail": tail,
        "divergences": divergences,
        "converged": int(rhat <= criteria.max_rhat and enough and divergences == 0),
    }


def longest_chain(sampler: Sampler) -> int:
    return sampler.draws * min(4 ** (sampler.attempts - 1), _LONGEST)

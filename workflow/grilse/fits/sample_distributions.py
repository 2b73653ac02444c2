"""Samples of fish, from runs that need not be whole numbers."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from grilse.sampling.tensors import Tensor, TensorLike

# How far below zero, in fish, the floor lets the unsexed fish of one sex go.
_FLOOR = 0.4
_MOST_FISH = 4e8  # Of one sex, that NumPy can sample from


def _log_falling_factorial(unsexed: TensorLike, sexed: Tensor) -> Tensor:
    return pt.gammaln(unsexed + sexed + 1) - pt.gammaln(unsexed + 1)


def hypergeometric(sexed_females: Tensor, females: Tensor, males: Tensor, sexed: Tensor) -> Tensor:
    """Eqs. 21–23: the log chance of finding so many females among the sexed fish.

    It is exact wherever each sex is at least as numerous as its sample. Below that, where the
    log-gamma form has a wall, the unsexed fish meet a smooth floor and the shortfall costs a
    quadratic penalty, which leads the sampler back.
    """
    density, all_unsexed = pt.gammaln(sexed + 1), 0.0
    for fish, sample in ((females, sexed_females), (males, sexed - sexed_females)):
        shortfall = pt.minimum(fish - sample, 0.0)
        floored = shortfall / pt.sqrt(1 + (shortfall / _FLOOR) ** 2)
        unsexed = fish - sample - shortfall + floored
        penalty = 0.5 * ((shortfall - floored) / (0.3 + 0.05 * sample)) ** 2
        density += _log_falling_factorial(unsexed, sample) - penalty - pt.gammaln(sample + 1)
        all_unsexed += unsexed
    return density - _log_falling_factorial(all_unsexed, sexed)


def _females_found(
    females: np.ndarray, males: np.ndarray, sexed: np.ndarray, rng: np.random.Generator, size: Any
) -> np.ndarray:
    """A run that is smaller than its sample is scaled up to it, and a vast one down."""
    run = females + males
    whole = np.round(np.clip(run, sexed, _MOST_FISH))
    share = np.round(whole * females / run)
    good, bad, sample = (np.asarray(x).astype(int) for x in (share, whole - share, sexed))
    return np.asarray(rng.hypergeometric(good, bad, sample, size), float)


def sexed_sample(
    name: str, females: TensorLike, males: TensorLike, sexed: TensorLike, **options: Any
) -> Tensor:
    methods = {"logp": hypergeometric, "random": _females_found, "class_name": "Hypergeometric"}
    return pm.CustomDist(name, females, males, sexed, **methods, **options)


def _multinomial(counts: Tensor, fish: Tensor, shares: Tensor) -> Tensor:
    return pt.gammaln(fish + 1) + (counts * pt.log(shares) - pt.gammaln(counts + 1)).sum(axis=-1)


def _classes_found(
    fish: np.ndarray, shares: np.ndarray, rng: np.random.Generator, size: Any
) -> np.ndarray:
    shares = shares / shares.sum(axis=-1, keepdims=True)
    return rng.multinomial(np.maximum(np.round(fish), 1).astype(int), shares, size).astype(float)


def classed_sample(name: str, fish: TensorLike, shares: TensorLike, **options: Any) -> Tensor:
    """A multinomial whose counts may be fractions, as an age-length key makes them."""
    methods = {"logp": _multinomial, "random": _classes_found, "class_name": "Multinomial"}
    return pm.CustomDist(name, fish, shares, signature="(),(a)->(a)", **methods, **options)


def _negative_binomial(fish: Tensor, mean: Tensor, cv: Tensor) -> Tensor:
    """Unlike PyMC's own, it takes a catch that is not a whole number."""
    size = 1 / cv**2
    ways = pt.gammaln(fish + size) - pt.gammaln(size) - pt.gammaln(fish + 1)
    return ways + fish * pt.log(mean / size) - (fish + size) * pt.log1p(mean / size)


def caught_draws(
    mean: np.ndarray, cv: np.ndarray, rng: np.random.Generator, size: Any
) -> np.ndarray:
    expected = rng.gamma(1 / cv**2, mean * cv**2, size)
    return rng.poisson(np.minimum(expected, 1e15)).astype(float)


def caught_sample(name: str, mean: TensorLike, cv: TensorLike, **options: Any) -> Tensor:
    """A Poisson count whose mean varies by `cv`. It need not be a whole number."""
    methods = {"logp": _negative_binomial, "random": caught_draws, "class_name": "NegativeBinomial"}
    return pm.CustomDist(name, mean, cv, **methods, **options)

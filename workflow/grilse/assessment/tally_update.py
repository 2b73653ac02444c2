"""The runs of a year, given their forecast and the fish seen so far (docs/yearly-update.md).

A forecast has too few draws in its tails to be reweighted as they stand. So each draw is spread
over the runs near it, and with a small probability over runs that are far from it. All sums are
then taken on a grid of log runs, and no tally is too far off to be followed.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from grilse.tables.intervals import Z90

# The chance that a forecast fails, both for each stage alone and for all the tallied ones together
SURPRISE = 0.02
STAGE_SURPRISE_SD, YEAR_SURPRISE_SD = 2.0, 1.5  # Of the log run, when it does
_SHIFTS = np.r_[0, np.linspace(-4.6, 4.6, 24)]  # Of every log run. The first is that of no failure.
_SHARED = 0.5  # The correlation between the stages' log shares, since a late year delays them all
_COUNT_CV = 0.05  # Of a tally, beyond Poisson error
# A draw is spread by these multiples of the forecast's sd, until enough of the draws carry weight.
_SPREADS, _ENOUGH = (0.3, 0.5, 0.7, 0.9), 0.1
_LEAST_SD, _FEWEST_FISH, _WIDEST_RANGE = 0.1, 1e-3, 20
_RUNS = 900  # Points of the grid
_COMMON, _OWN = np.linspace(-5, 5, 21), np.linspace(-6, 6, 401)  # Standard normal scores


@dataclass(frozen=True)
class Tally:
    """`lower` and `upper` hold the share of the run that has been seen, in nine years of ten."""

    seen: float
    share: float
    lower: float
    upper: float

    @property
    def log_sds(self) -> np.ndarray:
        """Of the share, below its usual value and above it."""
        lower = max(self.lower, self.share / _WIDEST_RANGE)
        return np.log([self.share / lower, self.upper / self.share]) / Z90


@dataclass(frozen=True)
class UpdatedRuns:
    parents: np.ndarray  # The draw of the forecast that each new draw comes from
    runs: dict[str, np.ndarray]
    surprise: dict[str, float]  # The chance that each stage's forecast has failed
    effective_draws: float


def _normal(distance: np.ndarray, sd: float) -> np.ndarray:
    return np.exp(-0.5 * (distance / sd) ** 2) / sd


def _negative_binomial(seen: float, mean: np.ndarray) -> np.ndarray:
    size = _COUNT_CV**-2
    constant = gammaln(seen + size) - gammaln(size) - gammaln(seen + 1)
    return np.exp(constant + seen * np.log(mean / (mean + size)) - size * np.log1p(mean / size))


def _pick(weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One column for each row."""
    totals = weights.cumsum(axis=1)
    return (totals < rng.random((len(totals), 1)) * totals[:, -1:]).sum(axis=1)


class _Stage:
    """The grid is of the log run plus `offset`, which is each draw's own error in the share."""

    def __init__(self, tally: Tally, forecast: np.ndarray, catch_rate: np.ndarray | None) -> None:
        self.seen, sds = tally.seen, tally.log_sds
        self.forecast = np.log(np.maximum(forecast, _FEWEST_FISH))
        self.offset = np.zeros_like(self.forecast)
        if catch_rate is not None and (sd := np.log(catch_rate).std()) > 0:
            # The fit is unsure of the catch rate, and a catch cannot settle that doubt.
            shared_sd = min(sd, 0.9 * sds.min())
            self.offset = (np.log(catch_rate) - np.log(catch_rate).mean()) * shared_sd / sd
            sds = np.sqrt(sds**2 - shared_sd**2)
        implied = np.log((tally.seen + 1) / tally.share)
        fewest = np.log(tally.seen) if tally.seen else min(np.median(self.forecast), implied) - 6
        low = min(fewest, np.quantile(self.forecast, 0.01) - 0.5)
        high = max(np.quantile(self.forecast, 0.999), implied) + 3 + 2 * sds[0]
        self.grid = np.linspace(low + self.offset.min(), high + self.offset.max(), _RUNS)

        log_shares = np.log(tally.share) + _OWN * np.where(_OWN < 0, *sds)
        by_share = _negative_binomial(tally.seen, np.exp(log_shares[:, None] + self.grid))
        mixing = _normal(_OWN - np.sqrt(_SHARED) * _COMMON[:, None], np.sqrt(1 - _SHARED))
        likelihood = mixing / mixing.sum(axis=1, keepdims=True) @ by_share
        likelihood[:, self.grid < fewest] = 0
        # A row for each shift of the year, and each part that the stages' shares have in common
        self.likelihood = np.array(
            [
                np.interp(self.grid + shift, self.grid, row, left=0, right=0)
                for shift in _SHIFTS
                for row in likelihood
            ]
        )

    def prior(self, spread: float) -> tuple[np.ndarray, np.ndarray]:
        """By draw and run: the density if the forecast holds, and if it fails."""
        mean, sd = self.forecast.mean(), max(self.forecast.std(), _LEAST_SD)
        # The draws move towards their mean, so that spreading them adds nothing to the variance.
        centres = mean + np.sqrt(1 - spread**2) * (self.forecast - mean)
        distance = self.grid - (centres + self.offset)[:, None]
        holds, fails = (_normal(distance, each) for each in (spread * sd, STAGE_SURPRISE_SD))
        return (1 - SURPRISE) * holds, SURPRISE * fails


def _weights(stages: Mapping[str, _Stage], spread: float) -> np.ndarray:
    """By draw, and by row of the stages' likelihoods."""
    shifted = _normal(_SHIFTS[1:], YEAR_SURPRISE_SD)
    of_shifts = np.r_[1 - SURPRISE, SURPRISE * shifted / shifted.sum()]
    weights = np.outer(of_shifts, _normal(_COMMON, 1)).ravel()
    for stage in stages.values():
        weights = weights * (np.add(*stage.prior(spread)) @ stage.likelihood.T)
        weights = weights / weights.sum()
    return weights


def updated_runs(
    forecast: Mapping[str, np.ndarray],
    tallies: Mapping[str, Tally],
    rng: np.random.Generator,
    catch_rates: Mapping[str, np.ndarray] | None = None,
) -> UpdatedRuns:
    """Give each draw's `catch_rates` if the tallies are catches. It keeps the number of draws."""
    stages = {
        name: _Stage(tally, forecast[name], catch_rates[name] if catch_rates else None)
        for name, tally in tallies.items()
    }
    for spread in _SPREADS:
        weights = _weights(stages, spread)
        if (effective := 1 / np.sum(weights.sum(axis=1) ** 2)) >= _ENOUGH * len(weights):
            break
    evenly = (np.arange(len(weights)) + rng.random()) / len(weights)
    chosen = np.searchsorted(weights.cumsum(), evenly).clip(max=weights.size - 1)
    parents, common = np.unravel_index(rng.permutation(chosen), weights.shape)

    runs, surprise = {name: fish[parents] for name, fish in forecast.items()}, {}
    shift = _SHIFTS[common // len(_COMMON)]
    for name, stage in stages.items():
        holds, fails = (part[parents] * stage.likelihood[common] for part in stage.prior(spread))
        log_runs = stage.grid[_pick(holds + fails, rng)] + shift - stage.offset[parents]
        runs[name] = np.maximum(np.exp(log_runs), stage.seen)
        alone = fails.sum(axis=1) / (holds + fails).sum(axis=1)
        surprise[name] = float(np.mean(np.where(shift == 0, alone, 1)))
    return UpdatedRuns(parents, runs, surprise, float(effective))

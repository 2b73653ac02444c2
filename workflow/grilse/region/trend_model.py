"""A trend that rivers share, from their yearly estimates and the errors of those.

    estimate[river, year] = mean[river] + loading[river] × trend[year] + own[river, year] + error

The trend and each river's own remainder are Gaussian series, each with an sd and a persistence
of its own. So two rivers that wander alike for a while are weak evidence. A priori, there is an
even chance of no trend, and an even chance that a river has no loading on it.

Given the sds and persistences, all is linear and normal. So those are put on grids, and a Gibbs
sampler draws from exact conditionals. NUTS could not move between a trend and none.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy.linalg import helmert

# Kinds of series: the share of the variance that persists, and its correlation from year to year
PERSISTENCES = ((0, 0), (0.5, 0.7), (1, 0.7), (0.5, 0.97), (0.75, 0.97), (0.9, 0.97), (1, 0.97))
# Their sds. A smaller trend could not be told from none, and no river has less of its own.
SDS = np.geomspace(0.1, 2.5, 18)
LOADING_SD = 0.4  # Around 1, among the rivers that follow the trend
_LEAST_ERROR = 0.02
_RECENT_YEARS = 5

type Draws = dict[str, np.ndarray]


def covariances(years: int) -> np.ndarray:
    """One for each persistence, scaled so that a series has a variance of 1 around its own mean."""
    lags = abs(np.arange(years) - np.arange(years)[:, None])
    matrices = np.array([(1 - share) * (lags == 0) + share * r**lags for share, r in PERSISTENCES])
    return matrices / (1 - matrices.mean(axis=(1, 2), keepdims=True))


def recent_contrast(has_data: np.ndarray) -> np.ndarray:
    """Weights that give the mean of the last years with data, less that of them all."""
    years = np.flatnonzero(has_data)
    recent = np.isin(np.arange(len(has_data)), years[-min(_RECENT_YEARS, len(years) // 2) :])
    return recent / recent.sum() - has_data / has_data.sum()


def _choice(log_weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One place along the last axis."""
    total = np.exp(log_weights - log_weights.max(axis=-1, keepdims=True)).cumsum(axis=-1)
    return (total < rng.random(total.shape[:-1])[..., None] * total[..., -1:]).sum(axis=-1)


def _independent_parts(errors: np.ndarray, kinds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rotations of a river's years that drop its mean, and leave independent parts.

    Each part has an error variance of 1, and the remainder adds its spread² × the second result.
    """
    seen = np.isfinite(errors)
    contrasts = np.zeros((seen.sum() - 1, len(errors)))
    contrasts[:, seen] = helmert(seen.sum())
    of_errors = contrasts * np.nan_to_num(np.maximum(errors, _LEAST_ERROR) ** 2) @ contrasts.T
    whitened = np.linalg.solve(np.linalg.cholesky(of_errors), contrasts)
    variances, axes = np.linalg.eigh(whitened @ kinds @ whitened.T)
    rotations, padded = np.zeros(kinds.shape), np.zeros(kinds.shape[:2])
    rotations[:, : len(contrasts)], padded[:, : len(contrasts)] = axes.mT @ whitened, variances
    return rotations, padded


@dataclass
class _Rivers:
    """One draw, by river."""

    follows: np.ndarray
    loading: np.ndarray
    kind: np.ndarray  # A place in PERSISTENCES
    sd: np.ndarray  # A place in SDS


class TrendModel:
    """`estimates` and their `errors` are by river and year, with NaN where a river has none."""

    def __init__(self, estimates: np.ndarray, errors: np.ndarray) -> None:
        self.has_data, kinds = np.isfinite(estimates), covariances(estimates.shape[1])
        parts = [
            _independent_parts(values, kinds) for values in np.where(self.has_data, errors, np.nan)
        ]
        # Axes: river, kind, then any sd, then part
        self.rotations, variances = (np.array(values) for values in zip(*parts, strict=True))
        self.precisions = 1 / (1 + SDS[:, None] ** 2 * variances[:, :, None])
        self.parts = np.einsum("rkpy,ry->rkp", self.rotations, np.nan_to_num(estimates))
        squares = self.precisions * self.parts[:, :, None] ** 2
        self.log_alone = (np.log(self.precisions) - squares).sum(axis=-1) / 2
        self.factors = np.linalg.cholesky(kinds)

        self.recent = np.array([recent_contrast(values) for values in self.has_data])
        with_recent = np.einsum("kxy,ry->rkx", kinds, self.recent)
        self.recent_parts = np.einsum("rkpy,rky->rkp", self.rotations, with_recent)
        self.recent_variance = np.einsum("rky,ry->rk", with_recent, self.recent)
        self.weights = self.has_data / self.has_data.sum(axis=1, keepdims=True)
        # Of a remainder with an sd of 1, within the years that the river has
        self.own_variance = kinds[:, 0, 0] - np.einsum(
            "rx,kxy,ry->rk", self.weights, kinds, self.weights
        )
        self.every_river = np.arange(len(estimates))

    def _rivers_given(self, trend: np.ndarray, rng: np.random.Generator) -> _Rivers:
        shown = self.rotations @ trend
        precision = (self.precisions @ (shown**2)[..., None])[..., 0] + LOADING_SD**-2
        pull = (self.precisions @ (shown * self.parts)[..., None])[..., 0] + LOADING_SD**-2
        gain = (pull**2 / precision - LOADING_SD**-2 - np.log(precision * LOADING_SD**2)) / 2
        options = np.stack([self.log_alone, self.log_alone + gain], axis=1)
        chosen = _choice(options.reshape(len(options), -1), rng)
        follows, kind, sd = np.unravel_index(chosen, options.shape[1:])
        at = self.every_river, kind, sd
        loading = rng.normal(pull[at] / precision[at], precision[at] ** -0.5)
        return _Rivers(follows == 1, follows * loading, kind, sd)

    def _trend_given(
        self, rivers: _Rivers, kind: int, rng: np.random.Generator
    ) -> tuple[np.ndarray, int]:
        """A trend and its persistence. To save time, that is `kind` or one other."""
        kinds = (kind + np.array([0, rng.integers(1, len(PERSISTENCES))])) % len(PERSISTENCES)
        roots = np.sqrt(self.precisions[self.every_river, rivers.kind, rivers.sd])
        design = (rivers.loading[:, None] * roots)[..., None] * self.rotations[
            self.every_river, rivers.kind
        ]
        design = design.reshape(-1, design.shape[-1])
        seen = design.T @ (roots * self.parts[self.every_river, rivers.kind]).ravel()
        factors = self.factors[kinds]
        information, axes = np.linalg.eigh(factors.mT @ (design.T @ design) @ factors)
        basis = factors @ axes
        precision = information[:, None] + SDS[:, None] ** -2
        pull = (seen @ basis)[:, None]
        gain = (pull**2 / precision - np.log(precision * SDS[:, None] ** 2)).sum(axis=-1) / 2
        options = np.stack([np.zeros(gain.shape), gain])
        exists, chosen, sd = np.unravel_index(_choice(options.ravel(), rng), options.shape)
        chosen_precision = precision[chosen, sd]
        return exists * basis[chosen] @ rng.normal(
            pull[chosen, 0] / chosen_precision, chosen_precision**-0.5
        ), kinds[chosen]

    def _summary(self, trend: np.ndarray, rivers: _Rivers, rng: np.random.Generator) -> Draws:
        at, variance = (self.every_river, rivers.kind), SDS[rivers.sd] ** 2
        left = self.parts[at] - rivers.loading[:, None] * (self.rotations[at] @ trend)
        link = variance[:, None] * self.recent_parts[at]
        weighted = link * self.precisions[self.every_river, rivers.kind, rivers.sd]
        unsure = variance * self.recent_variance[at] - (weighted * link).sum(axis=1)
        own_change = rng.normal((weighted * left).sum(axis=1), np.sqrt(unsure.clip(0)))

        is_shared = bool(trend.any()) and rivers.follows.sum() > 1
        if not is_shared:  # What one river follows alone is its own.
            own_change += rivers.loading * (self.recent @ trend)
        usual = rivers.loading[rivers.follows].mean() if is_shared else np.inf
        loading, trend = rivers.loading / usual, trend * (usual if is_shared else 0)
        shared = loading**2 * (self.weights @ trend**2 - (self.weights @ trend) ** 2)
        return {
            "is_shared": np.array(float(is_shared)),
            "trend": trend - trend[self.has_data.sum(axis=0) > 1].mean(),
            "loading": loading,
            "explained": shared / (shared + variance * self.own_variance[at]),
            "own_change": own_change,
        }

    def chain(self, warm_up: int, rng: np.random.Generator) -> Iterator[Draws]:
        """Endless draws. The trend is scaled to the mean loading of the rivers that follow it."""
        trend = 0.3 * rng.standard_normal(self.has_data[0].shape)
        kind = int(rng.integers(len(PERSISTENCES)))
        for step in count():
            rivers = self._rivers_given(trend, rng)
            trend, kind = self._trend_given(rivers, kind, rng)
            if step >= warm_up:
                yield self._summary(trend, rivers, rng)

"""Draws as a median and an interval."""

import numpy as np
import pandas as pd

_LEVELS = {"median": 0.5, "q025": 0.025, "q05": 0.05, "q95": 0.95, "q975": 0.975}
NINETY = ("median", "q05", "q95")
NINETY_FIVE = ("median", "q025", "q975")
Z90 = 1.6448536


def _quantiles(draws: np.ndarray, levels: list[float]) -> np.ndarray:
    """As `numpy.quantile`, which takes five times as long over one vector of draws."""
    draws = np.asarray(draws)
    if draws.ndim > 1 or not draws.size or not np.isfinite(draws).all():
        return np.quantile(draws, levels, axis=0)
    places = np.arange(len(draws))
    return np.interp(np.multiply(levels, places[-1]), places, np.sort(draws))


def median(draws: np.ndarray) -> float:
    return float(_quantiles(draws, [0.5])[0])


def interval(draws: np.ndarray, columns: tuple[str, ...] = NINETY) -> dict[str, np.ndarray]:
    """Quantiles over the first axis, by column name."""
    return dict(zip(columns, _quantiles(draws, [_LEVELS[c] for c in columns]), strict=True))


def intervals(
    draws: dict[str, np.ndarray], label: str, columns: tuple[str, ...] = NINETY
) -> pd.DataFrame:
    """A row for each named vector of draws."""
    return pd.DataFrame(
        {label: name, **interval(values, columns)} for name, values in draws.items()
    )


def histogram(draws: np.ndarray, lower: float, upper: float, bins: int = 40) -> pd.DataFrame:
    counts, edges = np.histogram(draws, bins, (lower, upper))
    density = counts / (len(draws) * np.diff(edges))
    return pd.DataFrame({"value": (edges[1:] + edges[:-1]) / 2, "density": density})


def triangular(
    lower: float, likeliest: float, upper: float, rng: np.random.Generator, draws: int
) -> np.ndarray:
    """Draws from a range, which may be a single value."""
    if lower == upper:
        return np.full(draws, float(likeliest))
    return rng.triangular(lower, likeliest, upper, draws)

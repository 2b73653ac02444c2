"""The simple forecasts that the assessment must beat. Each is a set of equally likely runs."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from grilse.biology import SEA_AGES, STAGES, YEARS_SINCE_SMOLT
from grilse.inputs.life_history import MIN_ESTIMATES
from grilse.validation.scores import log_fish

MEAN_OF = 5
_LEAST_PAIRS = 5  # Of years behind a regression or a drifting rate
_LEVELS = (np.arange(1000) + 0.5) / 1000
_SMOOTHING = np.linspace(0.05, 1, 20)  # The weights of the last year that are tried


def _around(centre: float, sd: float, freedom: int) -> np.ndarray:
    return np.exp(centre + sd * stats.t.ppf(_LEVELS, freedom))


def _like(past: pd.Series, centre: float) -> np.ndarray:
    """With the sd that a new one of the past values would have, on the log scale."""
    return _around(centre, log_fish(past).std() * np.sqrt(1 + 1 / len(past)), len(past) - 1)


def _drifting(log_rates: pd.Series, ahead: int) -> tuple[float, float]:
    """Exponential smoothing, which is the best forecast of a random walk seen with noise."""
    smoothed = {weight: log_rates.ewm(alpha=weight).mean() for weight in _SMOOTHING}
    errors = {w: ((log_rates - level.shift()) ** 2).mean() for w, level in smoothed.items()}
    weight = min(errors, key=lambda candidate: errors[candidate])
    return smoothed[weight].iloc[-1], np.sqrt(errors[weight] * (1 + (ahead - 1) * weight**2))


def _regression(x: pd.Series, y: pd.Series, new: float) -> np.ndarray:
    line, n = stats.linregress(x, y), len(x)
    sd = np.sqrt(((y - line.intercept - line.slope * x) ** 2).sum() / (n - 2))
    leverage = 1 / n + (new - x.mean()) ** 2 / ((x - x.mean()) ** 2).sum()
    return _around(line.intercept + line.slope * new, sd * np.sqrt(1 + leverage), n - 2)


def _from_smolts(runs: pd.Series, smolts: pd.Series, year: int) -> Iterator[tuple[str, np.ndarray]]:
    """`smolts` are by the year in which they are due back."""
    rates = (runs / smolts).dropna()
    if len(rates) >= MIN_ESTIMATES:
        expected = smolts[year] * rates
        yield "constant_survival", _like(expected, log_fish(expected.mean()))
    if len(rates) >= _LEAST_PAIRS:
        log_rates = (log_fish(runs) - np.log(smolts)).dropna()
        level, sd = _drifting(log_rates, year - rates.index[-1])
        yield "drifting_survival", _around(np.log(smolts[year]) + level, sd, len(rates) - 2)


def simple_forecasts(past: pd.DataFrame, stage: str, year: int) -> Iterator[tuple[str, np.ndarray]]:
    """`past` has the `year`, `stage` and `mean` of what was observed."""
    counts = past.pivot(index="year", columns="stage", values="mean").reindex(columns=STAGES)
    if len(runs := counts[stage].dropna()) >= MEAN_OF:
        last = runs.tail(MEAN_OF)
        yield "geometric_mean", _like(last, log_fish(last).mean())
        yield "five_year_mean", _like(last, log_fish(last.mean()))
    if lag := YEARS_SINCE_SMOLT.get(stage):
        smolts = counts["smolt"].where(counts["smolt"] > 0).rename(lambda left: left + lag)
        if pd.notna(smolts.get(year)):
            yield from _from_smolts(runs, smolts, year)
    if stage in SEA_AGES[1:]:
        younger = SEA_AGES[SEA_AGES.index(stage) - 1]
        siblings = log_fish(counts[younger].dropna()).rename(lambda returned: returned + 1)
        x, y = siblings.align(log_fish(runs), join="inner")
        if year in siblings.index and len(x) >= _LEAST_PAIRS and x.nunique() > 1:
            yield "sibling_regression", _regression(x, y, siblings[year])

"""Sampling until the convergence bar is met, or saying that it was not."""

import logging
import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from arviz_stats.base import array_stats

from grilse.config.fits import Sampler
from grilse.sampling.nuts import run_nuts
from grilse.sampling.target import Target, Values

log = logging.getLogger(__name__)

_LONGEST = 16  # Times the first attempt's length


@dataclass(frozen=True)
class Sample:
    coordinates: dict[str, np.ndarray]
    posterior: xr.Dataset
    statistics: xr.Dataset
    mixing: pd.DataFrame  # R-hat and effective sizes, a row to a quantity
    verdict: dict[str, float]  # A row of diagnostics.csv


def seed_for(seed: int, *labels: object) -> int:
    """A seed of its own for each labelled use of the run's seed."""
    return zlib.crc32(repr((seed, *labels)).encode())


def mixing_of(quantities: dict[str, np.ndarray]) -> pd.DataFrame:
    """R-hat and effective sizes of every element that varies. Axes: chain, draw, any others."""
    rows = []
    for name, values in quantities.items():
        draws = np.moveaxis(values.reshape(*values.shape[:2], -1), -1, 0)
        draws = np.ascontiguousarray(draws[np.ptp(draws, axis=(1, 2)) > 0])
        if len(draws):
            measures = {
                "rhat": array_stats.rhat(draws),
                "ess_bulk": array_stats.ess(draws, method="bulk"),
                "ess_tail": array_stats.ess(draws, method="tail", prob=(0.05, 0.95)),
            }
            rows.append(pd.DataFrame({"quantity": name, **measures}))
    return pd.concat(rows, ignore_index=True)


def judge(mixing: pd.DataFrame, divergences: int, bar: Sampler) -> dict[str, float]:
    rhat = float(mixing["rhat"].max(skipna=False))
    bulk, tail = (float(mixing[name].min(skipna=False)) for name in ("ess_bulk", "ess_tail"))
    met = rhat <= bar.max_rhat and bulk >= bar.min_ess_bulk and tail >= bar.min_ess_tail
    return {
        "max_rhat": rhat,
        "min_ess_bulk": bulk,
        "min_ess_tail": tail,
        "divergences": divergences,
        "converged": int(met and divergences == 0),
    }


def sample(
    target: Target,
    describe: Callable[[Values], xr.Dataset],
    sampler: Sampler,
    seed: int,
    threads: int = 1,
) -> Sample:
    """Sample, and try again with more care while the bar is missed.

    `describe` turns the sampler's coordinates into the quantities that readers know. Both are
    held to the bar. A retry thins its longer chains, so a fit's size never changes.
    """
    rejection, length = 1 - sampler.target_accept, 1
    for attempt in range(1, sampler.attempts + 1):
        free, statistics = run_nuts(
            target,
            chains=sampler.chains,
            tune=sampler.tune * min(attempt, 3),
            draws=sampler.draws * length,
            target_accept=1 - rejection,
            seed=seed_for(seed, attempt),
            cores=threads,
        )
        divergences = int(statistics["diverging"].sum())
        free = free[:, ::length]
        statistics = statistics.coarsen(draw=length).max().assign_coords(draw=range(sampler.draws))
        coordinates = target.unflatten(free)
        posterior = describe(coordinates).assign_coords(statistics.coords)
        quantities = {str(name): values.to_numpy() for name, values in posterior.items()}
        mixing = mixing_of(quantities | {"sampler coordinates": free})
        verdict = judge(mixing, divergences, sampler) | {"attempts": attempt}
        log.info(
            "Attempt %(attempts)d: R-hat %(max_rhat).3f, bulk ESS %(min_ess_bulk).0f, "
            "tail ESS %(min_ess_tail).0f, %(divergences)d divergences",
            verdict,
        )
        if verdict["converged"]:
            break
        rejection /= 4 if divergences else 1.25
        if not judge(mixing, 0, sampler)["converged"]:
            shortfall = sampler.min_ess_bulk / np.fmax(verdict["min_ess_bulk"], 1)
            length = min(length * int(np.clip(1 + 1.5 * shortfall, 2, 4)), _LONGEST)
    else:
        log.warning("NOT CONVERGED after %d attempts. The fit is kept and flagged.", attempt)
    return Sample(coordinates, posterior, statistics, mixing, verdict)

"""Sampling until the convergence bar is met, or saying that it was not."""

import json
import logging

import numpy as np
import pandas as pd
import pymc as pm
import xarray as xr
from arviz_stats.base import array_stats

from grilse.config.fits import Sampler
from grilse.sampling import draws
from grilse.sampling.nuts import Nuts
from grilse.sampling.seeds import seed_for
from grilse.sampling.storage import FORMAT_VERSION, versions

log = logging.getLogger(__name__)

_LONGEST = 16  # Times the first attempt's length


def mixing_of(quantities: dict[str, np.ndarray]) -> pd.DataFrame:
    """R-hat and effective sizes of every element that varies. Axes: chain, draw, any others."""
    rows = []
    for name, values in quantities.items():
        chains = np.moveaxis(values.reshape(*values.shape[:2], -1), -1, 0)
        chains = np.ascontiguousarray(chains[np.ptp(chains, axis=(1, 2)) > 0])
        if len(chains):
            measures = {
                "rhat": array_stats.rhat(chains),
                "ess_bulk": array_stats.ess(chains, method="bulk"),
                "ess_tail": array_stats.ess(chains, method="tail", prob=(0.05, 0.95)),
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


def sample(model: pm.Model, sampler: Sampler, seed: int, threads: int = 1) -> xr.DataTree:
    """Sample, and try again with more care while the bar is missed.

    A retry thins its longer chains, so a fit's size never changes. The verdict counts the
    divergences of the dropped draws too.
    """
    nuts, rejection, length = Nuts(model), 1 - sampler.target_accept, 1
    for attempt in range(1, sampler.attempts + 1):
        coordinates, statistics = nuts.run(
            chains=sampler.chains,
            tune=sampler.tune * min(attempt, 3),
            draws=sampler.draws * length,
            target_accept=1 - rejection,
            seed=seed_for(seed, attempt),
            cores=threads,
        )
        divergences = int(statistics["diverging"].sum())
        statistics = statistics.thin(draw=length).assign_coords(draw=range(sampler.draws))
        posterior = draws.posterior(
            model, {name: x[:, ::length] for name, x in coordinates.items()}
        )
        mixing = mixing_of({str(name): values.to_numpy() for name, values in posterior.items()})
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
    groups = {
        "posterior": posterior,
        "sample_stats": statistics,
        "mixing": mixing.astype({"quantity": object}).rename_axis("element").to_xarray(),
        "observed_data": draws.observed_data(model),
    }
    fit = xr.DataTree.from_dict(groups)
    fit.attrs = {"format_version": FORMAT_VERSION, "versions": json.dumps(versions()), **verdict}
    return fit


def add_checks(fit: xr.DataTree, model: pm.Model, parameters: list[str], seed: int) -> None:
    """Add the groups that ArviZ's checks of a model read."""
    posterior = fit["posterior"].to_dataset()
    fit["log_likelihood"] = draws.log_likelihood(model, posterior)
    fit["log_prior"] = draws.log_prior(model, posterior, parameters)
    fit["posterior_predictive"] = draws.posterior_predictive(model, posterior, seed)
    fit["prior"], fit["prior_predictive"] = draws.prior(model, posterior.sizes["draw"] // 2, seed)

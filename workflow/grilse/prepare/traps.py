"""Abundance from trap counts, by the model of `trap_model.py`."""

import json

import numpy as np
import pandas as pd
import xarray as xr

from grilse.config.fits import Sampler
from grilse.config.stages import Traps
from grilse.prepare.trap_model import SAMPLES, trap_model
from grilse.sampling.convergence import add_checks, sample
from grilse.sampling.nuts import Threads, one_thread
from grilse.sampling.seeds import seed_for
from grilse.tables.files import Tables
from grilse.tables.intervals import interval

_PARAMETERS = ("_mean", "_sd", "_slope_on_flow")


def fit_traps(
    trap: pd.DataFrame, settings: Traps, sampler: Sampler, seed: int, threads: Threads = one_thread
) -> xr.DataTree:
    model, own_seed = trap_model(trap, settings), seed_for(seed, "traps")
    fit = sample(model, sampler, own_seed, threads)
    add_checks(
        fit, model, [name for name in model.named_vars if name.endswith(_PARAMETERS)], own_seed
    )
    rows = {f"row_{name}": ("row", list(trap[name])) for name in ("stage", "year")}
    posterior = fit["posterior"].to_dataset().assign_coords(rows)
    slopes = {f"{name}_flow_slope": 0 * posterior[f"{name}_mean"] for name in SAMPLES}
    fit["posterior"] = posterior.assign(
        {n: zero for n, zero in slopes.items() if n not in posterior}
    )
    config = {"traps": settings.model_dump(), "sampler": sampler.model_dump(), "seed": seed}
    fit.attrs["config"] = json.dumps(config)
    return fit


def trap_tables(fit: xr.DataTree) -> Tables:
    posterior = (
        fit["posterior"].to_dataset().stack(sample=["chain", "draw"]).transpose("sample", ...)
    )
    run = posterior["run"].to_numpy()
    rows = pd.DataFrame({"year": posterior["row_year"], "stage": posterior["row_stage"]})
    # The mean and sd of the log-normal that has the posterior's mean and sd of log N.
    centre, variance = np.log(run).mean(axis=0), np.log(run).var(axis=0)
    mean = np.exp(centre + variance / 2)
    return {
        "trap_abundance": rows.assign(
            mean=mean, sd=mean * np.sqrt(np.expm1(variance)), **interval(run)
        ),
        "trap_efficiency": pd.concat(
            rows.assign(sample=name, **interval(posterior[f"{name}_efficiency"].to_numpy()))
            for name in SAMPLES
        ),
    }

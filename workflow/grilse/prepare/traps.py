"""Abundance from trap counts, by the model of `trap_model.py`."""

import json

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import expit, logit

from grilse.config.fits import Sampler
from grilse.config.priors import prior_data
from grilse.config.stages import Traps
from grilse.files import Tables
from grilse.intervals import interval
from grilse.prepare.trap_model import SAMPLES, log_density, quantities
from grilse.sampling.convergence import sample, seed_for
from grilse.sampling.storage import as_fit
from grilse.sampling.target import Target, Values


def _flow(trap: pd.DataFrame) -> pd.Series:
    """Log flow, standardised within each stage. An unknown flow is the usual one."""
    flow = np.log(trap["flow"].astype(float))
    by_stage = flow.groupby(trap["stage"])
    spread = by_stage.transform("std")
    return ((flow - by_stage.transform("mean")) / spread.where(spread > 1e-9)).fillna(0)


def trap_target(trap: pd.DataFrame, settings: Traps) -> Target:
    stage, _ = pd.factorize(trap["stage"], sort=True)
    counts = trap[["caught", "marked", "recaptured", "unmarked"]].fillna(0).astype(float)
    caught, marked, recaptured, unmarked = counts.to_numpy().T
    flow = _flow(trap) * settings.flow_effect
    data = {
        "stage": stage,
        "flow": flow.to_numpy(),
        "least": np.maximum(caught, marked + unmarked),
        "marked": marked,
        "unmarked": unmarked,
        "first_seen": caught,
        "second_seen": recaptured + unmarked,
        "first_taken": trap["caught"].notna().to_numpy(float),
        "second_taken": trap["unmarked"].notna().to_numpy(float),
        **prior_data(**dict(settings.priors)),
    }

    def by_stage(values: np.ndarray) -> np.ndarray:
        return pd.Series(values).groupby(stage).mean().to_numpy()

    # Chains start from Petersen's estimate with the stage's pooled share of marked fish.
    pooled = (by_stage(recaptured) / by_stage(recaptured + unmarked))[stage]
    share = (recaptured + 2 * pooled) / (recaptured + unmarked + 2)
    run = np.maximum(marked / share, data["least"] * 1.02 + 1)
    zeros = np.zeros(stage.max() + 1)
    start = {
        "unseen": np.log(run - data["least"]),
        "run_mean": by_stage(np.log(run)),
        "run_sd": zeros - 1,
    }
    fixed = {}
    for name in SAMPLES:
        efficiency = logit(by_stage((data[f"{name}_seen"] + 0.5) / (run + 1)))
        start |= {
            name: 0 * run,
            f"{name}_mean": efficiency,
            f"{name}_sd": zeros - 1,
            f"{name}_flow": zeros,
        }
        fixed[f"{name}_flow"] = by_stage(flow.abs().to_numpy()) == 0
    return Target(log_density, start, data, fixed, {"unseen": 0.3})


def fit_traps(
    trap: pd.DataFrame, settings: Traps, sampler: Sampler, seed: int, threads: int = 1
) -> xr.DataTree:
    target = trap_target(trap, settings)

    def describe(x: Values) -> xr.Dataset:
        values, _ = quantities(x, target.data)
        by_row, by_stage = ("chain", "draw", "row"), ("chain", "draw", "stage")
        variables = {"run": (by_row, values["run"])}
        for name in SAMPLES:
            variables |= {
                f"{name}_efficiency": (by_row, expit(values[name])),
                f"{name}_mean": (by_stage, x[f"{name}_mean"]),
                f"{name}_sd": (by_stage, values[f"{name}_sd"]),
                f"{name}_flow_slope": (by_stage, x[f"{name}_flow"]),
            }
        coords = {
            "stage": sorted(trap["stage"].unique()),
            "row_stage": ("row", list(trap["stage"])),
            "row_year": ("row", list(trap["year"])),
        }
        return xr.Dataset(variables, coords)

    drawn = sample(target, describe, sampler, seed_for(seed, "traps"), threads)
    config = {"traps": settings.model_dump(), "sampler": sampler.model_dump(), "seed": seed}
    return as_fit(drawn, json.dumps(config))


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

"""Fitting the juvenile model, with or without its random effect."""

import json

import numpy as np
import pandas as pd
import xarray as xr

from grilse.config.fits import Sampler
from grilse.config.priors import prior_data
from grilse.config.stages import Juveniles
from grilse.files import Tables
from grilse.inputs.schemas import SIGHTINGS
from grilse.juveniles.model import COEFFICIENTS, PROBABILITIES, log_density, parameters, quadrature
from grilse.sampling.convergence import sample, seed_for
from grilse.sampling.storage import as_fit
from grilse.sampling.target import Target, Values


def histories_of(juveniles: pd.DataFrame) -> pd.DataFrame:
    """A blank is a fish not seen. One tagged at 1+ was caught then, and its length is not used."""
    histories = juveniles[["tagged_at", "fork_length_mm", *SIGHTINGS]].fillna(
        dict.fromkeys(SIGHTINGS, 0)
    )
    late = histories["tagged_at"] == 1
    return histories.assign(
        parr1=histories["parr1"].mask(late, 1),
        fork_length_mm=histories["fork_length_mm"].mask(late),
    )


def fin_clip_counts(fin_clips: pd.DataFrame | None, age: int) -> dict[str, float]:
    """The counts in the cells of `model.fin_clip_cells`."""
    marked, both, lower = 0.0, 0.0, 0.0
    if fin_clips is not None:
        rows = fin_clips[fin_clips["river_age"] == age]
        marked, both, lower = rows[["marked", "recaptured", "unmarked"]].sum().astype(float)
    return {"upper": marked - both, "both": both, "lower": lower}


def juvenile_data(tables: Tables, settings: Juveniles, heterogeneous: bool) -> Values:
    """Fish of one history and length share a term."""
    histories = histories_of(tables["juveniles"])
    length = histories.pop("fork_length_mm")
    histories["centred_length"] = (length - length.mean()).fillna(0)
    groups = histories.groupby(list(histories)).size().reset_index(name="fish").astype(float)
    return {
        **{name: column.to_numpy() for name, column in groups.items()},
        **{
            f"clips{age}_{cell}": count
            for age in (1, 2)
            for cell, count in fin_clip_counts(tables.get("fin_clips"), age).items()
        },
        **quadrature(settings.quadrature_nodes),
        **prior_data(**dict(settings.priors)),
        "male_share": settings.male_share,
        "heterogeneous": float(heterogeneous),
    }


def fit_juveniles(
    tables: Tables,
    settings: Juveniles,
    heterogeneous: bool,
    sampler: Sampler,
    seed: int,
    threads: int = 1,
) -> xr.DataTree:
    data = juvenile_data(tables, settings, heterogeneous)
    start = dict.fromkeys((*COEFFICIENTS, "sigma"), 0.0) | dict.fromkeys(PROBABILITIES, -1.0)
    target = Target(log_density, start, data, {"sigma": not heterogeneous}, {"beta2": 0.05})

    def describe(x: Values) -> xr.Dataset:
        values = parameters(x, data)
        names = [name for name in values if heterogeneous or name != "sigma"]
        return xr.Dataset(
            {name: (("chain", "draw"), np.squeeze(values[name], -1)) for name in names}
        )

    # Survival and detection trade off along curved ridges, which need smaller steps.
    careful = {"target_accept": max(sampler.target_accept, 0.95), "draws": 2 * sampler.draws}
    sampler = sampler.model_copy(update=careful)
    drawn = sample(target, describe, sampler, seed_for(seed, "juveniles"), threads)
    config = {"juveniles": settings.model_dump(), "sampler": sampler.model_dump(), "seed": seed}
    return as_fit(drawn, json.dumps(config | {"heterogeneous": heterogeneous}))

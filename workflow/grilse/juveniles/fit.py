"""The juvenile model in PyMC, with or without its random effect, and its fit."""

import json
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt
import xarray as xr

from grilse.config.fits import Sampler
from grilse.config.stages import Juveniles
from grilse.juveniles.cohort import fin_clip_counts, histories_of
from grilse.juveniles.likelihood import (
    COEFFICIENTS,
    PROBABILITIES,
    fin_clip_cells,
    history_chances,
    quadrature,
    smolting,
)
from grilse.sampling.convergence import add_checks, sample
from grilse.sampling.distributions import dimension, numbers_of, parameter
from grilse.sampling.nuts import Threads, one_thread
from grilse.sampling.seeds import seed_for
from grilse.sampling.tensors import Tensor, TensorLike
from grilse.tables.files import Tables
from grilse.tables.schemas import SIGHTINGS

# A history's code is its sightings read as a binary number.
_HISTORIES = dict(zip(SIGHTINGS, np.array([*product((0.0, 1.0), repeat=7)]).T, strict=True))


def _tagged_fish(
    name: str, smolts: Tensor, late: np.ndarray, chances: Tensor, codes: np.ndarray, dims: str
) -> Tensor:
    """Each fish's history, from its uniform of smolting at age 1 and `history_chances`."""

    def density(code: Tensor, smolts: Tensor, late: Tensor, chances: Tensor) -> Tensor:
        smolt, parr, older = (chances[..., route, :].ravel()[code] for route in range(3))
        return pt.log(pt.switch(late, older, smolts * smolt + (1 - smolts) * parr))

    def draws(smolts: Any, late: Any, chances: np.ndarray, rng: Any, size: Any) -> np.ndarray:
        size = size if size is not None else np.shape(smolts)
        route = np.where(late, 2, rng.random(size) >= smolts)
        uniform, code = rng.random(size), np.zeros(size, "int16")
        ends = np.broadcast_to(chances.cumsum(axis=-1), (*size[:-1], 1, *chances.shape[-2:]))
        for draw in np.ndindex(*size[:-1]):
            # The three routes' cumulative chances, laid end to end
            line = (ends[draw][0] + np.arange(3)[:, None]).ravel()
            code[draw] = np.searchsorted(line, route[draw] + uniform[draw]) % ends.shape[-1]
        return code

    methods = {"logp": density, "random": draws, "class_name": "History", "dtype": "int16"}
    return pm.CustomDist(
        name,
        smolts,
        late,
        chances,
        signature="(),(),(r,h)->()",
        observed=codes,
        dims=dims,
        **methods,
    )


def juvenile_model(tables: Tables, settings: Juveniles, heterogeneous: bool) -> pm.Model:
    """Buoro et al. (2010), eqs. 1–7 and Table 2."""
    histories, priors = histories_of(tables["juveniles"]), settings.priors
    length = (histories["fork_length_mm"] - histories["fork_length_mm"].mean()).fillna(0).to_numpy()
    codes = histories[list(SIGHTINGS)].to_numpy(int) @ 2 ** np.arange(len(SIGHTINGS))[::-1]
    with pm.Model(check_bounds=False) as model:
        p: dict[str, TensorLike] = {
            name: parameter(name, getattr(priors, prior)) for name, prior in COEFFICIENTS.items()
        }
        p |= {name: parameter(name, priors.probability) for name in PROBABILITIES}
        p["sigma"], nodes = 0.0, quadrature(settings.quadrature_nodes if heterogeneous else 1)
        if heterogeneous:
            mean, sd = numbers_of(priors.heterogeneity)
            p["sigma"] = (
                pm.TruncatedNormal("sigma", mean, sd, lower=0)
                if mean
                else pm.HalfNormal("sigma", sd)
            )

        chances = pt.stack(history_chances(p, _HISTORIES, nodes, settings.male_share))
        fish = dimension("tag", tables["juveniles"].get("tag", pd.RangeIndex(len(codes))))
        late = histories["tagged_at"].to_numpy(bool)
        _tagged_fish("history", smolting(p, length), late, chances, codes, fish)

        clips = {age: fin_clip_counts(tables.get("fin_clips"), age) for age in (1, 2)}
        if clips := {age: cells for age, cells in clips.items() if sum(cells.values())}:
            counts = np.array([[*cells.values()] for cells in clips.values()], int)
            shares = pt.stack([pt.stack([*fin_clip_cells(p, age).values()]) for age in clips])
            dims = (
                dimension("river_age", list(clips)),
                dimension("seen_at", ["upper", "both", "lower"]),
            )
            pm.Multinomial("fin_clips", counts.sum(axis=1), shares, observed=counts, dims=dims)
    return model


def fit_juveniles(
    tables: Tables,
    settings: Juveniles,
    heterogeneous: bool,
    sampler: Sampler,
    seed: int,
    threads: Threads = one_thread,
) -> xr.DataTree:
    # Survival and detection trade off along curved ridges, which need smaller steps.
    careful = {"target_accept": max(sampler.target_accept, 0.95), "draws": 2 * sampler.draws}
    sampler, own_seed = sampler.model_copy(update=careful), seed_for(seed, "juveniles")
    model = juvenile_model(tables, settings, heterogeneous)
    fit = sample(model, sampler, own_seed, threads)
    add_checks(fit, model, [variable.name for variable in model.free_RVs], own_seed)
    config = {"juveniles": settings.model_dump(), "sampler": sampler.model_dump(), "seed": seed}
    fit.attrs["config"] = json.dumps(config | {"heterogeneous": heterogeneous})
    return fit

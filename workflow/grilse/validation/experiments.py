"""Refits of simulated twins: recovery, false positives and power."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import xarray as xr

from grilse.fits.posterior import flat, settings_of, standard_of
from grilse.fits.run import fit_life_cycle
from grilse.intervals import interval
from grilse.sampling.seeds import seed_for
from grilse.summaries.estimates import maturation_draws
from grilse.validation.twins import Twin, for_refit, twin_of

_RECOVERED = ("h2", "growth_slope_female", "growth_slope_male", "survival_mean")


def _scored(quantity: str, truth: np.ndarray, draws: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "quantity": quantity,
            "truth": truth,
            **interval(draws),
            "rank": (draws < truth).mean(axis=0),
        }
    )


def _against_truth(twin: Twin, fit: xr.DataTree, everything: bool) -> pd.DataFrame:
    posterior, history = fit["posterior"], twin.history
    names = [name for name in (_RECOVERED if everything else ["h2"]) if name in posterior]
    rows = [
        _scored(n, np.array([twin.parameters.get(n, 0.0)]), flat(posterior[n])[:, None])
        for n in names
    ]
    if everything:
        if "post_smolt_survival" in posterior:
            survival = flat(posterior["post_smolt_survival"])
            rows.append(_scored("post_smolt_survival", history.post_smolt_survival, survival))
        rows += [
            _scored(f"maturation_{sex}", history.maturation[sex], draws)
            for sex, draws in maturation_draws(fit).items()
        ]
    return pd.concat(rows).assign(converged=bool(fit.attrs["converged"]))


def run_experiment(
    experiment: str,
    truth: xr.DataTree,
    model: xr.DataTree,
    replicates: Iterable[int],
    draws: int,
    seed: int,
    h2: float | None = None,
    length: int | None = None,
) -> pd.DataFrame:
    """Simulate from the fit `truth`, and refit as the fit `model` was fitted.

    In the recovery experiment, each replicate's true h² comes from its prior.
    """
    settings, results = settings_of(model), []
    for number in replicates:
        own_seed = seed_for(seed, experiment, number, h2, length)
        rng = np.random.default_rng(own_seed)
        prior = settings.priors.h2
        true_h2 = rng.beta(prior.a, prior.b) if experiment == "recovery" else h2
        twin = twin_of(truth, rng, true_h2, length)
        fit = fit_life_cycle(
            twin.series, for_refit(settings, draws, own_seed), standard_of(model), checks=False
        )
        labels = {
            "experiment": experiment,
            "replicate": number,
            "years": len(twin.series.calendar.smolt_years),
        }
        results.append(_against_truth(twin, fit, experiment == "recovery").assign(**labels))
    return pd.concat(results)

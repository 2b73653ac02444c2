"""How far the data moved each prior, and how far the priors move the answers."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from arviz_stats import psense
from scipy import stats

from grilse.config.priors import Beta, Normal
from grilse.files import Tables
from grilse.fits.posterior import flat, settings_of
from grilse.intervals import histogram, interval
from grilse.lifecycle.variants import variants

SENSITIVE = 0.05  # ArviZ's threshold for a power-scaling sensitivity


def _distribution(prior: Beta | Normal) -> Any:
    return (
        stats.beta(prior.a, prior.b)
        if isinstance(prior, Beta)
        else stats.norm(prior.mean, prior.sd)
    )


def _priors(fit: xr.DataTree) -> dict[str, Any]:
    """The priors of the parameters that make this variant differ from the baseline."""
    settings = settings_of(fit)
    variant = variants()[settings.variant]
    names = variant.coefficients | (
        {"smolt_age_effect": "smolt_age_effect"} if variant.by_smolt_age else {}
    )
    return {name: settings.priors.named(prior) for name, prior in names.items()}


def _power_scaling(fit: xr.DataTree) -> pd.DataFrame:
    names = [str(name) for name, values in fit["posterior"].data_vars.items() if values.ndim == 2]
    by_group = {
        group: psense(fit, var_names=names, group=group).to_pandas()
        for group in ("prior", "likelihood")
    }
    table = pd.DataFrame(by_group).rename_axis("parameter").reset_index()
    prior, likelihood = (table[group] >= SENSITIVE for group in by_group)
    reading = np.select(
        [prior & likelihood, prior], ["prior and data both act", "the prior dominates"], "robust"
    )
    return table.assign(reading=reading)


def sensitivity_tables(fit: xr.DataTree) -> Tables:
    shifts, densities = [], [pd.DataFrame()]
    for name, prior in _priors(fit).items():
        draws, before = flat(fit["posterior"][name]), _distribution(prior)
        lower, upper = (0, 1) if isinstance(prior, Beta) else before.ppf([0.001, 0.999])
        bins = histogram(draws, lower, upper, 30).rename(columns={"density": "posterior"})
        width = (upper - lower) / len(bins)
        bins["prior"] = (
            before.cdf(bins["value"] + width / 2) - before.cdf(bins["value"] - width / 2)
        ) / width
        densities.append(bins.assign(parameter=name))
        shifts.append(
            {
                "parameter": name,
                "prior": str(prior),
                "prior_median": before.median(),
                **interval(draws),
                "contraction": 1 - draws.var() / before.var(),
                "overlap": np.minimum(bins["prior"], bins["posterior"]).sum() * width,
            }
        )
    return {
        "prior_shift": pd.DataFrame(shifts),
        "prior_posterior": pd.concat(densities),
        "power_scaling": _power_scaling(fit),
    }

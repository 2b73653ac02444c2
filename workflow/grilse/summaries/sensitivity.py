"""How far the data moved each prior, and how far the priors move the answers."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from arviz_stats import psense
from scipy import stats

from grilse.config.priors import Beta, Normal
from grilse.fits.posterior import flat, settings_of
from grilse.lifecycle.variants import variant_named
from grilse.summaries.estimates import element_name, reported_parameters
from grilse.tables.files import Tables
from grilse.tables.intervals import histogram, interval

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
    variant = variant_named(settings.variant)
    names = variant.coefficients | (
        {"smolt_age_effect": "smolt_age_effect"} if variant.by_smolt_age else {}
    )
    priors = {name: settings.priors.named(prior) for name, prior in names.items()}
    return {name: prior for name, prior in priors.items() if isinstance(prior, Beta | Normal)}


def _power_scaling(fit: xr.DataTree) -> pd.DataFrame:
    names = reported_parameters(fit)
    # Single precision would blur the small differences that power-scaling measures.
    groups = {name: fit[name].to_dataset() for name in ("posterior", "log_prior", "log_likelihood")}
    groups["log_likelihood"] = groups["log_likelihood"].astype(float)
    by_group = {
        group: {
            element_name(
                str(name), [values[dim][i].item() for dim, i in zip(values.dims, at, strict=True)]
            ): value
            for name, values in psense(
                xr.DataTree.from_dict(groups), var_names=names, group=group
            ).items()
            for at, value in np.ndenumerate(values)
        }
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

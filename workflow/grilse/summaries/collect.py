"""The tables of all fits, read one fit at a time."""

import math
from collections.abc import Iterable

import pandas as pd
import xarray as xr

from grilse.config.fits import FitSettings
from grilse.files import Tables
from grilse.fits.posterior import settings_of
from grilse.lifecycle.variants import variants
from grilse.sampling.storage import open_fits
from grilse.summaries.data_fit import data_fit_tables
from grilse.summaries.estimates import estimate_tables, explained_variance
from grilse.summaries.sensitivity import sensitivity_tables


def _stacked(by_fit: Iterable[tuple[str, Tables]]) -> Tables:
    parts: dict[str, list[pd.DataFrame]] = {}
    for fit, tables in by_fit:
        for name, table in tables.items():
            labelled = table.assign(fit=fit)[["fit", *table.columns]]
            parts.setdefault(name, []).extend([labelled] if len(table) else [])
    return {
        name: pd.concat(found or [pd.DataFrame()], ignore_index=True)
        for name, found in parts.items()
    }


def _diagnostics(fit: xr.DataTree) -> Tables:
    row = {
        name: fit.attrs[name]
        for name in ("max_rhat", "min_ess_bulk", "min_ess_tail", "divergences")
    }
    return {
        "diagnostics": pd.DataFrame([row | {"converged": bool(fit.attrs["converged"])}]),
        "mixing": fit["mixing"].to_dataset().to_dataframe().round(4),
        "sampling": pd.DataFrame(
            [
                {
                    "attempts": fit.attrs["attempts"],
                    "chains": fit["posterior"].sizes["chain"],
                    "draws": fit["posterior"].sizes["draw"],
                    "versions": fit.attrs["versions"],
                }
            ]
        ),
    }


def diagnostic_tables(paths: Iterable[str]) -> Tables:
    return _stacked((name, _diagnostics(fit)) for name, fit in open_fits(paths))


def _settings(settings: FitSettings) -> Tables:
    variant, rates = variants()[settings.variant], settings.rates
    priors = {
        name: prior for name, prior in settings.priors if name != "other"
    } | settings.priors.other
    row = {
        "variant": settings.variant,
        "model": variant.label,
        "h2_prior": str(settings.priors.h2) if "h2" in variant.coefficients else None,
        **{f"survival_{age.lower()}": math.exp(s) for age, s in rates.log_sea_survival().items()},
        "male_fecundity_ratio": rates.male_fecundity_ratio,
        "sex_weights": settings.sex_weights,
    }
    return {
        "fits": pd.DataFrame([row]),
        "priors": pd.DataFrame(
            {"parameter": list(priors), "prior": list(map(str, priors.values()))}
        ),
    }


def _assumes(fits: pd.DataFrame) -> list[str | None]:
    """What each fit assumes that the baseline does not."""
    phrases = {
        "survival_1sw": "1SW survival {:.2f}",
        "survival_2sw": "2SW survival {:.2f}",
        "male_fecundity_ratio": "2SW males {:g} × as fecund",
        "sex_weights": "Sexes weighted by {}",
    }
    baseline = fits.set_index("fit").loc["baseline"]
    return [
        ", ".join(
            text.format(fit[key]) for key, text in phrases.items() if fit[key] != baseline[key]
        )
        or None
        for fit in fits.to_dict("records")
    ]


def _life_cycle(fit: xr.DataTree) -> Tables:
    return (
        estimate_tables(fit)
        | data_fit_tables(fit)
        | sensitivity_tables(fit)
        | _settings(settings_of(fit))
    )


def life_cycle_tables(paths: Iterable[str]) -> Tables:
    tables = _stacked((name, _life_cycle(fit)) for name, fit in open_fits(paths))
    tables["fits"]["assumes"] = _assumes(tables["fits"])
    return tables | {"explained_variance": explained_variance(tables["parameters"])}

"""The tables of all fits, read one fit at a time."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd
import xarray as xr

from grilse.config.fits import THRESHOLD
from grilse.fits.posterior import series_of, settings_of
from grilse.inputs.river_kind import RiverKind
from grilse.lifecycle.variants import variant_named
from grilse.prepare.smolt_ages import has_thesis_ages, smolt_age_prior
from grilse.sampling.storage import open_fits, open_groups
from grilse.summaries.data_fit import data_fit_tables
from grilse.summaries.estimates import estimate_tables, explained_variance, reported_parameters
from grilse.summaries.sensitivity import sensitivity_tables
from grilse.tables.files import Tables


def _stacked(by_fit: Iterable[tuple[str, Tables]]) -> Tables:
    parts: dict[str, list[pd.DataFrame]] = {}
    for fit, tables in by_fit:
        for name, table in tables.items():
            labelled = table.assign(fit=fit)[["fit", *table.columns]]
            parts.setdefault(name, []).extend([labelled] if len(table) else [])
    return {
        name: pd.concat(frames or [pd.DataFrame()], ignore_index=True)
        for name, frames in parts.items()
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
                    "chains": fit["sample_stats"].sizes["chain"],
                    "draws": fit["sample_stats"].sizes["draw"],
                    "versions": fit.attrs["versions"],
                }
            ]
        ),
    }


def diagnostic_tables(paths: Iterable[str]) -> Tables:
    fits = {Path(path).stem: open_groups(path, "mixing", "sample_stats") for path in paths}
    return _stacked((name, _diagnostics(fit)) for name, fit in fits.items())


def _priors_used(fit: xr.DataTree) -> dict[str, object]:
    settings, series, posterior = settings_of(fit), series_of(fit), fit["posterior"]
    variant, parameters = variant_named(settings.variant), " ".join(reported_parameters(fit))
    fished = series.kind is RiverKind.COUNTED and series.table["catch"].notna().any()
    used = {
        "age1_share": has_thesis_ages(series, settings),
        "first_smolts": series.counts_smolts and len(series.calendar.smolt_ages) > 1,
        "exploitation": fished and not settings.pools_exploitation,
        "share_caught": "share_caught" in posterior and series.table["rate"].isna().all(),
        "covariate_slope": "maturation_slope" in posterior or "survival_slope" in posterior,
        "sex_effect": variant.has_mean and not series.size_classes,
        "survival_mean": series.counts_smolts,
        "survival_sd": series.counts_smolts,
        "female_share": not settings.all_years,
        "first_female_share": not series.size_classes,
        **dict.fromkeys(("first_1sw", "first_2sw"), True),
        **dict.fromkeys(variant.coefficients.values(), True),
    }
    priors = dict(settings.priors) | settings.priors.other
    in_use: dict[str, object] = {n: p for n, p in priors.items() if used.get(n, n in parameters)}
    if len(series.calendar.smolt_ages) > 1 and not has_thesis_ages(series, settings):
        weights = ", ".join(f"{weight:.3g}" for weight in smolt_age_prior(series, settings))
        in_use["cohort_ages"] = f"Dirichlet({weights})"
    return in_use


def _settings(fit: xr.DataTree) -> Tables:
    settings, priors = settings_of(fit), _priors_used(fit)
    variant, rates = variant_named(settings.variant), settings.rates
    row = {
        "variant": THRESHOLD if variant.threshold else settings.variant,
        "model": variant.label,
        "h2_prior": str(settings.priors.h2) if "h2" in variant.coefficients else None,
        **{f"survival_{age.lower()}": s for age, s in rates.sea_survival().items()},
        "male_fecundity_ratio": rates.male_fecundity_ratio,
        "eggs_1sw_multiple": rates.eggs_1sw_multiple,
        "parr_share": settings.genetics.parr_share,
        "sex_weights": settings.sex_weights,
        "exploitation": "pooled" if settings.pools_exploitation else "independent",
        "growth": "exact" if settings.as_thesis else "measured with error",
        "all_years": settings.all_years,
        "persistent": " and ".join(settings.persistent) or "no",
        "shifting": " and ".join(settings.shifting) or "no",
        **{
            f"{name}_covariates": " and ".join(names) or "nothing"
            for name, names in settings.covariates
        },
    }
    return {
        "fits": pd.DataFrame([row]),
        "priors": pd.DataFrame(
            {"parameter": list(priors), "prior": list(map(str, priors.values()))}
        ),
    }


def _assumes(fits: pd.DataFrame) -> list[str | None]:
    """What each fit assumes that its variant's own fit, or else the first fit, does not."""
    phrases = {
        "survival_1sw": "1SW survival {:.2f}",
        "survival_2sw": "2SW survival {:.2f}",
        "male_fecundity_ratio": "2SW males {:g} × as fecund",
        "eggs_1sw_multiple": "1SW females {:g} × as fecund",
        "parr_share": "Parr sire {:.0%} of the eggs",
        "sex_weights": "Sexes weighted by {}",
        "exploitation": "Exploitation {}",
        "growth": "Growth {}",
        "persistent": "With {} persistence",
        "shifting": "With {} shifts of level",
        "maturation_covariates": "Maturation also follows {}",
        "survival_covariates": "Survival follows {}",
    }
    by_name, descriptions = fits.set_index("fit").to_dict("index"), []
    for fit in by_name.values():
        usual = by_name.get(fit["variant"], next(iter(by_name.values())))
        changes = [text.format(fit[key]) for key, text in phrases.items() if fit[key] != usual[key]]
        descriptions.append(", ".join(changes) or None)
    return descriptions


def _life_cycle(fit: xr.DataTree) -> Tables:
    return estimate_tables(fit) | data_fit_tables(fit) | sensitivity_tables(fit) | _settings(fit)


def life_cycle_tables(paths: Iterable[str]) -> Tables:
    tables = _stacked((name, _life_cycle(fit)) for name, fit in open_fits(paths))
    tables["fits"]["assumes"] = _assumes(tables["fits"])
    if "baseline" not in set(tables["fits"]["fit"]):
        return tables
    # Variances can be compared only over the same years, and on the same scale.
    fits, parameters = tables["fits"].set_index("fit"), tables["parameters"]
    alike = fits["all_years"].eq(fits["all_years"]["baseline"]) & fits["variant"].ne(THRESHOLD)
    parameters = parameters[parameters["fit"].map(alike)]
    return tables | {"explained_variance": explained_variance(parameters)}

"""Running one life-cycle fit."""

from pathlib import Path

import pymc as pm
import xarray as xr

from grilse.biology import SEXES
from grilse.config.fits import THRESHOLD, WITH_SIZES, WITHOUT_GROWTH, FitSettings
from grilse.errors import GrilseError
from grilse.fits.model import life_cycle_model
from grilse.fits.posterior import parameter_names, stored_sizes
from grilse.fits.process.scaled_priors import scaled_to
from grilse.lifecycle.parents import UNSCALED, Standard
from grilse.lifecycle.variants import BUILT_IN, OWN, fault_in, variant_file, variant_named
from grilse.prepare.series import Series, covariate_column
from grilse.sampling.convergence import add_checks, sample
from grilse.sampling.nuts import Threads, one_thread
from grilse.sampling.seeds import seed_for


def _check_options(series: Series, settings: FitSettings) -> None:
    for name in (*settings.covariates.maturation, *settings.covariates.survival):
        if covariate_column(name) not in series.table:
            raise GrilseError(
                f"The covariates table has no column `{name}` that varies over the fitted years. "
                "Add it, or take it out of this fit's `covariates`."
            )


def _check_size_classes(settings: FitSettings) -> None:
    if settings.variant != "baseline" or settings.covariates.maturation:
        raise GrilseError(
            "Size classes say nothing of maturation, so a fit of them takes the variant `baseline` "
            "and no covariates of maturation. Change that under `fits`."
        )


def as_fitted(series: Series, settings: FitSettings) -> FitSettings:
    """Priors take the river's scale, and the threshold model the best measure of growth."""
    if settings.variant in (THRESHOLD, WITH_SIZES):
        variant = WITHOUT_GROWTH
        if series.sizes is not None:
            variant = WITH_SIZES
        elif series.table["growth"].notna().any():
            variant = THRESHOLD
        settings = settings.model_copy(update={"variant": variant})
    return scaled_to(series, settings)


def model_of(
    series: Series, settings: FitSettings, standard: Standard = UNSCALED, variants: Path = OWN
) -> pm.Model:
    _check_options(series, settings)
    if series.size_classes:
        _check_size_classes(settings)
    settings = as_fitted(series, settings)
    variant = variant_named(settings.variant, variants)
    if variant.uses_growth and not variant.uses_sizes and series.table["growth"].isna().all():
        raise GrilseError(
            f"The variant `{settings.variant}` needs growth. Add scales or a growth table."
        )
    fitted = series.with_1sw_eggs_times(settings.rates.eggs_1sw_multiple)
    try:
        return life_cycle_model(fitted, settings, variant, standard)
    except Exception as error:
        if settings.variant in BUILT_IN:
            raise
        raise GrilseError(fault_in(variant_file(settings.variant, variants), error)) from None


def _with_earlier_names(draws: xr.Dataset) -> xr.Dataset:
    """Format 2's name for the liability, and format 1's for the shares of age-1 smolts."""
    if "liability" in draws:
        draws = draws.assign(leaning=draws["liability"])
    if 1 not in draws["smolt_age"]:
        return draws
    young = draws.sel(smolt_age=1, drop=True)
    return draws.assign(
        age1_share=young["smolt_age_shares"], cohort_age1_share=young["cohort_age_shares"]
    )


def with_its_data(fit: xr.DataTree, series: Series, standard: Standard) -> xr.DataTree:
    """Store with a fit all that is needed to summarise it and to run it forward."""
    table = series.table.astype({"stage": object}).rename_axis("row").to_xarray()
    # As coordinates, the series' columns are at hand, but ArviZ does not take them for variables.
    fit["observed_data"] = fit["observed_data"].to_dataset().assign_coords(table.variables)
    constants = {"parent_mean": standard.mean, "parent_sd": standard.sd}
    fit["constant_data"] = xr.Dataset(
        {name: ("sex", [by_sex[sex] for sex in SEXES]) for name, by_sex in constants.items()},
        coords={"sex": list(SEXES)},
    )
    if "mean_size" in fit["posterior"]:
        fit["constant_data"] = fit["constant_data"].to_dataset().merge(stored_sizes(series))
    return fit


def fit_life_cycle(
    series: Series,
    settings: FitSettings,
    standard: Standard = UNSCALED,
    threads: Threads = one_thread,
    checks: bool = True,
) -> xr.DataTree:
    """Without `checks`, the fit has no predictions, prior draws or log densities."""
    settings = as_fitted(series, settings)
    model, seed = model_of(series, settings, standard), seed_for(settings.seed, settings.variant)
    fit = sample(model, settings.sampler, seed, threads)
    fit.attrs["config"] = settings.model_dump_json()
    if checks:
        add_checks(fit, model, parameter_names(fit), seed)
    for group in {"posterior", "prior"} & set(fit.children):
        fit[group] = _with_earlier_names(fit[group].to_dataset())
    return with_its_data(fit, series, standard)

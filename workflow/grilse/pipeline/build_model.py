"""The PyMC model of one of a river's fits, for use outside the workflow."""

import logging
from pathlib import Path

import pymc as pm
import xarray as xr

from grilse.config.loading import OTHER_FITS, checked_config
from grilse.config.top_level import Config
from grilse.errors import GrilseError
from grilse.fits.fitting import fit_life_cycle, model_of
from grilse.fits.posterior import series_of, settings_of, standard_from
from grilse.fits.process.scaled_priors import scaled_to
from grilse.inputs.evidence import informative
from grilse.juveniles.fit import juvenile_model
from grilse.lifecycle.parents import UNSCALED
from grilse.lifecycle.variants import OWN, variant_named
from grilse.prepare.series import Series
from grilse.prepare.trap_model import trap_model
from grilse.sampling import compiled_recursion  # noqa: F401  PyMC's own sampling needs it.
from grilse.sampling.storage import open_fit
from grilse.tables.files import read_json, read_table, read_tables

log = logging.getLogger(__name__)


def _baseline(results: Path, series: Series, config: Config) -> xr.DataTree:
    """The stored baseline fit if it is of these data and settings, and else the same fit anew."""
    settings, path = config.fit_settings("baseline"), results / "fits" / "baseline.nc"
    if path.is_file():
        fit = open_fit(path)
        if series_of(fit).table.equals(series.table) and settings_of(fit) == scaled_to(
            series, settings
        ):
            return fit
    log.warning("Fitting the baseline first, for the midparent's means and standard deviations.")
    return fit_life_cycle(series, settings, checks=False)


def build_model(results: str | Path, fit: str = "baseline") -> pm.Model:
    """The model of the fit named `fit`, as the workflow samples it.

    `results` is the river's folder, such as `results/demo`, once the `prepare` target has run.
    """
    results = Path(results)
    stored, series_file = results / "config.json", results / "tables" / "series.csv"
    if not (stored.is_file() and series_file.is_file()):
        raise GrilseError(
            f"{results} holds no prepared river. Run the `prepare` target, and give the folder "
            "that it fills, such as results/demo."
        )
    # The analysis holds results/<name>, or results/<name>/rivers/<folder>.
    variants = results.absolute().parents[3 if results.parent.name == "rivers" else 1] / OWN
    config, tables = (
        checked_config(read_json(stored), variants),
        (results / "checked").glob("*.parquet"),
    )
    if fit in OTHER_FITS:
        checked, needed = read_tables(tables), "trap" if fit == "traps" else "juveniles"
        if needed not in checked:
            raise GrilseError(f"The fit `{fit}` needs a {needed} table, which this river lacks.")
        if fit == "traps":
            return trap_model(informative(checked["trap"]), config.traps)
        return juvenile_model(checked, config.juveniles, fit == "juveniles")
    if fit not in config.active_fits:
        known = ", ".join([*config.active_fits, *OTHER_FITS])
        raise GrilseError(f"There is no fit `{fit}`. The choices are: {known}.")

    settings = config.fit_settings(fit)
    variant, standard = variant_named(settings.variant, variants), UNSCALED
    if variant.uses_parents:
        standard = standard_from(
            _baseline(results, Series.read(series_file), config), settings, variant
        )
    series = Series.read(series_file.with_stem(settings.series_table(variant)))
    if (sizes := series_file.with_stem("sizes")).is_file() and variant.threshold:
        series = series.with_sizes(read_table(sizes))
    return model_of(series, settings, standard, variants)

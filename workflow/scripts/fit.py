"""Fit one variant of the life-cycle model."""

from typing import TYPE_CHECKING

from grilse.config.fits import FitSettings
from grilse.fits.fitting import fit_life_cycle
from grilse.fits.posterior import standard_from
from grilse.lifecycle.parents import UNSCALED
from grilse.lifecycle.variants import variant_named
from grilse.pipeline.jobs import job, threads
from grilse.prepare.series import Series
from grilse.sampling.storage import open_fit, save_fit
from grilse.tables.files import read_json, read_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    settings, files = FitSettings.model_validate_json(snakemake.params.fit), snakemake.input
    standard = UNSCALED
    if files.baseline:
        standard = standard_from(
            open_fit(files.baseline[0]), settings, variant_named(settings.variant)
        )
    series = Series.read(files.series)
    if files.sizes:
        series = series.with_sizes(read_table(files.sizes[0]))
    fit = fit_life_cycle(series, settings, standard, threads(snakemake))
    read = read_json(files.summary)
    tables = sorted(set(read["files"]) - {"juveniles", "fin_clips"})
    raw = {file: read["hashes"][file] for table in tables for file in read["files"][table]}
    inputs = [files.series, *files.sizes, *files.baseline, *files.variant]
    save_fit(fit, snakemake.output[0], inputs, raw)

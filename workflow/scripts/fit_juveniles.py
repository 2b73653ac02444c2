"""Fit the juvenile model."""

from typing import TYPE_CHECKING

from grilse.juveniles.fit import fit_juveniles
from grilse.pipeline.jobs import job, threads
from grilse.sampling.storage import save_fit
from grilse.tables.files import read_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    fit = fit_juveniles(
        read_tables(snakemake.input.tables),
        config.juveniles,
        snakemake.wildcards.model == "juveniles",
        config.sampler,
        config.seed,
        threads(snakemake),
    )
    save_fit(fit, snakemake.output[0], snakemake.input.tables)

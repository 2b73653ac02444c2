"""Refit without the last years."""

from typing import TYPE_CHECKING

from grilse.pipeline.jobs import job
from grilse.sampling.storage import open_fits
from grilse.tables.files import write_table
from grilse.validation.retrospective import peel

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    fits, dropped = dict(open_fits(snakemake.input.fits)), int(snakemake.wildcards.dropped)
    write_table(peel(fits, dropped, snakemake.params.draws, config.seed), snakemake.output[0])

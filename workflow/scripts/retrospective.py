"""Refit without the last years."""

from snakemake.iocontainers import snakemake

from grilse.files import write_table
from grilse.jobs import job
from grilse.sampling.storage import open_fits
from grilse.validation.retrospective import peel

with job(snakemake) as config:
    fits, dropped = dict(open_fits(snakemake.input.fits)), int(snakemake.wildcards.dropped)
    write_table(peel(fits, dropped, snakemake.params.draws, config.seed), snakemake.output[0])

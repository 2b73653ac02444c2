"""Collect every fit's convergence diagnostics."""

from snakemake.iocontainers import snakemake

from grilse.files import write_tables
from grilse.jobs import job
from grilse.summaries.collect import diagnostic_tables

with job(snakemake):
    write_tables(diagnostic_tables(snakemake.input.fits), snakemake.output)

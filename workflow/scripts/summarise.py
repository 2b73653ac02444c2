"""Summarise the life-cycle fits."""

from snakemake.iocontainers import snakemake

from grilse.files import write_tables
from grilse.jobs import job
from grilse.summaries.collect import life_cycle_tables

with job(snakemake):
    write_tables(life_cycle_tables(snakemake.input.fits), snakemake.output)

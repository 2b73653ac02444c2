"""Summarise the life-cycle fits."""

from typing import TYPE_CHECKING

from grilse.pipeline.jobs import job
from grilse.summaries.collect import life_cycle_tables
from grilse.tables.files import write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    write_tables(life_cycle_tables(snakemake.input.fits), snakemake.output)

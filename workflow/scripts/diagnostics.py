"""Collect every fit's convergence diagnostics."""

from typing import TYPE_CHECKING

from grilse.pipeline.jobs import job
from grilse.summaries.collect import diagnostic_tables
from grilse.tables.files import write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    write_tables(diagnostic_tables(snakemake.input.fits), snakemake.output)

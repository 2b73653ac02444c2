"""Fit the threshold model again, allowing for what can pass for inheritance."""

from typing import TYPE_CHECKING

from grilse.inheritance.trend_check import trend_check_table
from grilse.pipeline.jobs import job, threads
from grilse.sampling.storage import open_fit
from grilse.tables.files import write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    table = trend_check_table(open_fit(snakemake.input.fit), threads(snakemake))
    write_table(table, snakemake.output[0])

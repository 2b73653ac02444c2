"""Forecast from one past year."""

from typing import TYPE_CHECKING

from grilse.pipeline.jobs import job
from grilse.tables.files import read_table, read_tables, write_table
from grilse.validation.hindcast import hindcast

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    tables = read_tables(snakemake.input.tables)
    runs = read_table(snakemake.input.series)[["year", "stage", "mean", "sd"]].dropna(subset="mean")
    write_table(hindcast(tables, runs, config, int(snakemake.wildcards.back)), snakemake.output[0])

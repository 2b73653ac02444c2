"""Lay every source on the model's years."""

from snakemake.iocontainers import snakemake

from grilse.files import read_json, read_tables, write_tables
from grilse.jobs import job
from grilse.prepare.assemble import series_tables

with job(snakemake) as config:
    tables, years = (
        read_tables(snakemake.input.tables),
        read_json(snakemake.input.summary)["smolt_years"],
    )
    write_tables(
        series_tables(tables, years, config.abundance_from, config.fallback), snakemake.output
    )

"""Summarise and compare the juvenile fits."""

from typing import TYPE_CHECKING

from grilse.juveniles.juvenile_tables import juvenile_tables
from grilse.pipeline.jobs import job
from grilse.sampling.storage import open_fit
from grilse.tables.files import read_tables, write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    fits = {model: open_fit(snakemake.input[model]) for model in ("heterogeneous", "homogeneous")}
    tables = read_tables(snakemake.input.tables)
    write_tables(juvenile_tables(fits, tables, config.juveniles, config.seed), snakemake.output)

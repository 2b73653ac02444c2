"""Estimate eggs per female from lengths."""

from typing import TYPE_CHECKING

from grilse.pipeline.jobs import job
from grilse.prepare.fecundity import fecundity_tables
from grilse.tables.files import read_tables, write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    tables = read_tables(snakemake.input.tables)
    write_tables(fecundity_tables(tables, config.fecundity, config.seed), snakemake.output)

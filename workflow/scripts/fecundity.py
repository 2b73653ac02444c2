"""Estimate eggs per female from lengths."""

from snakemake.iocontainers import snakemake

from grilse.files import read_tables, write_tables
from grilse.jobs import job
from grilse.prepare.fecundity import fecundity_tables

with job(snakemake) as config:
    tables = read_tables(snakemake.input.tables)
    write_tables(fecundity_tables(tables, config.fecundity, config.seed), snakemake.output)

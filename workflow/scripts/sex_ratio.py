"""Fit the sex-ratio GAMs."""

from typing import TYPE_CHECKING

from grilse.files import read_tables, write_tables
from grilse.jobs import job
from grilse.prepare.sex_ratio import sex_ratio_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    write_tables(sex_ratio_tables(read_tables(snakemake.input.tables)["sexing"]), snakemake.output)

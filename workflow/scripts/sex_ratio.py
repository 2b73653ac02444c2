"""Fit the sex-ratio GAMs and trends."""

from typing import TYPE_CHECKING

from grilse.pipeline.jobs import job
from grilse.prepare.sex_ratio import sex_ratio_tables
from grilse.tables.files import read_tables, write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    sexing = read_tables(snakemake.input.tables)["sexing"]
    write_tables(sex_ratio_tables(sexing, config.seed), snakemake.output)

"""Set a simulated river's truth beside the estimates."""

from typing import TYPE_CHECKING

from grilse.pipeline.jobs import job
from grilse.simulate.comparison import truth_tables
from grilse.tables.files import read_json, read_tables, write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    tables = truth_tables(read_json(snakemake.input.truth), read_tables(snakemake.input.tables))
    write_tables(tables, snakemake.output)

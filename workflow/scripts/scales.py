"""Back-calculate lengths and first-summer growth."""

from typing import TYPE_CHECKING

from grilse.pipeline.jobs import job
from grilse.prepare.scales import scale_tables
from grilse.tables.files import read_tables, write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    tables = read_tables(snakemake.input.tables)
    write_tables(scale_tables(tables, config.scales, config.seed), snakemake.output)

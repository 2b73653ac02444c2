"""Back-calculate lengths and first-summer growth."""

from snakemake.iocontainers import snakemake

from grilse.files import read_tables, write_tables
from grilse.jobs import job
from grilse.prepare.scales import scale_tables

with job(snakemake) as config:
    tables = read_tables(snakemake.input.tables)
    write_tables(scale_tables(tables, config.scales, config.seed), snakemake.output)

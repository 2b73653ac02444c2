"""Store the sizes of single fish that the later stages use."""

from typing import TYPE_CHECKING

from grilse.pipeline.jobs import job
from grilse.prepare.scale_sizes import chosen_sizes
from grilse.tables.files import read_tables, write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    write_table(chosen_sizes(read_tables(snakemake.input.tables)), snakemake.output[0])

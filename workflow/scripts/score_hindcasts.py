"""Score the hindcasts, and note which data and settings they speak of."""

from typing import TYPE_CHECKING

from grilse.pipeline.jobs import job
from grilse.tables.files import hashes, read_table, write_json, write_tables
from grilse.validation.scores import hindcast_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    write_tables(hindcast_tables(map(read_table, snakemake.input.years)), snakemake.output.tables)
    record = {"hashes": hashes(snakemake.input.made_from), "method": snakemake.params.method}
    write_json(record, snakemake.output.record)

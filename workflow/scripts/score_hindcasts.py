"""Score the hindcasts, and note which data and settings they speak of."""

from typing import TYPE_CHECKING

from grilse.files import read_json, read_table, write_json, write_tables
from grilse.jobs import job
from grilse.validation.scores import hindcast_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    write_tables(hindcast_tables(map(read_table, snakemake.input.years)), snakemake.output.tables)
    hashes = read_json(snakemake.input.summary)["hashes"]
    write_json({"hashes": hashes, "settings": config.of_hindcasts}, snakemake.output.record)

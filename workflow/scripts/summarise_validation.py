"""Summarise the validation, and note which fits it speaks of."""

from typing import TYPE_CHECKING

from grilse.pipeline.jobs import job
from grilse.tables.files import hashes, read_table, read_tables, write_json, write_tables
from grilse.validation.validation_tables import validation_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    files = snakemake.input
    replicates, peels = read_tables(files.replicates), read_tables(files.peels)
    tables = validation_tables(
        replicates, peels, read_table(files.parameters), config.validation.detection
    )
    write_tables(tables, snakemake.output.tables)
    record = {"fits": hashes(files.fits), "detection": config.validation.detection}
    record["method"] = snakemake.params.method
    write_json(record, snakemake.output.record)

"""Lay every source on the model's years."""

from typing import TYPE_CHECKING

from grilse.fits.assemble import series_tables
from grilse.inputs.life_history import LifeHistory
from grilse.pipeline.jobs import job
from grilse.tables.files import read_json, read_tables, write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    tables = read_tables(snakemake.input.tables)
    history = LifeHistory.read(read_json(snakemake.input.history))
    write_tables(
        series_tables(tables, history, config.abundance_from, config.fallback, config.rates),
        snakemake.output,
    )

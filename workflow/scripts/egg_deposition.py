"""Set egg deposition against the conservation limit."""

from typing import TYPE_CHECKING

from grilse.pipeline.jobs import job
from grilse.prepare.deposition import constants_table, egg_deposition, with_deaths
from grilse.tables.files import read_json, read_tables, write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    tables, limit = read_tables(snakemake.input.tables), config.limit_range
    adults = tuple(read_json(snakemake.input.history)["adults"])
    tables = with_deaths(tables, config.rates.release_mortality)
    eggs = egg_deposition(tables, tables["runs"], adults, config.fallback, limit, config.seed)
    constants = constants_table(config.fallback)
    write_tables({"egg_deposition": eggs, "egg_constants": constants}, snakemake.output)

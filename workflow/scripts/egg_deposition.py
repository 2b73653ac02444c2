"""Set egg deposition against the conservation limit."""

from typing import TYPE_CHECKING

from grilse.files import read_json, read_tables, write_table
from grilse.jobs import job
from grilse.prepare.deposition import egg_deposition

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    tables, limit = read_tables(snakemake.input.tables), config.conservation_limit
    adults = tuple(read_json(snakemake.input.summary)["life_history"]["adults"])
    eggs = egg_deposition(
        tables, tables["runs"], adults, config.fallback, config.fecundity, limit, config.seed
    )
    write_table(eggs, snakemake.output[0])

"""Project the river under each fishing scenario."""

from typing import TYPE_CHECKING

from grilse.pipeline.jobs import job
from grilse.sampling.storage import open_fits
from grilse.scenarios.scenario_tables import scenario_tables
from grilse.tables.files import write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    fits = dict(open_fits(snakemake.input.fits))
    tables = scenario_tables(fits, config.scenarios, config.seed)
    write_tables(tables, snakemake.output)

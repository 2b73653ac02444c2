"""Project the threshold fit under each pattern of fishing and each change at sea."""

from typing import TYPE_CHECKING

from grilse.inheritance.evolution_tables import evolution_tables
from grilse.pipeline.jobs import job
from grilse.sampling.storage import open_fits
from grilse.tables.files import write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    write_tables(evolution_tables(dict(open_fits(snakemake.input.fits)), config), snakemake.output)

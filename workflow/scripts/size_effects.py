"""Describe the reaction norm of the threshold fit, and size-selective survival."""

from typing import TYPE_CHECKING

from grilse.assessment.advice_tables import current_state_of
from grilse.growth.size_tables import size_tables
from grilse.pipeline.jobs import job
from grilse.sampling.storage import open_fit
from grilse.tables.files import read_table, write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    state = current_state_of(open_fit(snakemake.input.fit), config.advice)
    write_tables(size_tables(state, read_table(snakemake.input.sizes)), snakemake.output)

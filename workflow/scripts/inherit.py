"""Describe the threshold fit's maturation, its causes and its gene."""

from typing import TYPE_CHECKING

from grilse.assessment.advice_tables import current_state_of
from grilse.inheritance.gene_tables import gene_tables
from grilse.inheritance.maturation_parts import part_tables
from grilse.inheritance.maturation_trends import maturation_trends
from grilse.pipeline.jobs import job
from grilse.sampling.storage import open_fit
from grilse.tables.files import write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    state = current_state_of(open_fit(snakemake.input.fit), config.advice)
    fitted, years = state.fitted, state.returned
    tables = part_tables(fitted, years) | gene_tables(fitted, years)
    write_tables(tables | {"maturation_trends": maturation_trends(fitted, years)}, snakemake.output)

"""Describe the threshold fit's maturation, its causes and its gene."""

from typing import TYPE_CHECKING

from grilse.assessment.advice_tables import current_state_of
from grilse.inheritance.gene_tables import gene_tables
from grilse.inheritance.inheritance_verdict import h2_to_suppose
from grilse.inheritance.maturation_parts import part_tables
from grilse.inheritance.maturation_trends import maturation_periods, maturation_trends
from grilse.inheritance.threshold_projection import as_reported
from grilse.pipeline.jobs import job
from grilse.sampling.storage import open_fit
from grilse.tables.files import write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    fit = open_fit(snakemake.input.fit)
    state = current_state_of(fit, config.advice)
    fitted, years = state.fitted, state.returned
    tables = part_tables(as_reported(state, h2_to_suppose(fit, config.evolution)).fitted, years)
    tables["maturation_trends"] = maturation_trends(fitted, years)
    tables["maturation_periods"] = maturation_periods(fitted, years)
    write_tables(tables | gene_tables(fitted, years), snakemake.output)

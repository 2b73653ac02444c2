"""Project the current stock under each fishing scenario."""

from typing import TYPE_CHECKING

from grilse.assessment.advice_tables import current_state_of
from grilse.assessment.decisions import decision_table
from grilse.pipeline.jobs import job
from grilse.sampling.storage import open_fit
from grilse.scenarios.scenario_tables import exploitation_rates
from grilse.tables.files import read_table, write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    fit, limit = open_fit(snakemake.input.fit[0]), config.conservation_limit
    if snakemake.input.facts:  # The advice's limit, which may be an estimate
        limit = read_table(snakemake.input.facts[0])["limit"].fillna(0).item()
    state = current_state_of(fit, config.advice, config.scenarios.draws)
    rates = exploitation_rates(fit, config.scenarios)
    write_table(decision_table(state, rates, limit, config.seed), snakemake.output[0])

"""Project the current stock under each fishing scenario."""

from typing import TYPE_CHECKING

from grilse.assessment.advice_tables import current_state_of
from grilse.assessment.decision_table import decision_table
from grilse.assessment.limit import limit_of
from grilse.pipeline.jobs import job
from grilse.sampling.storage import open_fit
from grilse.scenarios.scenario_tables import exploitation_rates
from grilse.tables.files import read_tables, write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    fit, eggs = open_fit(snakemake.input.fit[0]), read_tables(snakemake.input.eggs)
    state = current_state_of(fit, config.advice, config.scenarios.draws)
    limit = limit_of(state, config.limit_range, eggs.get("eggs_per_female"), config.seed)
    rates = exploitation_rates(fit, config.scenarios)
    write_table(decision_table(state, rates, limit, config.seed), snakemake.output[0])

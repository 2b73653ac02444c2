"""Work out status, forecasts, reference points and catch options."""

from typing import TYPE_CHECKING

from grilse.assessment.advice_tables import assessment_tables
from grilse.pipeline.jobs import job
from grilse.sampling.storage import open_fit
from grilse.tables.files import write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    fit = open_fit(snakemake.input.fit)
    tables = assessment_tables(fit, config.advice, config.conservation_limit, config.seed)
    write_tables(tables, snakemake.output)

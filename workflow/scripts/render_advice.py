"""Fill in the page of advice, and render it."""

from typing import TYPE_CHECKING

from grilse.assessment.stock_advice import StockAdvice
from grilse.harvest.harvest_result import HarvestResult
from grilse.pipeline.jobs import job, results_of
from grilse.pipeline.paths import TEMPLATES
from grilse.report.advice_page import AdvicePage
from grilse.report.advice_source import write_advice
from grilse.tables.files import read_json

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    page = AdvicePage.of(
        StockAdvice.model_validate(read_json(snakemake.input.advice)),
        config.language,
        config.river or config.name,
        snakemake.params.simulated,
        HarvestResult.model_validate(read_json(snakemake.input.harvest)),
    )
    write_advice(page, results_of(snakemake), TEMPLATES, config.engine, config.author)

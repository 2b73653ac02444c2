"""Fill in the page of advice, and render it."""

from typing import TYPE_CHECKING

from grilse.assessment.stock_advice import StockAdvice
from grilse.comparison.changes import Comparison
from grilse.harvest.harvest_result import HarvestResult
from grilse.pipeline.jobs import job, results_of
from grilse.pipeline.paths import TEMPLATES
from grilse.report.advice_page import AdvicePage
from grilse.report.advice_source import write_advice
from grilse.tables.files import read_json
from grilse.validation.mohns_rho import Retrospective

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    files = snakemake.input
    page = AdvicePage.of(
        StockAdvice.model_validate(read_json(files.advice)),
        config.language,
        config.river or config.name,
        snakemake.params.simulated,
        HarvestResult.model_validate(read_json(files.harvest)),
        next((Comparison.model_validate(read_json(f)) for f in files.comparison), None),
        next((Retrospective.model_validate(read_json(f)) for f in files.retrospective), None),
    )
    write_advice(page, results_of(snakemake), TEMPLATES, config.engine, config.author)

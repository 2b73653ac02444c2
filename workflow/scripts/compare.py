"""Compare the river's inputs and results with its earlier ones."""

from pathlib import Path
from typing import TYPE_CHECKING

from grilse.assessment.stock_advice import StockAdvice
from grilse.comparison.compare import compare
from grilse.comparison.stored_results import StoredRiver
from grilse.pipeline.jobs import job, results_of
from grilse.pipeline.previous import checked_earlier_results
from grilse.tables.files import read_json, write_json, write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    earlier = checked_earlier_results(Path(snakemake.params.folder))
    advice = StockAdvice.model_validate(read_json(snakemake.input.advice))
    comparison, tables = compare(earlier, StoredRiver(results_of(snakemake)), advice, config)
    write_tables(tables, snakemake.output.tables)
    write_json(comparison.model_dump(mode="json"), snakemake.output.comparison)

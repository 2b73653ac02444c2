"""Fill in the report, and render it."""

from pathlib import Path
from typing import TYPE_CHECKING

from grilse.pipeline.jobs import job
from grilse.pipeline.paths import TEMPLATES
from grilse.report.results import Results
from grilse.report.source import write_report

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    files, params = snakemake.input, snakemake.params
    results = Results.read(config, files.tables, Path(files.summary), params.simulated)
    if files.get("validation"):
        results = results.with_validation(files.validation, files.validated_fits, params.validation)
    if files.get("hindcast"):
        results = results.with_hindcasts(files.hindcast, files.hindcast_inputs, params.hindcast)
    write_report(results, TEMPLATES, Path(snakemake.output.qmd).parent)

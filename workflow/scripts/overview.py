"""Gather the rivers' results, find their shared trends, and render the overview."""

from typing import TYPE_CHECKING

from grilse.pipeline.jobs import job
from grilse.pipeline.write_overview import write_overview

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    params, files, outputs = snakemake.params, snakemake.input.rivers, snakemake.output.tables
    write_overview(config, params.rivers, params.warnings, params.gone, files, outputs, failures={})

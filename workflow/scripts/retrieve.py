"""Fetch the Scorff's public files."""

from typing import TYPE_CHECKING

from grilse.inputs.retrieval import retrieve
from grilse.inputs.scorff_files import FILES
from grilse.pipeline.jobs import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    for file, destination in zip(FILES, snakemake.output, strict=True):
        retrieve(file, destination, snakemake.params.mirror)

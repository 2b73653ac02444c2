"""Fetch the Scorff's public files."""

from snakemake.iocontainers import snakemake

from grilse.inputs.retrieval import retrieve
from grilse.inputs.scorff_files import FILES
from grilse.jobs import job

with job(snakemake):
    for file, destination in zip(FILES, snakemake.output, strict=True):
        retrieve(file, destination, snakemake.params.mirror)

"""Turn the Scorff's public files into the input tables."""

from pathlib import Path
from typing import TYPE_CHECKING

from grilse.inputs.scorff import import_scorff
from grilse.pipeline.jobs import job
from grilse.tables.files import write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    write_tables(import_scorff(Path(snakemake.input.files[0]).parent), snakemake.output)

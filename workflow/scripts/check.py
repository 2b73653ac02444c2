"""Read and check the raw tables."""

from pathlib import Path
from typing import TYPE_CHECKING

from grilse.files import write_table
from grilse.inputs.check import check_folder, coverage
from grilse.inputs.record import record
from grilse.jobs import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    checked = check_folder(
        Path(snakemake.params.folder), config.reading, config.window, config.fallback
    )
    record(checked, snakemake.output.tables, snakemake.output.summary)
    write_table(coverage(checked.tables), snakemake.output.coverage)

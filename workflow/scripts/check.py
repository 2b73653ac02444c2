"""Read and check the raw tables, unless the plan of this run has just done so."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from grilse.inputs.account import Account
from grilse.inputs.record import recorded
from grilse.pipeline.jobs import job, log
from grilse.pipeline.survey import as_surveyed
from grilse.tables.files import write_bytes, write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    if not (contents := as_surveyed(config.name, snakemake.params.content)):
        # The plan has checked the fits, and a change to one must not read the tables again.
        contents = recorded(Account.of(Path(snakemake.params.folder), config, with_fits=False))
    log.info("%s", contents["account.txt"].decode())
    for file in (*snakemake.output.files, snakemake.output.summary):
        write_bytes(contents[Path(file).name], file)
    coverage = pd.read_parquet(io.BytesIO(contents["coverage.parquet"]))
    write_table(coverage, snakemake.output.coverage)

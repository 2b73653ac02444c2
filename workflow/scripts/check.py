"""Read and check the raw tables, unless the plan of this run has just done so."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from grilse.config.layers import Listed
from grilse.inputs.account import Account
from grilse.inputs.record import recorded
from grilse.pipeline.jobs import job, log, results_of
from grilse.pipeline.survey import as_surveyed
from grilse.tables.files import write_bytes, write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    params, output = snakemake.params, snakemake.output
    if not (contents := as_surveyed(results_of(snakemake), params.content, params.shares_tables)):
        # The plan has checked the fits, and a change to one must not read the tables again.
        listed = Listed.model_validate_json(params.in_list) if params.in_list else None
        contents = recorded(Account.of(Path(params.folder), config, False, listed))
    log.info("%s", contents.pop("account.txt").decode())
    write_bytes(contents.pop("summary.json"), output.summary)
    write_table(pd.read_parquet(io.BytesIO(contents.pop("coverage.parquet"))), output.coverage)
    for name, content in contents.items():
        write_bytes(content, Path(output.tables, name))

"""Read and check the raw tables."""

from pathlib import Path
from typing import TYPE_CHECKING

from grilse.inputs.account import Account
from grilse.inputs.check import coverage
from grilse.inputs.record import recorded
from grilse.pipeline.jobs import job, log
from grilse.tables.files import write_bytes, write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    account = Account.of(Path(snakemake.params.folder), config)
    contents = recorded(account)
    log.info("%s", account)
    for file in (*snakemake.output.files, snakemake.output.summary):
        write_bytes(contents[Path(file).name], file)
    write_table(coverage(account.checked.tables), snakemake.output.coverage)

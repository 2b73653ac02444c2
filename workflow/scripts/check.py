"""Read and check the raw tables."""

from pathlib import Path
from typing import TYPE_CHECKING

from grilse.files import write_table
from grilse.inputs.account import Account
from grilse.inputs.check import coverage
from grilse.inputs.record import record
from grilse.jobs import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    account = Account.of(Path(snakemake.params.folder), config)
    record(account, snakemake.output.tables, snakemake.output.summary)
    write_table(coverage(account.checked.tables), snakemake.output.coverage)

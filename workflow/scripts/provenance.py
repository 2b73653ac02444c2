"""Record the graph of rules behind this report."""

from typing import TYPE_CHECKING

import pandas as pd

from grilse.pipeline.jobs import job
from grilse.tables.files import write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    write_table(
        pd.DataFrame(snakemake.params.edges, columns=["before", "after"]), snakemake.output[0]
    )

"""Record the graph of rules behind this report."""

import pandas as pd
from snakemake.iocontainers import snakemake

from grilse.files import write_table
from grilse.jobs import job

with job(snakemake):
    write_table(
        pd.DataFrame(snakemake.params.edges, columns=["before", "after"]), snakemake.output[0]
    )

"""Simulate and refit a batch of the river's replicates."""

from typing import TYPE_CHECKING

import pandas as pd

from grilse.pipeline.jobs import job
from grilse.sampling.storage import open_fits
from grilse.tables.files import write_table
from grilse.validation.design import Case
from grilse.validation.replicate_fits import run_case

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    fits, draws = dict(open_fits(snakemake.input.fits)), snakemake.params.draws
    rows = [run_case(Case(**case), fits, draws, config.seed) for case in snakemake.params.batch]
    write_table(pd.concat(rows), snakemake.output[0])

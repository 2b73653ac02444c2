"""Set the reference points beside those of the assessment's sensitivity runs."""

from typing import TYPE_CHECKING

from grilse.assessment.advice_tables import current_state_of
from grilse.assessment.prior_dependence import sensitivity_table
from grilse.pipeline.jobs import job
from grilse.sampling.storage import open_fits
from grilse.tables.files import write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    fits = {
        name: current_state_of(fit, config.advice) for name, fit in open_fits(snakemake.input.fits)
    }
    write_table(sensitivity_table(fits), snakemake.output[0])

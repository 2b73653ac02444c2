"""Simulate and refit a batch of the river's twins."""

from typing import TYPE_CHECKING

from grilse.files import write_table
from grilse.jobs import job
from grilse.sampling.storage import open_fit
from grilse.validation.experiments import run_experiment

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    fits = {role: open_fit(snakemake.input[role]) for role in ("truth", "model")}
    arguments = snakemake.params.batch | fits
    rows = run_experiment(**arguments, draws=snakemake.params.draws, seed=config.seed)
    write_table(rows, snakemake.output[0])

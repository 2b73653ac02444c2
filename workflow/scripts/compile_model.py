"""Compile the life-cycle model, once for all fits."""

from snakemake.iocontainers import snakemake

from grilse.fits.warm_up import compile_life_cycle
from grilse.jobs import job

with job(snakemake):
    compile_life_cycle()

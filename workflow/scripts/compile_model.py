"""Compile the life-cycle model, once for all fits."""

from typing import TYPE_CHECKING

from grilse.fits.warm_up import compile_life_cycle
from grilse.jobs import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    compile_life_cycle()

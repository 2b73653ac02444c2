"""Fit the threshold model again, allowing for what can pass for inheritance."""

from typing import TYPE_CHECKING

from grilse.files import write_table
from grilse.inheritance.second_look import second_look_table
from grilse.jobs import job
from grilse.sampling.storage import open_fit

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    write_table(second_look_table(open_fit(snakemake.input.fit)), snakemake.output[0])

"""Estimate abundance from the trap counts."""

from typing import TYPE_CHECKING

from grilse.inputs.evidence import informative
from grilse.pipeline.jobs import job, threads
from grilse.prepare.traps import fit_traps, trap_tables
from grilse.sampling.storage import save_fit
from grilse.tables.files import read_tables, write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    trap = informative(read_tables(snakemake.input.tables)["trap"])
    fit = fit_traps(trap, config.traps, config.sampler, config.seed, threads(snakemake))
    save_fit(fit, snakemake.output.fit, snakemake.input.tables)
    write_tables(trap_tables(fit), snakemake.output.tables)

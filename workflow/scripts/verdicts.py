"""Give the verdicts on inheritance and on trends."""

from typing import TYPE_CHECKING

from grilse.inheritance.verdict_table import verdict_table
from grilse.pipeline.jobs import job
from grilse.sampling.storage import open_fit
from grilse.tables.files import read_json, read_tables, write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    files = snakemake.input
    fit = open_fit(files.fit[0]) if files.fit else None
    guessed = any(read_json(history)["ages_from"] == "guess" for history in files.histories)
    write_table(verdict_table(read_tables(files.tables), fit, guessed), snakemake.output[0])

"""Give the verdicts on inheritance and on trends."""

from typing import TYPE_CHECKING

from grilse.files import read_json, read_tables, write_table
from grilse.inheritance.verdict_table import verdict_table
from grilse.jobs import job
from grilse.sampling.storage import open_fit

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    files = snakemake.input
    checked, fit = read_json(files.summary), open_fit(files.fit[0]) if files.fit else None
    guessed = any(checked[span]["ages_from"] == "guess" for span in ("life_history", "all_years"))
    write_table(verdict_table(read_tables(files.tables), fit, guessed), snakemake.output[0])

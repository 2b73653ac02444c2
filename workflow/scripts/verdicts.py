"""Give the verdicts on inheritance and on trends."""

from typing import TYPE_CHECKING

from grilse.inheritance.verdict_table import verdict_table, without_verdicts
from grilse.pipeline.jobs import job
from grilse.sampling.storage import open_fit
from grilse.tables.files import read_json, read_tables, write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    files = snakemake.input
    fit = open_fit(files.fit[0]) if files.fit else None
    histories, tables = list(map(read_json, files.histories)), read_tables(files.tables)
    if "baseline" in set(tables["parameters"]["fit"]):
        table = verdict_table(tables, fit, any(h["ages_from"] == "guess" for h in histories))
    else:
        table = without_verdicts(histories[0]["size_classes"])
    write_table(table, snakemake.output[0])

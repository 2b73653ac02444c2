"""Lay every count on the years that an assessment fits."""

from typing import TYPE_CHECKING

import pandas as pd

from grilse.fits.assemble import assemble, choose_abundance
from grilse.inputs.life_history import LifeHistory
from grilse.pipeline.jobs import job
from grilse.tables.files import read_json, read_tables, write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    tables = read_tables(snakemake.input.tables)
    history = LifeHistory.read(read_json(snakemake.input.history))
    runs = choose_abundance(tables, config.abundance_from)
    series, notes = assemble(
        tables, runs, history, config.fallback, snakemake.wildcards.span == "all_data"
    )
    write_table(series.table, snakemake.output.series)
    write_table(pd.DataFrame({"assumption": notes}), snakemake.output.assumptions)

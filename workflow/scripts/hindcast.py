"""Forecast from one past year."""

from typing import TYPE_CHECKING

from grilse.pipeline.jobs import job
from grilse.prepare.series import Series
from grilse.tables.files import read_tables, write_table
from grilse.validation.hindcast import hindcast

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    tables = read_tables(snakemake.input.tables)
    whole, back = Series.read(snakemake.input.series), int(snakemake.wildcards.back)
    refit = hindcast(tables, whole, config, back)
    write_table(refit.forecasts, snakemake.output.forecasts)
    write_table(refit.estimates, snakemake.output.estimates)

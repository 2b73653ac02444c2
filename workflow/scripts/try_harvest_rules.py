"""Follow each harvest rule for 30 years, with evolution where there is a threshold fit."""

from typing import TYPE_CHECKING

from grilse.harvest.harvest_tables import fit_for_rules, try_harvest_rules
from grilse.pipeline.jobs import job
from grilse.tables.files import read_tables, write_json, write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    tables, fit = read_tables(snakemake.input.tables), fit_for_rules(snakemake.input.fits)
    result, made = try_harvest_rules(
        fit, config, tables.get("eggs_per_female"), tables.get("second_look")
    )
    write_tables(made, snakemake.output.tables)
    write_json(result.model_dump(mode="json"), snakemake.output.result)

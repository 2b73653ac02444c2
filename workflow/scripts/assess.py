"""Work out the advice, with the status, forecasts, reference points and catch options."""

from pathlib import Path
from typing import TYPE_CHECKING

from grilse.assessment.advice_tables import assess
from grilse.pipeline.jobs import job
from grilse.sampling.storage import open_posterior
from grilse.tables.files import read_json, read_tables, write_json, write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    files, output = snakemake.input, snakemake.output
    eggs = read_tables(files.eggs).get("eggs_per_female")
    ages_guessed = read_json(files.history)["ages_from"] == "guess"
    in_season = read_tables(files.in_season).get("in_season")
    refits = {Path(file).stem: open_posterior(file) for file in files.refits}
    assessment = assess(open_posterior(files.fit), config, eggs, ages_guessed, in_season, refits)
    write_tables(assessment.tables, output.tables)
    write_json(assessment.advice.model_dump(mode="json"), output.advice)

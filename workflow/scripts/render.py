"""Fill in the report and render it."""

from pathlib import Path

from grilse.report.render import write_report
from grilse.report.results import Results
from snakemake.iocontainers import snakemake

from grilse.jobs import job
from grilse.project import ROOT

with job(snakemake) as config:
    files = snakemake.input
    results = Results.read(config, files.tables, Path(files.summary), snakemake.params.simulated)
    write_report(results, ROOT / "report", Path(snakemake.output.qmd).parent)

"""Fill in the report, or its page of advice, and render it."""

from pathlib import Path
from typing import TYPE_CHECKING

from grilse.jobs import job
from grilse.project import ROOT
from grilse.report.render import write_report
from grilse.report.results import Results

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    files = snakemake.input
    results = Results.read(config, files.tables, Path(files.summary), snakemake.params.simulated)
    source = Path(snakemake.output.qmd)
    write_report(results, ROOT / "report", source.parent, source.stem)

"""The words of a page of advice, without the workflow."""

from dataclasses import asdict

from grilse.inputs.fitted_years import fitted_years
from grilse.reading.problems import FileFindings, Findings
from grilse.report.results import Results
from grilse.report.source import fill
from grilse.tables.files import read_tables, write_tables
from rivers import ROOT


def page_of(folder, assessed, raw, config):
    """The box, and the whole page."""
    files = [folder / f"{name}.csv" for name in assessed]
    write_tables(assessed, files)
    report = FileFindings(Findings(), "")
    span = asdict(
        fitted_years(raw, config.window, config.fallback, config.size_classes, report).all_years
    )
    results = Results(
        config, folder, read_tables(files), {"life_history": span, "all_years": span}, False
    )
    page = fill(results, ROOT / "report", "advice", "pandoc")[0]
    return " ".join(line for line in page.splitlines() if line.startswith(">")), page

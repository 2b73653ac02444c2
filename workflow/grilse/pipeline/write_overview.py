"""Making the overview, in its rule or after some river's job has failed."""

import shutil
from collections.abc import Iterable, Mapping, Sequence
from os.path import normpath
from pathlib import Path
from typing import Any

from grilse.assessment.stock_advice import StockAdvice
from grilse.comparison.changes import Comparison
from grilse.config.top_level import Config
from grilse.figures.overview_figures import draw_overview
from grilse.harvest.harvest_result import HarvestResult
from grilse.pipeline.paths import TEMPLATES
from grilse.region.combined_tables import by_river, region_tables
from grilse.report.overview_changes import RegionChanges
from grilse.report.overview_documents import write_overview_documents
from grilse.report.overview_text import Overview
from grilse.tables.files import write_table
from grilse.validation.mohns_rho import Retrospective


def write_overview(
    config: Config,
    rivers: list[dict[str, Any]],
    warnings: list[str],
    gone: list[str],
    files: Sequence[str],
    outputs: Iterable[str],
    failures: Mapping[str, str],
) -> None:
    """From the assessed rivers' `files`, to the tables in `outputs` and the documents."""
    results, files = Path("results", config.name), list(map(normpath, files))
    tables = region_tables(rivers, files, failures, config.sampler, config.seed)
    for file in outputs:
        write_table(tables[Path(file).stem], file)
    of_data = {river["river"]: river["warnings"] for river in rivers}
    advice = by_river(StockAdvice, "stock_advice", files, rivers)
    harvest = by_river(HarvestResult, "harvest_rules", files, rivers)
    checks = by_river(Retrospective, "retrospective", files, rivers)
    assessed = set(tables["rivers"].query("state == 'assessed'")["river"])
    compared = by_river(Comparison, "comparison", files, rivers)
    changes = RegionChanges(
        {river: comparison for river, comparison in compared.items() if river in assessed},
        [river["river"] for river in rivers if river["is_new"]],
        gone,
    )
    overview = Overview(config, tables, advice, warnings, of_data, harvest, changes, checks)
    shutil.rmtree(folder := results / "figures" / "overview", ignore_errors=True)
    figures = draw_overview(tables | {"standing": overview.rivers}, folder, overview.speaker)
    write_overview_documents(overview, figures, TEMPLATES, results / "overview")

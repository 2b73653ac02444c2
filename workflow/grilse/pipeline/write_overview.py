"""Making the overview, in its rule or after some river's job has failed."""

import shutil
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from grilse.config.top_level import Config
from grilse.figures.overview_figures import draw_overview
from grilse.pipeline.paths import TEMPLATES
from grilse.region.combined_tables import advice_by_river, region_tables
from grilse.report.overview_documents import write_overview_documents
from grilse.report.overview_text import Overview
from grilse.tables.files import write_table


def write_overview(
    config: Config,
    rivers: list[dict[str, Any]],
    warnings: list[str],
    files: Sequence[str],
    outputs: Iterable[str],
    failures: Mapping[str, str],
) -> None:
    """From the assessed rivers' `files`, to the tables in `outputs` and the documents."""
    results = Path("results", config.name)
    tables = region_tables(rivers, files, failures, config.sampler, config.seed)
    for file in outputs:
        write_table(tables[Path(file).stem], file)
    of_data = {river["river"]: river["warnings"] for river in rivers}
    overview = Overview(config, tables, advice_by_river(files, rivers), warnings, of_data)
    shutil.rmtree(folder := results / "figures" / "overview", ignore_errors=True)
    figures = draw_overview(tables | {"standing": overview.rivers}, folder, overview.speaker)
    write_overview_documents(overview, figures, TEMPLATES, results / "overview")

"""Draw one chapter's figures."""

from pathlib import Path
from typing import TYPE_CHECKING

from grilse.figures.chapters import draw_chapter
from grilse.pipeline.jobs import job
from grilse.tables.files import read_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    tables, folder = read_tables(snakemake.input.tables), Path(snakemake.output[0])
    chapter, params = snakemake.wildcards.chapter, snakemake.params
    draw_chapter(chapter, tables, folder, params.simulated, params.language)

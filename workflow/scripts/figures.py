"""Draw one chapter's figures."""

from pathlib import Path
from typing import TYPE_CHECKING

from grilse.figures.chapters import draw_chapter
from grilse.files import read_tables
from grilse.jobs import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    tables, folder = read_tables(snakemake.input.tables), Path(snakemake.output[0])
    draw_chapter(snakemake.wildcards.chapter, tables, folder, simulated=snakemake.params.simulated)
